u32 main() {
    u32 i = 0;
    while (i < 1000000) {
        u32 a = i;
        i++;
    }
    return 0;
}
