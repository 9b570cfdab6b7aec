// Standard input. This draws how often
// each vowel occurs in it.
#include <libc.gh>

u32[256] counts;

void draw(u8 letter)
{
    printf("%c %3u ", letter, counts[letter]);
    for (u32 i = 0; i < counts[letter]; i++) {
        putchar('#');
    }
    putchar('\n');
}

i32 main()
{
    for (i32 c = getchar(); c >= 0; c = getchar()) {
        counts[cast(u8, tolower(c))] += 1;
    }
    draw('a');
    draw('e');
    draw('i');
    draw('o');
    draw('u');
    return 0;
}
