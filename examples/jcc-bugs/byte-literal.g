void print_u8(u8 value);
u32 main() {
    print_u8(1u8);
    return 0;
}
