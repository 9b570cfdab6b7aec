u32 main() {
    for (u32 i = 0; i < 1; i++) {
        if (0 == 0) { }
    }
    return 0;
}
