class C { u32 x; };
C f(C c) { return c; }
u32 main() {
    C p = { .x = 0; };
    f(p).x;
    return 0;
}
