u32 main() {
    cast(u32, 0);
    return 0;
}
