// A chained hash table with padded nodes: inserts, finds and removes the given number of keys.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
typedef unsigned char u8;
typedef uint32_t u32;
typedef uint64_t u64;
typedef double f64;
static void print_u64(u64 value) { printf("%lu\n", value); }

typedef struct Node Node;
struct Node { u32 key; Node* next; u64 count; };

u64 toggle(Node** buckets, u32 key)
{
    Node** link = buckets + ((key * 2654435761u) >> 19);
    while (*link != NULL) {
        Node* node = *link;
        if (node->key == key) {
            node->count += 1;
            u64 count = node->count;
            if (count == 40) {
                *link = node->next;
                free(node);
            }
            return count;
        }
        link = &node->next;
    }
    Node* fresh = malloc(24);
    fresh->key = key;
    fresh->next = NULL;
    fresh->count = 0;
    *link = fresh;
    return 0;
}

int main(int argc, char** argv)
{
    u32 count = atoi(argv[1]);
    Node** buckets = calloc(8192, 8);
    u64 total = 0;
    u32 seed = 1;
    while (count > 0) {
        seed = seed * 1664525 + 1013904223;
        total += toggle(buckets, seed >> 18);
        count -= 1;
    }
    print_u64(total);
    u32 i = 0;
    while (i < 8192) {
        Node* node = buckets[i];
        while (node != NULL) {
            Node* next = node->next;
            free(node);
            node = next;
        }
        i += 1;
    }
    free(buckets);
    return 0;
}
