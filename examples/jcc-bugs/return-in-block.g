u32 main() {
    if (0 == 0) {
        u32 a = 0;
        { return a; }
    }
    return 0;
}
