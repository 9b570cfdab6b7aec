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

  /** Drops the arguments that no conversion has taken. */
  static void reset() {
    ARGUMENTS.clear();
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
    for (Printf reader = new Printf(format); reader.peek() != 0; ) conversions.add(reader.next());
    reset();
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
    String length = length();
    conversion.bits = length.isEmpty() ? 32 : length.equals("h") ? 16 : length.equals("hh") ? 8 : 64;
    conversion.letter = peek();
    at++;
    if (!suits(length, conversion.letter)) throw invalid("has a length that doesn't suit its conversion");
    readArgument(conversion);
    return conversion;
  }

  private static boolean suits(String length, char letter) {
    if (length.isEmpty() || letter == '%') return true;
    if ("fFeEgG".indexOf(letter) >= 0) return length.equalsIgnoreCase("l");
    return letter != 'c' && letter != 's' && !length.equals("L");
  }

  private static void readArgument(Conversion conversion) {
    switch (conversion.letter) {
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

  private String length() {
    char letter = peek();
    if ("hlzjtL".indexOf(letter) < 0) return "";
    at++;
    return String.valueOf(letter).repeat((letter == 'h' || letter == 'l') && skip(letter) ? 2 : 1);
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
