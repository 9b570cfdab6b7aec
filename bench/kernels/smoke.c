// Grids of floats behind small methods: carries smoke along a swirling flow for the given number of steps.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
typedef unsigned char u8;
typedef uint32_t u32;
typedef uint64_t u64;
typedef double f64;
static void print_f64(f64 value) { printf("%.17g\n", value); }

typedef struct Point Point;
struct Point { f64 x; f64 y; };

typedef struct Grid Grid;
struct Grid {
    f64* cells;
    u32 side;
};

typedef struct Flow Flow;
struct Flow { Grid across; Grid down; Grid smoke; Grid spare; };

f64 Grid_get(Grid* self, u32 x, u32 y) { return *(self->cells + (y * self->side + x)); }
void Grid_set(Grid* self, u32 x, u32 y, f64 value) { *(self->cells + (y * self->side + x)) = value; }

f64 within(f64 value, f64 least, f64 most) { return value < least ? least : value > most ? most : value; }
f64 blend(f64 a, f64 b, f64 share) { return a + (b - a) * share; }

f64 Grid_sample(Grid* self, Point at)
{
    f64 most = (f64) (self->side) - 1.5;
    f64 across = within(at.x, 0.5, most);
    f64 down = within(at.y, 0.5, most);
    u32 x = (u32) (across);
    u32 y = (u32) (down);
    f64 above = blend(Grid_get(self, x, y), Grid_get(self, x + 1, y), across - (f64) (x));
    f64 below = blend(Grid_get(self, x, y + 1), Grid_get(self, x + 1, y + 1), across - (f64) (x));
    return blend(above, below, down - (f64) (y));
}

Grid grid(u32 side)
{
    Grid made = { .cells = calloc(side * side + 0ul, 8ul), .side = side };
    return made;
}

void exchange(Grid* a, Grid* b)
{
    Grid held = *a;
    *a = *b;
    *b = held;
}

Point upstream(Flow* flow, u32 x, u32 y)
{
    Point from = { .x = (f64) (x) - Grid_get(&flow->across, x, y), .y = (f64) (y) - Grid_get(&flow->down, x, y) };
    return from;
}

void carry(Flow* flow, Grid* field)
{
    for (u32 y = 1; y < field->side - 1; y++) {
        for (u32 x = 1; x < field->side - 1; x++) { Grid_set(&flow->spare, x, y, Grid_sample(field, upstream(flow, x, y))); }
    }
    exchange(field, &flow->spare);
}

void spread(Grid* field, Grid* spare, f64 rate)
{
    for (u32 y = 1; y < field->side - 1; y++) {
        for (u32 x = 1; x < field->side - 1; x++) {
            f64 around = Grid_get(field, x - 1, y) + Grid_get(field, x + 1, y) + Grid_get(field, x, y - 1) + Grid_get(field, x, y + 1);
            Grid_set(spare, x, y, blend(Grid_get(field, x, y), 0.25 * around, rate));
        }
    }
    exchange(field, spare);
}

int main(int argc, char** argv)
{
    u32 side = 128;
    Flow flow = { .across = grid(side), .down = grid(side), .smoke = grid(side), .spare = grid(side) };
    for (u32 y = 1; y < side - 1; y++) {
        for (u32 x = 1; x < side - 1; x++) {
            Grid_set(&flow.across, x, y, (64.0 - (f64) (y)) / 32.0);
            Grid_set(&flow.down, x, y, ((f64) (x) - 64.0) / 32.0);
            Grid_set(&flow.smoke, x, y, 1.0);
        }
    }
    for (u32 steps = atoi(*(argv + 1)); steps > 0; steps--) {
        Grid_set(&flow.smoke, 40, 40, 500.0);
        Grid_set(&flow.across, 40, 40, 3.0);
        carry(&flow, &flow.smoke);
        spread(&flow.smoke, &flow.spare, 0.125);
        spread(&flow.across, &flow.spare, 0.0625);
        spread(&flow.down, &flow.spare, 0.0625);
    }
    f64 total = 0.0;
    for (u32 i = 0; i < side * side; i++) { total += *(flow.smoke.cells + i); }
    print_f64(total);
    free(flow.across.cells);
    free(flow.down.cells);
    free(flow.smoke.cells);
    free(flow.spare.cells);
    return 0;
}
