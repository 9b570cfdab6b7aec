enum u32 E { A = 0; };
u32 main() {
    E e = A;
    return 0;
}
