// The maths functions. Each line has a function's name and the bits of its results.
#include "random.gh"

unsafe f64 special(u32 index)
{
    u8* rest = "0 -0 1 -1 0.5 -2 3 -3 inf -inf nan 5e-324 1.7976931348623157e308";
    f64 value = 0.0;
    for (u32 i = 0; i <= index; i++) { value = strtod(rest, &rest); }
    return value;
}

// Of any size, of a usual size, near 1, or near a multiple of pi / 2.
unsafe f64 any(u32 kind)
{
    if (kind == 0) { return from_bits(bits()); }
    f64 unit = cast(f64, bits() >> 11) / 4503599627370496.0 - 1.0;
    if (kind == 1) { return unit * 10.0; }
    if (kind == 2) { return unit * 750.0; }
    if (kind == 3) { return 1.0 + unit / cast(f64, 1 + below(100000)); }
    return cast(f64, below(700000)) * 1.5707963267948966;
}

#define SHOW(value) printf(" %lx", bits_of(value))
#define ONE(name, f) printf(name); for (u32 i = 0; i < 13; i++) { SHOW(f(special(i))); } for (u32 j = 0; j < ROUNDS / 5; j++) { SHOW(f(any(j % 5))); } puts("")
#define TWO(name, f) printf(name); for (u32 i = 0; i < 169; i++) { SHOW(f(special(i / 13), special(i % 13))); } for (u32 j = 0; j < ROUNDS / 3; j++) { f64 x = any(j % 5); f64 y = any(j / 5 % 5); SHOW(f(x, j % 7 == 0 ? floor(y) : y)); } puts("")

unsafe i32 main()
{
    ONE("sqrt", sqrt); ONE("fabs", fabs); ONE("floor", floor); ONE("ceil", ceil); TWO("fmod", fmod);
    ONE("sin", sin); ONE("cos", cos); TWO("atan2", atan2); ONE("exp", exp); ONE("log", log); TWO("pow", pow);
    printf("exact %.17g %.17g %.17g %.17g\n", pow(10.0, 15.0), pow(2.0, -1074.0), pow(-3.0, 33.0), pow(81.0, 0.25));
    return 0;
}
