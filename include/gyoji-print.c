/* gyoji-vm's print_ functions, for linking with a program that jcc compiled:  cc prog.o gyoji-print.c -lm
 *
 * Each is weak, so a program may define its own. Each gives 0, since a program may declare it to return an integer. */

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#define PRINTER(name, type, format) \
    __attribute__((weak)) uint64_t name(type value) { printf(format "\n", value); return 0; }

/* A NaN's sign is unspecified, so gyoji-vm never shows it. */
#define FLOAT_PRINTER(name, type, format) \
    __attribute__((weak)) uint64_t name(type value) { printf(format "\n", isnan(value) ? NAN : value); return 0; }

PRINTER(print_value, uint32_t, "%" PRIu32)
PRINTER(print_u8, uint8_t, "%" PRIu8)
PRINTER(print_u16, uint16_t, "%" PRIu16)
PRINTER(print_u32, uint32_t, "%" PRIu32)
PRINTER(print_u64, uint64_t, "%" PRIu64)
PRINTER(print_i8, int8_t, "%" PRId8)
PRINTER(print_i16, int16_t, "%" PRId16)
PRINTER(print_i32, int32_t, "%" PRId32)
PRINTER(print_i64, int64_t, "%" PRId64)
FLOAT_PRINTER(print_f32, float, "%.9g")
FLOAT_PRINTER(print_f64, double, "%.17g")
