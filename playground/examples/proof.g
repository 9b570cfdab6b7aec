// A proof. Without a run, every index is
// shown to be in bounds, for any input.
// Point at one to see its range. Then
// change 99 to 100.
#include <libc.gh>

u32 at_most(u32 value, u32 limit)
{
    if (value > limit) {
        return limit;
    }
    return value;
}

i32 main(u32 argc, u8** argv)
{
    u32[10] tens;
    for (u32 i = 0; i < 10; i++) {
        tens[i] = 0;
    }
    for (u32 n = 0; n < 12; n++) {
        u32 score = at_most(n * n + argc, 99);
        tens[score / 10] += 1;
    }
    for (u32 row = 0; row < 10; row++) {
        print_value(tens[row]);
    }
    return 0;
}
