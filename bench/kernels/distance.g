// Local arrays: sums the given number of edit distances between pseudo-random words.
u32 atoi(u8* text);
void print_u64(u64 value);

u32 distance(u32 seed)
{
    u32[48] first;
    u32[48] second;
    u32[49] row;
    for (u32 i = 0; i < 48; i++) {
        seed = seed * 1664525 + 1013904223;
        first[i] = seed >> 29;
        second[i] = (seed >> 20) & 7;
        row[i] = i;
    }
    row[48] = 48;
    for (u32 i = 0; i < 48; i++) {
        u32 diagonal = row[0];
        row[0] = i + 1;
        for (u32 j = 0; j < 48; j++) {
            u32 best = diagonal;
            if (first[i] != second[j]) { best += 1; }
            diagonal = row[j + 1];
            if (diagonal + 1 < best) { best = diagonal + 1; }
            if (row[j] + 1 < best) { best = row[j] + 1; }
            row[j + 1] = best;
        }
    }
    return row[48];
}

u32 main(u32 argc, u8** argv)
{
    u64 total = 0u64;
    unsafe {
        for (u32 rounds = atoi(*(argv + 1)); rounds > 0; rounds--) { total += distance(rounds); }
    }
    print_u64(total);
    return 0;
}
