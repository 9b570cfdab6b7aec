// Simply fast: a sieve of the primes.
// Each access is checked, but hot loops
// are compiled to WebAssembly.
#include <libc.gh>

unsafe u32 count_primes(u32 limit)
{
    u8* crossed = cast(u8*, calloc(limit, 1));
    u32 count = 0;
    for (u32 n = 2; n < limit; n++) {
        if (crossed[n] == 0) {
            count++;
            for (u32 m = 2 * n; m < limit; m += n) {
                crossed[m] = 1;
            }
        }
    }
    free(crossed);
    return count;
}

i32 main(u32 argc, u8** argv)
{
    unsafe {
        u32 limit = argc > 1 ? cast(u32, atoi(argv[1])) : 1000;
        printf("%u primes below %u\n", count_primes(limit), limit);
    }
    return 0;
}
