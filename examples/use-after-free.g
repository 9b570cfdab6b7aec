#include <libc.gh>
unsafe u32 ship(u32* price) {
    free(price);
    return *price;
}
unsafe void main() {
    u32* price = cast(u32*, malloc(sizeof(u32)));
    *price = 250;
    print_u32(ship(price));
}
