unsafe void f() { }
u32 main() {
    void(unsafe*)() p = f;
    return 0;
}
