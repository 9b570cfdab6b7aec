u32 main() {
    for (u32 i = 0; i < 1; i++) { }
    for (u32 i = 0; i < 1; i++) { }
    return 0;
}
