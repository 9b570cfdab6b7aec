// The functions of string.h and ctype.h.
#include "random.gh"

// Where a result points in the text, or -1 for null.
unsafe i64 place(u8* text, void* found)
{
    if (found == null) { return -1; }
    i64 index = 0;
    while (text + index != cast(u8*, found)) { index++; }
    return index;
}

i64 sign(i32 difference) { return difference < 0 ? -1 : difference > 0 ? 1 : 0; }

#define CASES(name, result) for (u32 i = 0; i < ROUNDS; i++) { prepare(a, b); u64 n = below(12); i32 c = cast(i32, one_of("ab\xe9" "x")) + 256 * cast(i32, below(3)) - 256; if (n == 3) { c = 0; } note(result); note_bytes(a, 32); } show_sum(name)

unsafe void prepare(u8* a, u8* b)
{
    memset(a, '.', 32);
    memset(b, ',', 32);
    fill(a, 14, "aaab\xe9");
    fill(b, 5, "aaab\xe9");
}

unsafe i64 duplicate(u8* text)
{
    u8* copy = cast(u8*, strdup(text));
    note_bytes(copy, cast(u32, strlen(text)) + 1);
    free(copy);
    return 0;
}

unsafe i32 main()
{
    u8* a = cast(u8*, malloc(32));
    u8* b = cast(u8*, realloc(malloc(1), 32));
    CASES("memcpy", place(a, memcpy(a + 1, b, n)));
    CASES("memmove", place(a, memmove(a + n % 5, a + 2, n)));
    CASES("memset", place(a, memset(a + 2, c, n)));
    CASES("memcmp", sign(memcmp(a, b, n)));
    CASES("memchr", place(a, memchr(a, c, n)));
    CASES("strlen", cast(i64, strlen(a)));
    CASES("strcmp", sign(strcmp(a, b)));
    CASES("strncmp", sign(strncmp(a, b, n % 4)));
    CASES("strcpy", place(a, strcpy(a + 3, b)));
    CASES("strncpy", place(a, strncpy(a + 1, b, n)));
    CASES("strcat", place(a, strcat(a, b)));
    CASES("strchr", place(a, strchr(a, c)));
    CASES("strrchr", place(a, strrchr(a, c)));
    CASES("strstr", place(a, strstr(a, b)));
    CASES("strdup", duplicate(a));
    for (i32 each = -128; each < 256; each++) {
        note(cast(i64, isdigit(each) != 0));
        note(cast(i64, isalpha(each) != 0));
        note(cast(i64, isalnum(each) != 0));
        note(cast(i64, isspace(each) != 0));
        note(toupper(each));
        note(tolower(each));
    }
    show_sum("ctype");
    free(a);
    free(b);
    return 0;
}
