u32 main() {
    1_0.5;
    return 0;
}
