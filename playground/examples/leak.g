// A leak. A Text frees its bytes in the
// end, but set forgets those that it
// replaces. Run it to see what is lost.
#include <libc.gh>

class Text {
    u8* bytes;

    void set(u8* value);
    ~Text();
};

void Text::set(u8* value)
{
    // The mend: free(bytes);
    bytes = strdup(value);
}

Text::~Text()
{
    free(bytes);
}

i32 main()
{
    Text rank = { .bytes = null; };
    rank.set("sekiwake");
    rank.set("yokozuna");
    printf("promoted to %s\n", rank.bytes);
    return 0;
}
