// A use after free. Run it, and the VM
// shows where the block was allocated,
// freed and then read.
#include <libc.gh>

class Node {
    u32 value;
    Node* next;
};

unsafe Node* push(Node* list, u32 value)
{
    Node* node = cast(Node*, malloc(sizeof(Node)));
    node->value = value;
    node->next = list;
    return node;
}

unsafe void free_all(Node* list)
{
    for (Node* node = list; node != null; node = node->next) {
        printf("freeing %u\n", node->value);
        free(node);
    }
}

i32 main()
{
    unsafe {
        Node* list = push(null, 1);
        list = push(list, 2);
        list = push(list, 3);
        free_all(list);
    }
    return 0;
}
