// The string functions: looks the given number of pseudo-random words up in a small cache.
u32 atoi(u8* text);
void print_u64(u64 value);
u8* malloc(u64 size);
u8* calloc(u64 count, u64 size);
void free(u8* block);
i32 strcmp(u8* left, u8* right);
u8* strcpy(u8* to, u8* from);
u64 strlen(u8* text);

u32 spell(u8* word, u32 seed)
{
    u8* letters = "etaoinsh";
    u32 length = 2 + (seed >> 29);
    u32 hash = 0;
    unsafe {
        for (u32 i = 0; i < length; i++) {
            *(word + i) = *(letters + ((seed >> (12 + i)) & 7));
            hash = hash * 31 + *(word + i);
        }
        *(word + length) = 0u8;
    }
    return hash;
}

u32 main(u32 argc, u8** argv)
{
    unsafe {
        u8* cache = calloc(4096u64, 16u64);
        u8* word = malloc(16u64);
        u64 total = 0u64;
        u32 seed = 1;
        for (u32 count = atoi(*(argv + 1)); count > 0; count--) {
            seed = seed * 1664525 + 1013904223;
            u8* entry = cache + (spell(word, seed) & 4095) * 16;
            if (strcmp(entry, word) == 0i32) { total += strlen(entry); } else { strcpy(entry, word); }
        }
        print_u64(total);
        free(word);
        free(cache);
    }
    return 0;
}
