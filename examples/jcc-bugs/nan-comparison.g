void print_value(u32 value);
u32 main() {
    if (0.0 / 0.0 == 0.0) { print_value(1); }
    return 0;
}
