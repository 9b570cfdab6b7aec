// printf: reads a format and matches its conversions with the arguments.

package gyoji.runtime;

import java.util.ArrayDeque;
import java.util.ArrayList;

/** Generated code adds each argument that follows the format, and then calls {@link #printf}. */
public final class Printf {
  private static final int WIDEST = 1 << 20;

  /** A Long is an integer, a Double a float, and an Integer a pointer. */
  private static final ArrayDeque<Object> ARGUMENTS = new ArrayDeque<>();

  /** Points to the next character of the format. */
  private int at;

  private Printf(int format) {
    at = format;
  }

  public static void addInteger(long value) {
    ARGUMENTS.add(value);
  }

  public static void addFloat(double value) {
    ARGUMENTS.add(value);
  }

  public static void addPointer(int value) {
    ARGUMENTS.add(value);
  }

  /** An argument that fits no conversion, such as a class. */
  public static void addOther() {
    ARGUMENTS.add(new Object());
  }

  public static int printf(int format) {
    // The whole format is read first, because a call that faults prints nothing.
    ArrayList<Conversion> conversions = new ArrayList<>();
    try {
      for (Printf reader = new Printf(format); reader.peek() != 0; ) conversions.add(reader.next());
    } finally {
      ARGUMENTS.clear();
    }
    int count = 0;
    for (Conversion conversion : conversions) count += conversion.print();
    return count;
  }

  private Conversion next() {
    Conversion conversion = new Conversion();
    if (!skip('%')) {
      conversion.letter = 's';
      conversion.text = at;
      while (peek() != 0 && peek() != '%') at++;
      conversion.textLength = at - conversion.text;
      return conversion;
    }
    while ("-+ #0".indexOf(peek()) >= 0) conversion.setFlag(Memory.getU8(at++));
    int width = number();
    if (width < 0) conversion.setFlag('-');
    conversion.width = Math.abs(width);
    if (skip('.')) conversion.precision = Math.max(number(), -1);
    if (width < -WIDEST || width > WIDEST || conversion.precision > WIDEST) {
      throw invalid("has a width or precision over " + WIDEST);
    }
    int start = at;
    conversion.bits = length();
    boolean hasLength = at != start;
    conversion.letter = peek();
    at++;
    readArgument(conversion, hasLength);
    return conversion;
  }

  private static void readArgument(Conversion conversion, boolean hasLength) {
    char letter = conversion.letter;
    if (hasLength && (letter == 'c' || letter == 's')) throw invalid("has a length on %" + letter);
    switch (letter) {
      case 'd', 'i', 'u', 'x', 'X', 'o', 'c' -> conversion.integer = take(Long.class, "an integer");
      case 'f', 'F', 'e', 'E', 'g', 'G' -> conversion.real = take(Double.class, "a float");
      case 's' -> {
        conversion.text = take(Integer.class, "a pointer");
        int most = conversion.precision < 0 ? Integer.MAX_VALUE : conversion.precision;
        conversion.textLength = Library.strnlen(conversion.text, most);
      }
      case '%' -> {}
      default -> throw invalid("has a conversion that is not supported");
    }
  }

  /** Digits, or a star for an argument. */
  private int number() {
    if (skip('*')) return take(Long.class, "an integer").intValue();
    int value = 0;
    for (; peek() >= '0' && peek() <= '9'; at++) value = Math.min(10 * value + peek() - '0', WIDEST + 1);
    return value;
  }

  /** The bits of the integer type that the length modifier names. */
  private int length() {
    if (skip('h')) return skip('h') ? 8 : 16;
    if (!skip('l')) return skip('z') || skip('j') || skip('t') || skip('L') ? 64 : 32;
    skip('l');
    return 64;
  }

  private char peek() {
    return (char) Memory.getU8(at);
  }

  private boolean skip(char wanted) {
    boolean isThere = peek() == wanted;
    if (isThere) at++;
    return isThere;
  }

  private static <T> T take(Class<T> kind, String description) {
    Object argument = ARGUMENTS.poll();
    if (!kind.isInstance(argument)) throw invalid("needs " + description + " where the call has none");
    return kind.cast(argument);
  }

  private static Fault invalid(String problem) {
    return new Fault("invalid-call", "printf's format " + problem);
  }
}
