// A chained hash table with padded nodes: inserts, finds and removes the given number of keys.
u32 atoi(u8* text);
void print_u64(u64 value);
u8& malloc(u64 size);
u8& calloc(u64 count, u64 size);
void free(u8& block);

class Node { u32 key; Node* next; u64 count; };

u64 toggle(Node** buckets, u32 key)
{
    unsafe {
        Node** link = buckets + ((key * 2654435761) >> 19);
        while (*link != null) {
            Node* node = *link;
            if (node->key == key) {
                node->count += 1;
                u64 count = node->count;
                if (count == 40u64) {
                    *link = node->next;
                    u8& block = node;
                    free(block);
                }
                return count;
            }
            link = &node->next;
        }
        Node* fresh = malloc(24u64);
        fresh->key = key;
        fresh->next = null;
        fresh->count = 0u64;
        *link = fresh;
    }
    return 0u64;
}

u32 main(u32 argc, u8** argv)
{
    unsafe {
        Node** buckets = calloc(8192u64, 8u64);
        u64 total = 0u64;
        u32 seed = 1;
        for (u32 count = atoi(*(argv + 1)); count > 0; count--) {
            seed = seed * 1664525 + 1013904223;
            total += toggle(buckets, seed >> 18);
        }
        print_u64(total);
        for (u32 i = 0; i < 8192; i++) {
            Node* node = *(buckets + i);
            while (node != null) {
                u8& block = node;
                node = node->next;
                free(block);
            }
        }
        u8& table = buckets;
        free(table);
    }
    return 0;
}
