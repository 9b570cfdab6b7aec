namespace N {
    class C { u32 m; };
    class D { u32 n; void f(); };
};
void N::D::f() { C c; }
u32 main() {
    return 0;
}
