u32 main() {
    u32* p = null;
    return 0;
}
