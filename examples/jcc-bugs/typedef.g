typedef u32 T;
u32 main() {
    T a = 0;
    return 0;
}
