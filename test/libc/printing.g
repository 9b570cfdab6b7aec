// printf and its kin on random formats, and the printers.
#include "random.gh"

unsafe void make_format(u8* format, u8* length, u8* letters)
{
    strcpy(format, "<%");
    fill(format + 2, 2, "-+ #0");
    u8* at = format + strlen(format);
    if (below(2) == 0) { at += snprintf(at, 5, "%u", 1 + below(24)); }
    if (below(2) == 0) { at += snprintf(at, 5, ".%.0u", below(20)); }
    snprintf(at, 8, "%s%c>", length, one_of(letters));
}

unsafe f64 any_float()
{
    u32 kind = below(4);
    if (kind == 0) { return from_bits(bits() & 0xffefffffffffffff); }
    f64 whole = cast(f64, below(2000000)) - 1000000.0;
    return kind == 1 ? whole / 1024.0 : kind == 2 ? whole / 1000.0 : whole * 1234567.0;
}

#define CASES(name, length, letters, value) for (u32 i = 0; i < ROUNDS; i++) { make_format(format, length, letters); note(snprintf(text, 400, format, value)); note_bytes(text, cast(u32, strlen(text))); if (i < 4) { printf("%s %s\n", format, text); } } show_sum(name)

unsafe u64 any_integer()
{
    u32 shift = below(65);
    return shift == 64 ? 0 : bits() >> shift;
}

unsafe i32 main()
{
    u8* format = cast(u8*, malloc(32));
    u8* text = cast(u8*, malloc(400));
    CASES("chars", "hh", "diuxXo", cast(i32, any_integer()));
    CASES("shorts", "h", "diuxXo", cast(i32, any_integer()));
    CASES("ints", "", "diuxXo", cast(i32, any_integer()));
    CASES("longs", "l", "diuxXo", any_integer());
    CASES("negative longs", "ll", "dux", -cast(i64, any_integer()));
    CASES("floats", "", "fffFeEgG", any_float());
    CASES("strings", "", "s", "some text");
    CASES("characters", "", "c", 'a' + below(26));

    for (u64 room = 0; room < 8; room++) {
        strcpy(text, "########");
        i32 length = snprintf(text, room, "%d|%s", 12, "abc");
        printf("%d [%s] [%s]\n", length, text, text + room);
    }
    print_i32(snprintf(null, 0, "%*d", -9, 1));
    print_i32(dprintf(1, "%s %5.1f %.*s%%\n", "to one", cast(f32, 0.25), 2, "abc"));
    print_i32(dprintf(9, "closed"));
    print_i32(printf("%f %E %5g\n", 1.0 / 0.0, -1.0 / 0.0, -0.0));
    print_i32(puts("line"));
    print_i32(putchar(321));
    print_value(4294967295); print_u8(255); print_u16(65535); print_u32(4294967295); print_u64(0xffffffffffffffff);
    print_i8(-128); print_i16(-32768); print_i32(-2147483647); print_i64(-9223372036854775807);
    print_f32(cast(f32, 0.1)); print_f64(0.1); print_f64(sqrt(-1.0));
    free(format);
    free(text);
    return 0;
}
