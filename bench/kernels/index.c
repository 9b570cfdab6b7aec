// A balanced tree of padded nodes: adds and removes the given number of keys, and sums ranges of them.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
typedef unsigned char u8;
typedef uint32_t u32;
typedef uint64_t u64;
typedef double f64;
static void print_u64(u64 value) { printf("%lu\n", value); }

typedef struct Node Node;
struct Node { u32 key; Node* left; Node* right; u8 height; u64 sum; };

u32 draw(u32* seed, u32 limit)
{
    *seed = *seed * 1664525 + 1013904223;
    return (*seed >> 8) % limit;
}

u32 height(Node* node) { return node == NULL ? 0 : node->height + 0; }
u64 sum(Node* node) { return node == NULL ? 0ul : node->sum; }

Node* refresh(Node* node)
{
    u32 left = height(node->left);
    u32 right = height(node->right);
    node->height = (u8) (1 + (left > right ? left : right));
    node->sum = sum(node->left) + sum(node->right) + node->key;
    return node;
}

Node* turn_right(Node* node)
{
    Node* top = node->left;
    node->left = top->right;
    top->right = refresh(node);
    return refresh(top);
}

Node* turn_left(Node* node)
{
    Node* top = node->right;
    node->right = top->left;
    top->left = refresh(node);
    return refresh(top);
}

Node* balance(Node* node)
{
    if (height(node->left) > height(node->right) + 1) {
        if (height(node->left->right) > height(node->left->left)) { node->left = turn_left(node->left); }
        return turn_right(node);
    }
    if (height(node->right) > height(node->left) + 1) {
        if (height(node->right->left) > height(node->right->right)) { node->right = turn_right(node->right); }
        return turn_left(node);
    }
    return refresh(node);
}

Node* take_least(Node* node, u32* key)
{
    if (node->left != NULL) {
        node->left = take_least(node->left, key);
        return balance(node);
    }
    Node* rest = node->right;
    *key = node->key;
    free(node);
    return rest;
}

// Adds the key, or removes it if it is there.
Node* toggle(Node* node, u32 key)
{
    if (node == NULL) {
        node = malloc(40ul);
        node->key = key;
        node->left = NULL;
        node->right = NULL;
    } else if (key < node->key) {
        node->left = toggle(node->left, key);
    } else if (key > node->key) {
        node->right = toggle(node->right, key);
    } else if (node->right == NULL) {
        Node* rest = node->left;
        free(node);
        return rest;
    } else {
        node->right = take_least(node->right, &node->key);
    }
    return balance(node);
}

u64 sum_below(Node* node, u32 limit)
{
    u64 total = 0ul;
    while (node != NULL) {
        if (node->key < limit) {
            total += sum(node->left) + node->key;
            node = node->right;
        } else {
            node = node->left;
        }
    }
    return total;
}

int main(int argc, char** argv)
{
    Node* root = NULL;
    u32 seed = 9;
    u64 checksum = 0ul;
    for (u32 count = atoi(*(argv + 1)); count > 0; count--) {
        root = toggle(root, draw(&seed, 20011));
        checksum = checksum * 31 + sum_below(root, draw(&seed, 20011));
    }
    print_u64(checksum);
    u32 least = 0;
    while (root != NULL) { root = take_least(root, &least); }
    print_u64(least + 0ul);
    return 0;
}
