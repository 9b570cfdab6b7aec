class C { class D { u32 m; }; u32 n; };
u32 main() {
    C::D d;
    return 0;
}
