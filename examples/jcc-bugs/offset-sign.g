void print_u8(u8 value);
u8* calloc(u64 count, u64 size);
u32 main() {
    u8* p = calloc(50000u64, 1u64);
    unsafe { *(p + 40000) = 'a'; print_u8(*(p + 40000u16)); }
    return 0;
}
