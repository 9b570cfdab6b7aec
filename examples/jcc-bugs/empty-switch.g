u32 main() {
    switch (0) { }
    return 0;
}
