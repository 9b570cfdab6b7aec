// Literals that jcc dumps raw, and that look like the dump's own punctuation.
i32 putchar(u8 c);
i32 puts(u8* s);
u32 main(u32 argc, u8** argv) {
    putchar(')'); putchar(' '); putchar('@'); putchar('}'); putchar('/'); putchar('"'); putchar('\r'); putchar('\n');
    puts(""); puts(" "); puts("a ) // b @c:1 é");
    return 0;
}
