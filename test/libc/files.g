// open, read, write, lseek and close, in an empty folder.
#include <libc.gh>

#define SHOW(call) printf("%d: %ld\n", ++step, cast(i64, call))

unsafe void show_file(u8* name)
{
    u8* text = cast(u8*, calloc(64, 1));
    i32 file = open(name, O_RDONLY);
    i64 count = read(file, text, 63);
    for (i64 i = 0; i < count; i++) { putchar(text[i] == 0 ? '~' : text[i]); }
    printf(" (%ld, then %ld)\n", count, read(file, text, 1));
    close(file);
    free(text);
}

unsafe i32 main()
{
    i32 step = 0;
    u8* text = cast(u8*, calloc(16, 1));
    SHOW(open("a", O_RDONLY));
    SHOW(open("a", O_WRONLY | O_CREAT, 420));
    SHOW(write(3, "hello, world", 12)); SHOW(read(3, text, 1)); SHOW(write(3, "", 0));
    SHOW(lseek(3, -5, SEEK_CUR)); SHOW(dprintf(3, "%s!", "W")); SHOW(lseek(3, 2, SEEK_END)); SHOW(write(3, "x", 1));
    SHOW(lseek(3, -1, SEEK_SET)); SHOW(lseek(3, 0, 77)); SHOW(lseek(3, 0, SEEK_CUR));
    show_file("a");
    SHOW(open("./a", O_RDWR | O_APPEND)); SHOW(read(4, text, 5)); SHOW(write(4, "+", 1)); SHOW(lseek(4, 0, SEEK_CUR));
    SHOW(close(3)); SHOW(close(3)); SHOW(write(3, "x", 1)); SHOW(read(-1, text, 1)); SHOW(lseek(3, 0, SEEK_SET));
    SHOW(open("a", O_RDONLY)); SHOW(write(3, "x", 1)); SHOW(lseek(3, 100, SEEK_SET)); SHOW(read(3, text, 1));
    SHOW(open("a", O_WRONLY | O_APPEND)); SHOW(write(5, "end", 3)); SHOW(lseek(5, 0, SEEK_CUR));
    show_file("a");
    SHOW(open("a", O_WRONLY | O_TRUNC));
    show_file("a");
    SHOW(open("a", O_WRONLY | O_CREAT | 128, 420)); SHOW(open("caf\xc3\xa9 \xff%41", O_RDONLY | O_CREAT, 384));
    SHOW(open("a/", O_RDONLY)); SHOW(open("a/b", O_RDWR | O_CREAT, 420)); SHOW(open("none/../a", O_RDONLY)); SHOW(open("", O_RDONLY));
    SHOW(open(".", O_WRONLY)); SHOW(open(".", O_RDONLY)); SHOW(read(8, text, 1)); SHOW(open("new/", O_WRONLY | O_CREAT, 420));

    // The lowest free descriptor is the next, so a file can take the place of a standard stream.
    write(6, "in", 2);
    SHOW(close(0)); SHOW(open("a", O_RDONLY)); SHOW(getchar());
    close(1);
    i32 output = open("b", O_RDWR | O_CREAT, 420);
    printf("to %d", output);
    putchar('!');
    lseek(1, 0, SEEK_SET);
    i64 count = read(1, text, 15);
    free(text);
    return cast(i32, count);
}
