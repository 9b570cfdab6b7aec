u32 g = 1 + 2;
u32 main() {
    return 0;
}
