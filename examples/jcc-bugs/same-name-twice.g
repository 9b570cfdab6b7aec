void print_value(u32 value);
u32 main() {
    if (0 == 0) { } else { u32 a; }
    u32 a = 7;
    if (0 == 0) { print_value(a); }
    return 0;
}
