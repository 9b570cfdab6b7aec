// qsort: the order of equal elements, the pairs that a comparator sees, and a comparator that sorts.
#include "random.gh"

i32 by_first_byte(void* a, void* b)
{
    unsafe {
        u8* left = cast(u8*, a);
        u8* right = cast(u8*, b);
        note(cast(i64, *left) * 256 + cast(i64, *right));
        return cast(i32, *left / 16) - cast(i32, *right / 16);
    }
}

i32 by_median(void* a, void* b)
{
    unsafe {
        u8* both = cast(u8*, malloc(10));
        qsort(memcpy(both, a, 5), 5, 1, by_first_byte);
        qsort(memcpy(both + 5, b, 5), 5, 1, by_first_byte);
        i32 difference = cast(i32, both[2]) - cast(i32, both[7]);
        free(both);
        return difference;
    }
}

unsafe i32 main()
{
    u8* bytes = cast(u8*, malloc(1000));
    for (u32 round = 0; round < ROUNDS / 5; round++) {
        u32 size = round % 7 == 0 ? 40 : 1 + below(9);
        u32 count = round < 4 ? round : below(25);
        for (u32 i = 0; i < count * size; i++) { bytes[i] = cast(u8, below(256)); }
        qsort(bytes, count, size, size == 5 ? by_median : by_first_byte);
        note_bytes(bytes, count * size);
    }
    show_sum("qsort");
    free(bytes);
    return 0;
}
