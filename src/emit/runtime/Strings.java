// The functions of string.h. Each has its C name, and a pointer is an int.

package gyoji.runtime;

import static gyoji.runtime.Checks.argument;

import java.util.Arrays;

public final class Strings {
  private Strings() {}

  public static int memcpy(int to, int from, long size) {
    return memmove(to, from, size);
  }

  public static int memmove(int to, int from, long size) {
    if (size == 0) return to;
    int source = Memory.indexOf("read", argument(2, from), size);
    System.arraycopy(Memory.bytes, source, Memory.bytes, Memory.indexOf("write", argument(1, to), size), (int) size);
    return to;
  }

  public static int memset(int to, int value, long size) {
    if (size == 0) return to;
    int start = Memory.indexOf("write", argument(1, to), size);
    Arrays.fill(Memory.bytes, start, start + (int) size, (byte) value);
    return to;
  }

  public static int memcmp(int a, int b, long size) {
    if (size == 0) return 0;
    int first = Memory.indexOf("read", argument(1, a), size);
    int second = Memory.indexOf("read", argument(2, b), size);
    int at = Arrays.mismatch(Memory.bytes, first, first + (int) size, Memory.bytes, second, second + (int) size);
    return at < 0 ? 0 : Memory.getU8(a + at) - Memory.getU8(b + at);
  }

  public static int memchr(int start, int wanted, long size) {
    if (size != 0) argument(1, start);
    for (int at = 0, most = clamp(size); at < most; at++) if (Memory.getI8(start + at) == (byte) wanted) return start + at;
    return 0;
  }

  public static long strlen(int text) {
    return lengthOf(1, text, Integer.MAX_VALUE);
  }

  public static int strcmp(int a, int b) {
    return strncmp(a, b, Integer.MAX_VALUE);
  }

  public static int strncmp(int a, int b, long size) {
    if (size == 0) return 0;
    argument(1, a);
    argument(2, b);
    for (int at = 0, last = clamp(size) - 1; ; at++) {
      int character = Memory.getU8(a + at);
      int difference = character - Memory.getU8(b + at);
      if (difference != 0 || character == 0 || at == last) return difference;
    }
  }

  public static int strcpy(int to, int from) {
    return memmove(to, from, lengthOf(2, from, Integer.MAX_VALUE) + 1);
  }

  public static int strncpy(int to, int from, long size) {
    int length = lengthOf(2, from, clamp(size));
    memmove(to, from, length);
    memset(to + length, 0, size - length);
    return to;
  }

  public static int strcat(int to, int from) {
    strcpy(to + (int) strlen(to), from);
    return to;
  }

  public static int strchr(int text, int wanted) {
    for (int at = argument(1, text); ; at++) {
      if (Memory.getI8(at) == (byte) wanted) return at;
      if (Memory.getI8(at) == 0) return 0;
    }
  }

  public static int strrchr(int text, int wanted) {
    for (int at = (int) strlen(text); at >= 0; at--) if (Memory.getI8(text + at) == (byte) wanted) return text + at;
    return 0;
  }

  /** Knuth, Morris and Pratt's search. */
  public static int strstr(int text, int needle) {
    int length = lengthOf(2, needle, Integer.MAX_VALUE);
    if (length == 0) return text;
    // By the length of a partial match, the length of the longest shorter one that ends with it.
    int[] fallbacks = new int[length + 1];
    for (int at = 1; at < length; at++) {
      fallbacks[at + 1] = extend(needle, fallbacks, fallbacks[at], Memory.getI8(needle + at));
    }
    for (int at = argument(1, text), matched = 0; Memory.getI8(at) != 0; at++) {
      matched = extend(needle, fallbacks, matched, Memory.getI8(at));
      if (matched == length) return at + 1 - length;
    }
    return 0;
  }

  private static int extend(int needle, int[] fallbacks, int matched, int character) {
    while (matched > 0 && Memory.getI8(needle + matched) != character) matched = fallbacks[matched];
    return Memory.getI8(needle + matched) == character ? matched + 1 : 0;
  }

  public static int strdup(int text) {
    long size = strlen(text) + 1;
    int block = Heap.malloc(size);
    return block == 0 ? 0 : memmove(block, text, size);
  }

  /** Of the string that is that argument of the call, counting from 1. It reads no more than `most` bytes. */
  static int lengthOf(int number, int text, int most) {
    if (most > 0) argument(number, text);
    int length = 0;
    while (length < most && Memory.getI8(text + length) != 0) length++;
    return length;
  }

  /** An unsigned size as an int. No range is longer than the largest. */
  static int clamp(long size) {
    return size < 0 ? Integer.MAX_VALUE : (int) Math.min(size, Integer.MAX_VALUE);
  }
}
