// Classes by value and locals whose address is taken: bounces a particle for the given number of steps.
u32 atoi(u8* text);
void print_u64(u64 value);

class Vector { f64 x; f64 y; f64 z; };

Vector scaled(Vector v, f64 factor)
{
    Vector result = { .x = v.x * factor; .y = v.y * factor; .z = v.z * factor; };
    return result;
}

Vector sum(Vector a, Vector b)
{
    a.x += b.x;
    a.y += b.y;
    a.z += b.z;
    return a;
}

void bounce(f64& place, f64& speed, u32& hits)
{
    if (*place * *place > 100.0) {
        *speed = -*speed;
        *hits += 1;
    }
}

u32 step(Vector& position, Vector& velocity)
{
    u32 hits = 0;
    Vector next = sum(*position, scaled(*velocity, 0.125));
    bounce(&next.x, &velocity.x, &hits);
    bounce(&next.y, &velocity.y, &hits);
    bounce(&next.z, &velocity.z, &hits);
    *position = next;
    return hits;
}

u32 main(u32 argc, u8** argv)
{
    Vector position = { .x = 0.0; .y = 1.0; .z = 2.0; };
    Vector velocity = { .x = 1.5; .y = 0.75; .z = 2.25; };
    u64 total = 0u64;
    unsafe {
        for (u32 steps = atoi(*(argv + 1)); steps > 0; steps--) { total += step(&position, &velocity); }
    }
    print_u64(total);
    return 0;
}
