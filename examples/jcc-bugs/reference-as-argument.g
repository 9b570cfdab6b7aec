void f(u32* p) { }
u32 main() {
    u32 a;
    f(&a);
    return 0;
}
