#include <libc.gh>

class Order { u32 price; };

unsafe u32 ship(Order* order) {
    free(order);
    return order->price;
}

unsafe void main() {
    Order& order = malloc(sizeof(Order));
    order.price = 250;
    print_u32(ship(order));
}
