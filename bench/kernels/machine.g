// A switch in a loop: runs a small stack machine for the given number of instructions.
u32 atoi(u8* text);
void print_u64(u64 value);
u8* malloc(u64 size);
u32* calloc(u64 count, u64 size);
void free(u8& block);

u32 main(u32 argc, u8** argv)
{
    unsafe {
        u8* program = malloc(64u64);
        u32* stack = calloc(256u64, 4u64);
        u32 seed = 7;
        for (u32 i = 0; i < 64; i++) {
            seed = seed * 1664525 + 1013904223;
            *(program + i) = cast(u8, seed >> 29);
        }
        u32 pc = 0;
        u32 top = 0;
        u32 value = 1;
        for (u32 steps = atoi(*(argv + 1)); steps > 0; steps--) {
            switch (*(program + pc)) {
                case 0u8: { top = (top + 1) & 255; *(stack + top) = value; }
                case 1u8: { value += *(stack + top); top = (top - 1) & 255; }
                case 2u8: { value = value * 2654435761 + 1; }
                case 3u8: { value ^= value >> 7; }
                case 4u8: { value += pc; }
                case 5u8: { *(stack + top) ^= value; }
                case 6u8: { value -= *(stack + ((top + 9) & 255)); }
                default: { value = (value << 3) | (value >> 29); }
            }
            pc = (pc + 1) & 63;
        }
        print_u64(value + 0u64);
        u8& first = stack;
        u8& second = program;
        free(first);
        free(second);
    }
    return 0;
}
