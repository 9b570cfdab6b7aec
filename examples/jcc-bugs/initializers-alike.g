class C { u32 m; };
class D { u32 n; };
u32 main() {
    C c = { .m = 0; };
    D d = { .n = 0; };
    return 0;
}
