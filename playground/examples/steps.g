// Stepping both ways. Click the number of
// the line that calls swap, and press
// Debug. Continue to sort the array, and
// go back to unsort it.
#include <libc.gh>

void swap(u32& a, u32& b)
{
    u32 first = *a;
    *a = *b;
    *b = first;
}

i32 main()
{
    u32[6] items;
    for (u32 i = 0; i < 6; i++) {
        items[i] = (i * 5 + 3) % 7;
    }
    for (u32 next = 1; next < 6; next++) {
        for (u32 i = next; i > 0 && items[i - 1] > items[i]; i--) {
            swap(&items[i - 1], &items[i]);
        }
    }
    for (u32 i = 0; i < 6; i++) {
        printf("%u ", items[i]);
    }
    putchar('\n');
    return 0;
}
