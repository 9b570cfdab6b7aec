u32 main() {
    if (0 == 0) { } else {
        if (0 == 0) { }
    }
    return 0;
}
