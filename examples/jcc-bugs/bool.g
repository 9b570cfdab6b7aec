void print_value(u32 value);
void show(bool b) {
    if (!b) { print_value(1); }
}
u32 main() {
    show(1 < 2);
    show(2 < 1);
    return 0;
}
