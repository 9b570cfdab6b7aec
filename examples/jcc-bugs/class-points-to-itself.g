class C { C* next; };
u32 main() {
    return 0;
}
