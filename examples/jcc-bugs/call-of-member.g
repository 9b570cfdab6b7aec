void f() { }
class C { void(*)() m; };
u32 main() {
    C c = { .m = f; };
    c.m();
    return 0;
}
