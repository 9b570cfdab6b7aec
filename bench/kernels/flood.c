// Recursion tens of thousands of calls deep: flood-fills a grid with scattered walls, the given number of times.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
typedef unsigned char u8;
typedef uint32_t u32;
typedef uint64_t u64;
static void print_u64(u64 value) { printf("%lu\n", value); }

u32 fill(u8* cells, u32 at, u8 colour)
{
    u8 old = cells[at];
    if (old == 0) { return 0; }
    if (old == colour) { return 0; }
    cells[at] = colour;
    u32 count = 1;
    count += fill(cells, at + 1, colour);
    count += fill(cells, at - 1, colour);
    count += fill(cells, at + 200, colour);
    count += fill(cells, at - 200, colour);
    return count;
}

int main(int argc, char** argv)
{
    u32 rounds = atoi(argv[1]);
    u8* cells = calloc(200, 200);
    u32 seed = 1;
    u32 at = 200;
    while (at < 39800) {
        seed = seed * 1664525 + 1013904223;
        if (at % 200 != 0) {
            if (seed >> 28 != 0) { cells[at] = 1; }
        }
        at += 1;
    }
    u64 total = 0;
    u8 colour = 1;
    while (rounds > 0) {
        colour = 3 - colour;
        total += (u64) fill(cells, 20100, colour);
        rounds -= 1;
    }
    print_u64(total);
    free(cells);
    return 0;
}
