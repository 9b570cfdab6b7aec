u32 main() {
    0 == 0 ? 0 : 0;
    return 0;
}
