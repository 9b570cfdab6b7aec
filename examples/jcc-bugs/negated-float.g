void print_f64(f64 value);
u32 main() {
    print_f64(-(1.0));
    return 0;
}
