// Takes orders, and cancels the cheap ones. It has a bug.
#include <libc.gh>

class Order {
    u32 price;
    Order* next;
};

class Book {
    Order* first;
    u32 count;

    unsafe void add(u32 price);
    unsafe void cancel_below(u32 least);
};

unsafe void Book::add(u32 price)
{
    Order* order = cast(Order*, malloc(sizeof(Order)));
    order->price = price;
    order->next = first;
    first = order;
    count++;
}

unsafe void Book::cancel_below(u32 least)
{
    for (Order* order = first; order != null; order = order->next) {
        if (order->price < least) {
            free(order);
            count--;
        }
    }
}

i32 main()
{
    Book book = { .first = null; .count = 0; };
    unsafe {
        for (u32 i = 1; i <= 3; i++) {
            book.add(100 * i);
        }
        printf("%u orders\n", book.count);
        book.cancel_below(250);
    }
    return 0;
}
