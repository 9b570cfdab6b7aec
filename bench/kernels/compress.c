// Bytes and bits through methods: packs and unpacks 200 KB of text with LZ77, the given number of times.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
typedef unsigned char u8;
typedef uint32_t u32;
typedef uint64_t u64;
typedef double f64;
static void print_u64(u64 value) { printf("%lu\n", value); }

typedef struct Match Match;
struct Match { u32 distance; u32 length; };

typedef struct Bits Bits;
struct Bits {
    u8* bytes;
    u32 at;
    u32 count;
    u64 held;
};

typedef struct Finder Finder;
struct Finder {
    u8* text;
    u32 size;
    u32 heads[4096];
    u32 earlier[4096];
};

void Bits_put(Bits* self, u32 value, u32 width)
{
    self->held |= (value + 0ul) << self->count;
    for (self->count += width; self->count >= 8; self->count -= 8) {
        *(self->bytes + self->at++) = (u8) (self->held);
        self->held >>= 8;
    }
}

u32 Bits_take(Bits* self, u32 width)
{
    for (; self->count < width; self->count += 8) {
        self->held |= (*(self->bytes + self->at++) + 0ul) << self->count;
    }
    u32 value = (u32) (self->held) & ((1 << width) - 1);
    self->held >>= width;
    self->count -= width;
    return value;
}

u32 Finder_hash(Finder* self, u32 at)
{
    return (*(self->text + at) * 961 + *(self->text + at + 1) * 31 + *(self->text + at + 2)) & 4095;
}

void Finder_note(Finder* self, u32 at)
{
    if (at + 3 > self->size) { return; }
    u32 slot = Finder_hash(self, at);
    self->earlier[at & 4095] = self->heads[slot];
    self->heads[slot] = at;
}

Match Finder_longest(Finder* self, u32 at)
{
    Match best = { .distance = 0, .length = 0 };
    if (at + 34 > self->size) { return best; }
    u32 from = self->heads[Finder_hash(self, at)];
    for (u32 tries = 0; tries < 16 && from > 0 && at - from < 4096; tries++) {
        u32 length = 0;
        while (length < 34 && *(self->text + from + length) == *(self->text + at + length)) { length++; }
        if (length > best.length) {
            best.distance = at - from;
            best.length = length;
        }
        from = self->earlier[from & 4095];
    }
    return best;
}

void pack(Finder* finder, Bits* out)
{
    for (u32 i = 0; i < 4096; i++) { finder->heads[i] = 0; }
    u32 at = 0;
    while (at < finder->size) {
        Match match = Finder_longest(finder, at);
        if (match.length < 3) {
            Bits_put(out, *(finder->text + at) * 2, 9);
            match.length = 1;
        } else {
            Bits_put(out, 1 + 2 * match.distance + 8192 * (match.length - 3), 18);
        }
        for (u32 i = 0; i < match.length; i++) { Finder_note(finder, at++); }
    }
    Bits_put(out, 0, 7);
}

void unpack(Bits* in, u8* text, u32 size)
{
    u32 at = 0;
    while (at < size) {
        if (Bits_take(in, 1) == 0) {
            *(text + at++) = (u8) (Bits_take(in, 8));
            continue;
        }
        u32 distance = Bits_take(in, 12);
        for (u32 left = Bits_take(in, 5) + 3; left > 0; left--) {
            *(text + at) = *(text + (at - distance));
            at++;
        }
    }
}

int main(int argc, char** argv)
{
    u32 size = 200000;
    u8* words = (u8*) "the pointer of a block is checked when it reads or writes memory that has been freed ";
    u8* packed = malloc(2ul * size);
    u8* copy = malloc(size + 0ul);
    Finder finder;
    finder.text = malloc(size + 0ul);
    finder.size = size;
    u32 seed = 4;
    u32 from = 0;
    u64 checksum = 0ul;
    for (u32 rounds = atoi(*(argv + 1)); rounds > 0; rounds--) {
        for (u32 i = 0; i < size; i++) {
            *(finder.text + i) = *(words + from);
            seed = seed * 1664525 + 1013904223;
            from = *(words + from) == ' ' ? (seed >> 8) % 84 : from + 1;
        }
        Bits out = { .bytes = packed, .at = 0, .count = 0, .held = 0ul };
        Bits in = out;
        pack(&finder, &out);
        unpack(&in, copy, size);
        for (u32 i = 0; i < size; i++) { checksum = checksum * 31 + *(copy + i); }
        checksum += out.at;
    }
    print_u64(checksum);
    free(packed);
    free(copy);
    free(finder.text);
    return 0;
}
