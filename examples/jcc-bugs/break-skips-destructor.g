void print_value(u32 value);
class C { u32 m; ~C(); };
C::~C() { print_value(m); }
u32 main() {
    while (0 == 0) {
        C c = { .m = 1; };
        if (0 == 0) { break; }
    }
    return 0;
}
