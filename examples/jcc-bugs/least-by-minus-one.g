void print_i32(i32 value);
i32 divide(i32 a, i32 b) { return a / b; }
u32 main() {
    print_i32(divide(-2147483648, -1));
    return 0;
}
