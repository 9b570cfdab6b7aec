// Local arrays: sums the given number of edit distances between pseudo-random words.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
typedef unsigned char u8;
typedef uint32_t u32;
typedef uint64_t u64;
typedef double f64;
static void print_u64(u64 value) { printf("%lu\n", value); }

u32 distance(u32 seed)
{
    u32 first[48];
    u32 second[48];
    u32 row[49];
    u32 i = 0;
    while (i < 48) {
        seed = seed * 1664525 + 1013904223;
        first[i] = seed >> 29;
        second[i] = (seed >> 20) & 7;
        row[i] = i;
        i += 1;
    }
    row[48] = 48;
    i = 0;
    while (i < 48) {
        u32 diagonal = row[0];
        row[0] = i + 1;
        u32 j = 0;
        while (j < 48) {
            u32 best = diagonal;
            if (first[i] != second[j]) { best += 1; }
            diagonal = row[j + 1];
            if (diagonal + 1 < best) { best = diagonal + 1; }
            if (row[j] + 1 < best) { best = row[j] + 1; }
            row[j + 1] = best;
            j += 1;
        }
        i += 1;
    }
    return row[48];
}

int main(int argc, char** argv)
{
    u32 rounds = atoi(argv[1]);
    u64 total = 0;
    while (rounds > 0) {
        total += (u64) distance(rounds);
        rounds -= 1;
    }
    print_u64(total);
    return 0;
}
