// The string functions: looks the given number of pseudo-random words up in a small cache.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
typedef unsigned char u8;
typedef uint32_t u32;
typedef uint64_t u64;
static void print_u64(u64 value) { printf("%lu\n", value); }

u32 spell(u8* word, u32 seed)
{
    u8* letters = "etaoinsh";
    u32 length = 2 + (seed >> 29);
    u32 hash = 0;
    u32 i = 0;
    while (i < length) {
        word[i] = letters[(seed >> (12 + i)) & 7];
        hash = hash * 31 + (u32) word[i];
        i += 1;
    }
    word[length] = 0;
    return hash;
}

int main(int argc, char** argv)
{
    u32 count = atoi(argv[1]);
    u8* cache = calloc(4096, 16);
    u8* word = malloc(16);
    u64 total = 0;
    u32 seed = 1;
    while (count > 0) {
        seed = seed * 1664525 + 1013904223;
        u8* entry = cache + (spell(word, seed) & 4095) * 16;
        if (strcmp(entry, word) == 0) {
            total += strlen(entry);
        } else {
            strcpy(entry, word);
        }
        count -= 1;
    }
    print_u64(total);
    free(word);
    free(cache);
    return 0;
}
