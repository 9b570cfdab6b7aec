u32 main() {
    '\\';
    return 0;
}
