u32 main() {
    if (true) { }
    return 0;
}
