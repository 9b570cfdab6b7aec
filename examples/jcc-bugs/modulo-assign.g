u32 main() {
    u32 a = 0;
    a %= 1;
    return 0;
}
