// A buffer for each merge, copied back with memcpy: sorts the given number of pseudo-random integers.
u32 atoi(u8* text);
void print_u64(u64 value);
u32* malloc(u64 size);
void free(u32* block);
void memcpy(u32* to, u32* from, u64 size);

void sort(u32* items, u32 count)
{
    if (count < 2) { return; }
    unsafe {
        u32 half = count / 2;
        sort(items, half);
        sort(items + half, count - half);
        u32* merged = malloc(count * 4u64);
        u32 left = 0;
        u32 right = half;
        u32 done = 0;
        while (left < half && right != count) {
            if (*(items + right) < *(items + left)) {
                *(merged + done) = *(items + right);
                right++;
            } else {
                *(merged + done) = *(items + left);
                left++;
            }
            done++;
        }
        memcpy(merged + done, items + left, (half - left) * 4u64);
        memcpy(items, merged, right * 4u64);
        free(merged);
    }
}

u32 main(u32 argc, u8** argv)
{
    unsafe {
        u32 count = atoi(*(argv + 1));
        u32* items = malloc(count * 4u64);
        u32 seed = 1;
        for (u32 i = 0; i < count; i++) {
            seed = seed * 1664525 + 1013904223;
            *(items + i) = seed;
        }
        sort(items, count);
        u64 hash = 0u64;
        for (u32 i = 0; i < count; i++) { hash = hash * 31 + *(items + i); }
        print_u64(hash);
        free(items);
    }
    return 0;
}
