// The C library, except for the heap and printf. Each function has its C name, and a pointer is an int.

package gyoji.runtime;

import java.util.Arrays;

public final class Library {
  /** Unwinds the program's calls. */
  static final class Exit extends RuntimeException {
    private static final long serialVersionUID = 1;

    final int status;

    Exit(int status) {
      super(null, null, false, false);
      this.status = status;
    }
  }

  private Library() {}

  public static int memcpy(int to, int from, long size) {
    return memmove(to, from, size);
  }

  public static int memmove(int to, int from, long size) {
    if (size == 0) return to;
    int source = Memory.indexOf("read", from, size);
    System.arraycopy(Memory.bytes, source, Memory.bytes, Memory.indexOf("write", to, size), (int) size);
    return to;
  }

  public static int memset(int to, int value, long size) {
    if (size == 0) return to;
    int start = Memory.indexOf("write", to, size);
    Arrays.fill(Memory.bytes, start, start + (int) size, (byte) value);
    return to;
  }

  public static int memcmp(int a, int b, long size) {
    if (size == 0) return 0;
    int first = Memory.indexOf("read", a, size);
    int second = Memory.indexOf("read", b, size);
    int at = Arrays.mismatch(Memory.bytes, first, first + (int) size, Memory.bytes, second, second + (int) size);
    return at < 0 ? 0 : Memory.getU8(a + at) - Memory.getU8(b + at);
  }

  public static long strlen(int text) {
    return strnlen(text, Integer.MAX_VALUE);
  }

  static int strnlen(int text, int most) {
    int length = 0;
    while (length < most && Memory.getI8(text + length) != 0) length++;
    return length;
  }

  public static int strcmp(int a, int b) {
    for (int at = 0; ; at++) {
      int character = Memory.getU8(a + at);
      int difference = character - Memory.getU8(b + at);
      if (difference != 0 || character == 0) return difference;
    }
  }

  public static int strcpy(int to, int from) {
    return memmove(to, from, strlen(from) + 1);
  }

  /** As in glibc, this is strtol, which stops at the ends of a long's range, cast to an int. */
  public static int atoi(int text) {
    int at = text;
    while (Memory.getU8(at) == ' ' || Memory.getU8(at) >= '\t' && Memory.getU8(at) <= '\r') at++;
    boolean isNegative = Memory.getU8(at) == '-';
    if (isNegative || Memory.getU8(at) == '+') at++;
    long value = 0;
    for (int digit; (digit = Memory.getU8(at) - '0') >= 0 && digit <= 9; at++) {
      if (value > (Long.MAX_VALUE - digit) / 10) return (int) (isNegative ? Long.MIN_VALUE : Long.MAX_VALUE);
      value = 10 * value + digit;
    }
    return (int) (isNegative ? -value : value);
  }

  public static long read(int descriptor, int to, long size) {
    if (descriptor < 0 || descriptor > 2) return -1;
    return size == 0 ? 0 : Io.read(Memory.bytes, Memory.indexOf("write", to, size), (int) size);
  }

  public static long write(int descriptor, int from, long size) {
    if (descriptor < 0 || descriptor > 2) return -1;
    if (size != 0) Io.write(Math.max(descriptor, 1), Memory.bytes, Memory.indexOf("read", from, size), (int) size);
    return size;
  }

  public static int getchar() {
    return Io.read();
  }

  public static int putchar(int character) {
    Io.print(character);
    return character & 0xff;
  }

  public static int puts(int text) {
    long length = write(1, text, strlen(text));
    Io.print('\n');
    return (int) length + 1;
  }

  public static void exit(int status) {
    throw new Exit(status);
  }

  public static void abort() {
    throw new Fault("abort", "the program called abort");
  }

  public static double sqrt(double value) {
    return Math.sqrt(value);
  }

  public static void print_value(int value) {
    print_u32(value);
  }

  public static void print_u32(int value) {
    print_i64(value & 0xffffffffL);
  }

  public static void print_u64(long value) {
    Io.print(Long.toUnsignedString(value) + "\n");
  }

  public static void print_i32(int value) {
    print_i64(value);
  }

  public static void print_i64(long value) {
    Io.print(value + "\n");
  }

  public static void print_f32(float value) {
    printFloat(value, 9);
  }

  public static void print_f64(double value) {
    printFloat(value, 17);
  }

  private static void printFloat(double value, int precision) {
    Io.print((FloatText.isNegative(value) ? "-" : "") + FloatText.of(value, 'g', precision, false) + "\n");
  }
}
