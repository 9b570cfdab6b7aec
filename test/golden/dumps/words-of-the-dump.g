// Names that are also words of jcc's dump.
void print_value(u32 v);
class primitive { u32 ret; u32 arg; };
class array { primitive Types; primitive[2] pointer; u32 BB0(); };
class _0 { array* to; };
typedef array* reference;
u32 array::BB0() { return Types.arg; }
u32 temporary(u32 _1, u32 variables) { return _1 + variables; }
u32 BB1() { return 40; }
u32 main(u32 argc, u8** argv) {
    primitive global = { .ret = 1; .arg = 2; };
    array nan;
    nan.Types = global;
    print_value(temporary(nan.BB0(), BB1()));
    return 0;
}
