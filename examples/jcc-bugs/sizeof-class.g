void print_u64(u64 value);
class C { u32 m; u64 n; };
u32 main() {
    print_u64(sizeof(C));
    return 0;
}
