// A balanced tree of padded nodes: adds and removes the given number of keys, and sums ranges of them.
u32 atoi(u8* text);
void print_u64(u64 value);

class Node { u32 key; Node* left; Node* right; u8 height; u64 sum; };

Node* malloc(u64 size);
void free(Node* block);

u32 draw(u32& seed, u32 limit)
{
    *seed = *seed * 1664525 + 1013904223;
    return (*seed >> 8) % limit;
}

u32 height(Node* node) { unsafe { return node == null ? 0 : node->height + 0; } }
u64 sum(Node* node) { unsafe { return node == null ? 0u64 : node->sum; } }

Node* refresh(Node* node)
{
    unsafe {
        u32 left = height(node->left);
        u32 right = height(node->right);
        node->height = cast(u8, 1 + (left > right ? left : right));
        node->sum = sum(node->left) + sum(node->right) + node->key;
    }
    return node;
}

Node* turn_right(Node* node)
{
    unsafe {
        Node* top = node->left;
        node->left = top->right;
        top->right = refresh(node);
        return refresh(top);
    }
}

Node* turn_left(Node* node)
{
    unsafe {
        Node* top = node->right;
        node->right = top->left;
        top->left = refresh(node);
        return refresh(top);
    }
}

Node* balance(Node* node)
{
    unsafe {
        if (height(node->left) > height(node->right) + 1) {
            if (height(node->left->right) > height(node->left->left)) { node->left = turn_left(node->left); }
            return turn_right(node);
        }
        if (height(node->right) > height(node->left) + 1) {
            if (height(node->right->left) > height(node->right->right)) { node->right = turn_right(node->right); }
            return turn_left(node);
        }
    }
    return refresh(node);
}

Node* take_least(Node* node, u32& key)
{
    unsafe {
        if (node->left != null) {
            node->left = take_least(node->left, key);
            return balance(node);
        }
        Node* rest = node->right;
        *key = node->key;
        free(node);
        return rest;
    }
}

// Adds the key, or removes it if it is there.
Node* toggle(Node* node, u32 key)
{
    unsafe {
        if (node == null) {
            node = malloc(40u64);
            node->key = key;
            node->left = null;
            node->right = null;
        } else if (key < node->key) {
            node->left = toggle(node->left, key);
        } else if (key > node->key) {
            node->right = toggle(node->right, key);
        } else if (node->right == null) {
            Node* rest = node->left;
            free(node);
            return rest;
        } else {
            node->right = take_least(node->right, &node->key);
        }
    }
    return balance(node);
}

u64 sum_below(Node* node, u32 limit)
{
    u64 total = 0u64;
    unsafe {
        while (node != null) {
            if (node->key < limit) {
                total += sum(node->left) + node->key;
                node = node->right;
            } else {
                node = node->left;
            }
        }
    }
    return total;
}

u32 main(u32 argc, u8** argv)
{
    Node* root = null;
    u32 seed = 9;
    u64 checksum = 0u64;
    unsafe {
        for (u32 count = atoi(*(argv + 1)); count > 0; count--) {
            root = toggle(root, draw(&seed, 20011));
            checksum = checksum * 31 + sum_below(root, draw(&seed, 20011));
        }
    }
    print_u64(checksum);
    u32 least = 0;
    while (root != null) { root = take_least(root, &least); }
    print_u64(least + 0u64);
    return 0;
}
