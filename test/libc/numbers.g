// atoi, strtol, strtoul and strtod.
#include "random.gh"

unsafe void integer(u8* text, i32 base)
{
    u8* end = "unset";
    u8* unsigned_end = "unset";
    i64 value = strtol(text, &end, base);
    u64 magnitude = strtoul(text, &unsigned_end, base);
    printf("[%s] %d: %ld [%s] %lu [%s] %d\n", text, base, value, end, magnitude, unsigned_end, atoi(text));
}

unsafe void real(u8* text)
{
    u8* end = null;
    u64 value = bits_of(strtod(text, &end));
    printf("[%s] %016lx [%s]\n", text, value, end);
}

unsafe i32 main()
{
    integer(" \t\n+42x", 10); integer("-0", 0); integer("- 1", 10); integer("", 10); integer("0x", 0); integer("0xg", 16);
    integer("0X1f", 0); integer("0x1f", 10); integer("0x1f", 36); integer("017", 0); integer("08", 0); integer("0b1", 2);
    integer("zZ", 36); integer("12", 1); integer("12", 37); integer("12", -2); integer("4294967298", 10);
    integer("9007199254740993", 10); integer("9223372036854775807", 10); integer("9223372036854775808", 10);
    integer("-9223372036854775808", 10); integer("-9223372036854775809", 10); integer("18446744073709551615", 10);
    integer("18446744073709551616", 10); integer("-18446744073709551615", 10); integer("-18446744073709551616", 10);
    integer("0000000000000000000000000000000000000001", 10); integer("-ffffffffffffffffffffffffff.", 16);

    real("1"); real(" -.5e1x"); real("5.e"); real("."); real("-"); real("-0"); real("1e+"); real("e5"); real("1.5f"); real("1d");
    real("0x"); real("-0x.p1"); real("0x1.8"); real("0X.8P-1z"); real("0x1p"); real("0x1.fffffffffffff8p1023");
    real("0x1.00000000000008p0"); real("0x1.000000000000080001p0"); real("0x1p-1075"); real("0x1.1p-1075");
    real("0x1p99999999999999999999"); real("0x0p99999999999999999999"); real("0x1p-99999999999999999999");
    real("INF"); real("-infinit"); real("Infinity!"); real("nan"); real("NaN(x_1)y"); real("nan(x"); real("nan)"); real("in");
    real("1e309"); real("1e-400"); real("2.4703282292062327e-324"); real("2.4703282292062328e-324");
    real("2.2250738585072011e-308"); real("9007199254740993"); real("9007199254740993.00000000000000000000001");
    real("1e23"); real("0e99999999999999999999"); real("1e-99999999999999999999"); real("1_000");

    u8* text = cast(u8*, malloc(40));
    u8* end = null;
    for (u32 i = 0; i < ROUNDS; i++) {
        fill(text, 24, i % 2 == 0 ? "0123456789" : " +-00011789xXaf");
        i32 base = cast(i32, one_of("00:@28T")) - '0';
        note(strtol(text, &end, base));
        note(cast(i64, strlen(end)));
        note(cast(i64, strtoul(text, null, base)));
        note(atoi(text));
    }
    show_sum("integers");
    for (u32 j = 0; j < ROUNDS; j++) {
        fill(text + 2, 24, j % 2 == 0 ? "01234567890123456789.e" : "+-0012789..eEpPaf");
        memcpy(text, j % 3 == 0 ? "0x" : " 0", 2);
        note(cast(i64, bits_of(strtod(text, &end))));
        note(cast(i64, strlen(end)));
    }
    show_sum("floats");
    free(text);
    return 0;
}
