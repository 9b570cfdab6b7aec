// Bytes and bits through methods: packs and unpacks 200 KB of text with LZ77, the given number of times.
u32 atoi(u8* text);
void print_u64(u64 value);
u8* malloc(u64 size);
void free(u8* block);

class Match { u32 distance; u32 length; };

class Bits {
    u8* bytes;
    u32 at;
    u32 count;
    u64 held;
    void put(u32 value, u32 width);
    u32 take(u32 width);
};

class Finder {
    u8* text;
    u32 size;
    u32[4096] heads;
    u32[4096] earlier;
    u32 hash(u32 at);
    void note(u32 at);
    Match longest(u32 at);
};

void Bits::put(u32 value, u32 width)
{
    held |= (value + 0u64) << count;
    for (count += width; count >= 8; count -= 8) {
        unsafe { *(bytes + at++) = cast(u8, held); }
        held >>= 8;
    }
}

u32 Bits::take(u32 width)
{
    for (; count < width; count += 8) {
        unsafe { held |= (*(bytes + at++) + 0u64) << count; }
    }
    u32 value = cast(u32, held) & ((1 << width) - 1);
    held >>= width;
    count -= width;
    return value;
}

u32 Finder::hash(u32 at)
{
    unsafe { return (*(text + at) * 961 + *(text + at + 1) * 31 + *(text + at + 2)) & 4095; }
}

void Finder::note(u32 at)
{
    if (at + 3 > size) { return; }
    u32 slot = hash(at);
    earlier[at & 4095] = heads[slot];
    heads[slot] = at;
}

Match Finder::longest(u32 at)
{
    Match best = { .distance = 0; .length = 0; };
    if (at + 34 > size) { return best; }
    u32 from = heads[hash(at)];
    for (u32 tries = 0; tries < 16 && from > 0 && at - from < 4096; tries++) {
        u32 length = 0;
        unsafe {
            while (length < 34 && *(text + from + length) == *(text + at + length)) { length++; }
        }
        if (length > best.length) {
            best.distance = at - from;
            best.length = length;
        }
        from = earlier[from & 4095];
    }
    return best;
}

void pack(Finder& finder, Bits& out)
{
    for (u32 i = 0; i < 4096; i++) { finder.heads[i] = 0; }
    u32 at = 0;
    while (at < finder.size) {
        Match match = finder.longest(at);
        if (match.length < 3) {
            unsafe { out.put(*(finder.text + at) * 2, 9); }
            match.length = 1;
        } else {
            out.put(1 + 2 * match.distance + 8192 * (match.length - 3), 18);
        }
        for (u32 i = 0; i < match.length; i++) { finder.note(at++); }
    }
    out.put(0, 7);
}

void unpack(Bits& in, u8* text, u32 size)
{
    u32 at = 0;
    unsafe {
        while (at < size) {
            if (in.take(1) == 0) {
                *(text + at++) = cast(u8, in.take(8));
                continue;
            }
            u32 distance = in.take(12);
            for (u32 left = in.take(5) + 3; left > 0; left--) {
                *(text + at) = *(text + (at - distance));
                at++;
            }
        }
    }
}

u32 main(u32 argc, u8** argv)
{
    u32 size = 200000;
    u8* words = "the pointer of a block is checked when it reads or writes memory that has been freed ";
    u8* packed = malloc(2u64 * size);
    u8* copy = malloc(size + 0u64);
    Finder finder;
    finder.text = malloc(size + 0u64);
    finder.size = size;
    u32 seed = 4;
    u32 from = 0;
    u64 checksum = 0u64;
    unsafe {
        for (u32 rounds = atoi(*(argv + 1)); rounds > 0; rounds--) {
            for (u32 i = 0; i < size; i++) {
                *(finder.text + i) = *(words + from);
                seed = seed * 1664525 + 1013904223;
                from = *(words + from) == ' ' ? (seed >> 8) % 84 : from + 1;
            }
            Bits out = { .bytes = packed; .at = 0; .count = 0; .held = 0u64; };
            Bits in = out;
            pack(&finder, &out);
            unpack(&in, copy, size);
            for (u32 i = 0; i < size; i++) { checksum = checksum * 31 + *(copy + i); }
            checksum += out.at;
        }
    }
    print_u64(checksum);
    free(packed);
    free(copy);
    free(finder.text);
    return 0;
}
