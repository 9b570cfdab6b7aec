u32 main() {
    while (0 == 0) {
        break;
    }
    return 0;
}
