void print_value(u32 v);
class Cell { u32 x; unsafe u32 get(); static unsafe u32 two(); unsafe ~Cell(); };
unsafe u32 Cell::get() { return x; }
unsafe u32 Cell::two() { return 2; }
unsafe Cell::~Cell() { print_value(3); }
unsafe u32 main(u32 argc, u8** argv) {
    Cell c = { .x = 1; };
    print_value(c.get());
    print_value(Cell::two());
    return 0;
}
