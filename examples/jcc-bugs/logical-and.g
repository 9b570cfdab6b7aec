u32 main() {
    if (0 == 0 && 0 == 0) { }
    return 0;
}
