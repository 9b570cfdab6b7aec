// Recursion tens of thousands of calls deep: flood-fills a grid with scattered walls, the given number of times.
u32 atoi(u8* text);
void print_u64(u64 value);
u8* calloc(u64 count, u64 size);
void free(u8* block);

u32 fill(u8* cells, u32 at, u8 colour)
{
    unsafe {
        u8 old = *(cells + at);
        if (old == 0u8) { return 0; }
        if (old == colour) { return 0; }
        *(cells + at) = colour;
    }
    u32 count = 1;
    count += fill(cells, at + 1, colour);
    count += fill(cells, at - 1, colour);
    count += fill(cells, at + 200, colour);
    count += fill(cells, at - 200, colour);
    return count;
}

u32 main(u32 argc, u8** argv)
{
    unsafe {
        u8* cells = calloc(200u64, 200u64);
        u32 seed = 1;
        for (u32 at = 200; at < 39800; at++) {
            seed = seed * 1664525 + 1013904223;
            if (at % 200 != 0 && seed >> 28 != 0) { *(cells + at) = 1u8; }
        }
        u64 total = 0u64;
        u8 colour = 1u8;
        for (u32 rounds = atoi(*(argv + 1)); rounds > 0; rounds--) {
            colour = 3u8 - colour;
            total += fill(cells, 20100, colour);
        }
        print_u64(total);
        free(cells);
    }
    return 0;
}
