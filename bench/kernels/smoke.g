// Grids of floats behind small methods: carries smoke along a swirling flow for the given number of steps.
u32 atoi(u8* text);
void print_f64(f64 value);
f64* calloc(u64 count, u64 size);
void free(f64* block);

class Point { f64 x; f64 y; };

class Grid {
    f64* cells;
    u32 side;
    f64 get(u32 x, u32 y);
    void set(u32 x, u32 y, f64 value);
    f64 sample(Point at);
};

class Flow { Grid across; Grid down; Grid smoke; Grid spare; };

f64 Grid::get(u32 x, u32 y) { unsafe { return *(cells + (y * side + x)); } }
void Grid::set(u32 x, u32 y, f64 value) { unsafe { *(cells + (y * side + x)) = value; } }

f64 within(f64 value, f64 least, f64 most) { return value < least ? least : value > most ? most : value; }
f64 blend(f64 a, f64 b, f64 share) { return a + (b - a) * share; }

f64 Grid::sample(Point at)
{
    f64 most = cast(f64, side) - 1.5;
    f64 across = within(at.x, 0.5, most);
    f64 down = within(at.y, 0.5, most);
    u32 x = cast(u32, across);
    u32 y = cast(u32, down);
    f64 above = blend(get(x, y), get(x + 1, y), across - cast(f64, x));
    f64 below = blend(get(x, y + 1), get(x + 1, y + 1), across - cast(f64, x));
    return blend(above, below, down - cast(f64, y));
}

Grid grid(u32 side)
{
    Grid made = { .cells = calloc(side * side + 0u64, 8u64); .side = side; };
    return made;
}

void exchange(Grid& a, Grid& b)
{
    Grid held = *a;
    *a = *b;
    *b = held;
}

Point upstream(Flow& flow, u32 x, u32 y)
{
    Point from = { .x = cast(f64, x) - flow.across.get(x, y); .y = cast(f64, y) - flow.down.get(x, y); };
    return from;
}

void carry(Flow& flow, Grid& field)
{
    for (u32 y = 1; y < field.side - 1; y++) {
        for (u32 x = 1; x < field.side - 1; x++) { flow.spare.set(x, y, field.sample(upstream(flow, x, y))); }
    }
    exchange(field, &flow.spare);
}

void spread(Grid& field, Grid& spare, f64 rate)
{
    for (u32 y = 1; y < field.side - 1; y++) {
        for (u32 x = 1; x < field.side - 1; x++) {
            f64 around = field.get(x - 1, y) + field.get(x + 1, y) + field.get(x, y - 1) + field.get(x, y + 1);
            spare.set(x, y, blend(field.get(x, y), 0.25 * around, rate));
        }
    }
    exchange(field, spare);
}

u32 main(u32 argc, u8** argv)
{
    u32 side = 128;
    Flow flow = { .across = grid(side); .down = grid(side); .smoke = grid(side); .spare = grid(side); };
    for (u32 y = 1; y < side - 1; y++) {
        for (u32 x = 1; x < side - 1; x++) {
            flow.across.set(x, y, (64.0 - cast(f64, y)) / 32.0);
            flow.down.set(x, y, (cast(f64, x) - 64.0) / 32.0);
            flow.smoke.set(x, y, 1.0);
        }
    }
    unsafe {
        for (u32 steps = atoi(*(argv + 1)); steps > 0; steps--) {
            flow.smoke.set(40, 40, 500.0);
            flow.across.set(40, 40, 3.0);
            carry(&flow, &flow.smoke);
            spread(&flow.smoke, &flow.spare, 0.125);
            spread(&flow.across, &flow.spare, 0.0625);
            spread(&flow.down, &flow.spare, 0.0625);
        }
        f64 total = 0.0;
        for (u32 i = 0; i < side * side; i++) { total += *(flow.smoke.cells + i); }
        print_f64(total);
    }
    free(flow.across.cells);
    free(flow.down.cells);
    free(flow.smoke.cells);
    free(flow.spare.cells);
    return 0;
}
