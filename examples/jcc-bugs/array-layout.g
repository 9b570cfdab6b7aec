void print_value(u32 value);
u32 main() {
    u32[2][2] a;
    a[0][1] = 1;
    a[1][0] = 2;
    print_value(a[0][1]);
    return 0;
}
