#include <libc.gh>

u32 after(u32 n)
{
    if (n % 2 == 0) {
        return n / 2;
    }
    return 3 * n + 1;
}

i32 main()
{
    u32 steps = 0;
    for (u32 n = 4; n != 1; n = after(n)) {
        steps++;
    }
    printf("%u\n", steps);
    return 0;
}
