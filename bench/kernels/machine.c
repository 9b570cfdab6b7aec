// A switch in a loop: runs a small stack machine for the given number of instructions.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
typedef unsigned char u8;
typedef uint32_t u32;
typedef uint64_t u64;
typedef double f64;
static void print_u64(u64 value) { printf("%lu\n", value); }

int main(int argc, char** argv)
{
    u32 steps = atoi(argv[1]);
    u8* program = malloc(64);
    u32* stack = calloc(256, 4);
    u32 seed = 7;
    u32 i = 0;
    while (i < 64) {
        seed = seed * 1664525 + 1013904223;
        u8 code = 0;
        u32 left = seed >> 29;
        while (left > 0) {
            code += 1;
            left -= 1;
        }
        program[i] = code;
        i += 1;
    }
    u32 pc = 0;
    u32 top = 0;
    u32 value = 1;
    while (steps > 0) {
        switch (program[pc]) {
        case 0: top = (top + 1) & 255; stack[top] = value; break;
        case 1: value += stack[top]; top = (top - 1) & 255; break;
        case 2: value = value * 2654435761 + 1; break;
        case 3: value ^= value >> 7; break;
        case 4: value += pc; break;
        case 5: stack[top] ^= value; break;
        case 6: value = value - stack[(top + 9) & 255]; break;
        default: value = (value << 3) | (value >> 29); break;
        }
        pc = (pc + 1) & 63;
        steps -= 1;
    }
    print_u64((u64) value);
    free(stack);
    free(program);
    return 0;
}
