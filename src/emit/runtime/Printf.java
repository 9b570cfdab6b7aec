// printf and its kin: reads a format and matches its conversions with the arguments.

package gyoji.runtime;

import java.util.Arrays;

/** Generated code adds each argument that follows the format, and then calls the function. */
public final class Printf {
  private static final int WIDEST = 1 << 20;
  private static final String INTEGER = "an integer";
  private static final String FLOAT = "a float";
  private static final String POINTER = "a pointer";

  /** By argument: one of the three above or null, and its bits. */
  private static String[] kinds = new String[16];
  private static long[] values = new long[16];
  private static int count;
  private static int taken;
  /** Points to the next character of the format. */
  private static int at;

  private Printf() {}

  /** Drops the arguments. */
  static void reset() {
    count = 0;
  }

  public static void addInteger(long value) {
    add(INTEGER, value);
  }

  public static void addFloat(double value) {
    add(FLOAT, Double.doubleToRawLongBits(value));
  }

  public static void addPointer(int value) {
    add(POINTER, value);
  }

  /** An argument that fits no conversion, such as a class. */
  public static void addOther() {
    add(null, 0);
  }

  public static int printf(int format) {
    format(1, format);
    Text.writeTo(1);
    return Text.length;
  }

  public static int dprintf(int descriptor, int format) {
    format(2, format);
    return Text.writeTo(descriptor);
  }

  public static int snprintf(int to, long size, int format) {
    format(3, format);
    if (size == 0) return Text.length;
    int kept = Math.min(Strings.clamp(size) - 1, Text.length);
    System.arraycopy(Text.bytes, 0, Memory.bytes, Memory.indexOf("write", Checks.argument(1, to), kept + 1), kept);
    Memory.putByte(to + kept, 0);
    return Text.length;
  }

  private static void add(String kind, long bits) {
    if (count == values.length) {
      kinds = Arrays.copyOf(kinds, 2 * count);
      values = Arrays.copyOf(values, 2 * count);
    }
    kinds[count] = kind;
    values[count++] = bits;
  }

  /** The whole text is made first, because a call that faults prints nothing. The format is argument `number`. */
  private static void format(int number, int format) {
    Text.length = taken = 0;
    at = Checks.argument(number, format);
    for (int character; (character = Memory.getU8(at++)) != 0; ) {
      if (character == '%') convert(number);
      else Text.add(character);
    }
    reset();
  }

  private static void convert(int formatNumber) {
    readFields();
    int length = "hlzjtL".indexOf(peek()) < 0 ? 0 : Memory.getU8(at++);
    boolean isDoubled = (length == 'h' || length == 'l') && skip(length);
    char letter = (char) Memory.getU8(at++);
    int start = Text.length;
    switch (letter) {
      case 'd', 'i', 'u', 'x', 'X', 'o' -> {
        requireLength(length != 'L');
        Conversion.addInteger(take(INTEGER), letter, length == 0 ? 32 : length != 'h' ? 64 : isDoubled ? 8 : 16);
      }
      case 'f', 'F', 'e', 'E', 'g', 'G' -> {
        requireLength(length == 0 || length == 'L' || length == 'l' && !isDoubled);
        Conversion.addFloat(Double.longBitsToDouble(take(FLOAT)), letter);
      }
      case 'c' -> {
        requireLength(length == 0);
        Text.add((int) take(INTEGER));
      }
      case 's' -> {
        requireLength(length == 0);
        int text = (int) take(POINTER);
        int most = Conversion.precision < 0 ? Integer.MAX_VALUE : Conversion.precision;
        Text.addMemory(text, Strings.lengthOf(formatNumber + taken, text, most));
      }
      case '%' -> {
        Text.add('%');
        return;
      }
      default -> throw invalid("has a conversion that is not supported");
    }
    Conversion.padWithSpaces(start);
  }

  /** The flags, the width and the precision. */
  private static void readFields() {
    int flags = 0;
    for (int flag; (flag = Conversion.flagOf(peek())) != 0; at++) flags |= flag;
    int width = number();
    Conversion.flags = width < 0 ? flags | Conversion.LEFT : flags;
    Conversion.width = Math.abs(width);
    Conversion.precision = skip('.') ? number() : -1;
    if (width < -WIDEST || width > WIDEST || Conversion.precision > WIDEST) {
      throw invalid("has a width or precision over " + WIDEST);
    }
  }

  /** Digits, or a star for an argument. */
  private static int number() {
    if (skip('*')) return (int) take(INTEGER);
    int value = 0;
    for (int digit; (digit = peek() - '0') >= 0 && digit <= 9; at++) value = Math.min(10 * value + digit, WIDEST + 1);
    return value;
  }

  private static int peek() {
    return Memory.getU8(at);
  }

  private static boolean skip(int wanted) {
    boolean isThere = peek() == wanted;
    if (isThere) at++;
    return isThere;
  }

  private static long take(String kind) {
    if (taken == count || !kind.equals(kinds[taken])) throw invalid("needs " + kind + " where the call has none");
    return values[taken++];
  }

  private static void requireLength(boolean suits) {
    if (!suits) throw invalid("has a length that doesn't suit its conversion");
  }

  private static Fault invalid(String problem) {
    return new Fault("invalid-call", "printf's format " + problem);
  }
}
