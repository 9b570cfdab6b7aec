void f() { }
u32 main() {
    ::f();
    return 0;
}
