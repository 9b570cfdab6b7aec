void f() { }
namespace N { u32 f() { return 0; } };
u32 main() {
    return 0;
}
