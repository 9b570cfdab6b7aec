u32 g;
u32 main() {
    g;
    return 0;
}
