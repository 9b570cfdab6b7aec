class C { u32 m; void f(); void g(); };
void C::f() { }
void C::g() { f(); }
u32 main() {
    return 0;
}
