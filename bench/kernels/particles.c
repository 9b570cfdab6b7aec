// Classes by value and locals whose address is taken: bounces a particle for the given number of steps.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
typedef unsigned char u8;
typedef uint32_t u32;
typedef uint64_t u64;
typedef double f64;
static void print_u64(u64 value) { printf("%lu\n", value); }

typedef struct { f64 x; f64 y; f64 z; } Vector;

Vector scaled(Vector v, f64 factor)
{
    Vector result;
    result.x = v.x * factor;
    result.y = v.y * factor;
    result.z = v.z * factor;
    return result;
}

Vector sum(Vector a, Vector b)
{
    a.x += b.x;
    a.y += b.y;
    a.z += b.z;
    return a;
}

void bounce(f64* place, f64* speed, u32* hits)
{
    if (*place * *place > 100.0) {
        *speed = -*speed;
        *hits += 1;
    }
}

u32 step(Vector* position, Vector* velocity)
{
    u32 hits = 0;
    Vector next = sum(*position, scaled(*velocity, 0.125));
    bounce(&next.x, &velocity->x, &hits);
    bounce(&next.y, &velocity->y, &hits);
    bounce(&next.z, &velocity->z, &hits);
    *position = next;
    return hits;
}

int main(int argc, char** argv)
{
    u32 steps = atoi(argv[1]);
    Vector position;
    Vector velocity;
    position.x = 0.0;
    position.y = 1.0;
    position.z = 2.0;
    velocity.x = 1.5;
    velocity.y = 0.75;
    velocity.z = 2.25;
    u64 total = 0;
    while (steps > 0) {
        total += (u64) step(&position, &velocity);
        steps -= 1;
    }
    print_u64(total);
    return 0;
}
