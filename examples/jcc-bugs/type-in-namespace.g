namespace N { typedef u32 T; };
u32 main() {
    N::T a;
    return 0;
}
