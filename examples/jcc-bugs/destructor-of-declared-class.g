namespace N {
    class C;
    class C { u32 m; ~C(); };
    C::~C() { }
};
u32 main() {
    return 0;
}
