u32 main() {
    u32 a = 1;
    a-1;
    return 0;
}
