void print_value(u32 value);
u32 main() {
    print_value(1 << 1);
    return 0;
}
