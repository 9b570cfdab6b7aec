u32 main() {
    typeof(0) a = 0;
    return 0;
}
