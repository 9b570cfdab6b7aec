// A buffer for each merge, copied back with memcpy: sorts the given number of pseudo-random integers.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
typedef unsigned char u8;
typedef uint32_t u32;
typedef uint64_t u64;
static void print_u64(u64 value) { printf("%lu\n", value); }

void sort(u32* items, u32 count)
{
    if (count < 2) { return; }
    u32 half = count / 2;
    sort(items, half);
    sort(items + half, count - half);
    u32* merged = malloc((u64) count * 4);
    u32 left = 0;
    u32 right = half;
    u32 done = 0;
    while (left < half) {
        if (right == count) { break; }
        if (items[right] < items[left]) {
            merged[done] = items[right];
            right += 1;
        } else {
            merged[done] = items[left];
            left += 1;
        }
        done += 1;
    }
    memcpy(merged + done, items + left, (u64) (half - left) * 4);
    memcpy(items, merged, (u64) right * 4);
    free(merged);
}

int main(int argc, char** argv)
{
    u32 count = atoi(argv[1]);
    u32* items = malloc((u64) count * 4);
    u32 seed = 1;
    u32 i = 0;
    while (i < count) {
        seed = seed * 1664525 + 1013904223;
        items[i] = seed;
        i += 1;
    }
    sort(items, count);
    u64 hash = 0;
    i = 0;
    while (i < count) {
        hash = hash * 31 + (u64) items[i];
        i += 1;
    }
    print_u64(hash);
    free(items);
    return 0;
}
