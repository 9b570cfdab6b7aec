// One conversion of a printf format, with its argument, and how it prints.

package gyoji.runtime;

import java.util.Locale;

final class Conversion {
  char letter;
  int width;
  /** -1 if there is none. */
  int precision = -1;
  /** The size of the type that an integer is cast to. */
  int bits;

  long integer;
  double real;
  int text;
  int textLength;

  private boolean alignsLeft;
  private boolean padsWithZeros;
  private boolean isAlternate;
  private String positiveSign = "";

  void setFlag(int flag) {
    switch (flag) {
      case '-' -> alignsLeft = true;
      case '0' -> padsWithZeros = true;
      case '#' -> isAlternate = true;
      case '+' -> positiveSign = "+";
      default -> positiveSign = positiveSign.isEmpty() ? " " : positiveSign;
    }
  }

  /** Gives the number of bytes. */
  int print() {
    return switch (letter) {
      case '%' -> printText("%");
      case 's' -> printString();
      case 'c' -> printPadded("", String.valueOf((char) (integer & 0xff)), false);
      case 'd', 'i', 'u', 'x', 'X', 'o' -> printInteger();
      default -> printFloat();
    };
  }

  private int printString() {
    String padding = " ".repeat(Math.max(0, width - textLength));
    if (!alignsLeft) Io.print(padding);
    Library.write(1, text, textLength);
    if (alignsLeft) Io.print(padding);
    return textLength + padding.length();
  }

  private int printInteger() {
    boolean isSigned = letter == 'd' || letter == 'i';
    int unused = 64 - bits;
    long value = isSigned ? integer << unused >> unused : integer << unused >>> unused;
    int radix = letter == 'o' ? 8 : letter == 'x' || letter == 'X' ? 16 : 10;
    String digits = value == 0 && precision == 0 ? "" : Long.toUnsignedString(isSigned ? Math.abs(value) : value, radix);
    if (precision > digits.length()) digits = "0".repeat(precision - digits.length()) + digits;
    if (isAlternate && radix == 8 && !digits.startsWith("0")) digits = "0" + digits;
    String prefix = "";
    if (isSigned) prefix = value < 0 ? "-" : positiveSign;
    if (isAlternate && radix == 16 && value != 0) prefix = "0x";
    return printPadded(prefix, digits, padsWithZeros && precision < 0);
  }

  private int printFloat() {
    String digits = FloatText.of(real, Character.toLowerCase(letter), precision < 0 ? 6 : precision, isAlternate);
    return printPadded(FloatText.isNegative(real) ? "-" : positiveSign, digits, padsWithZeros && Double.isFinite(real));
  }

  private int printPadded(String prefix, String body, boolean withZeros) {
    int missing = Math.max(0, width - prefix.length() - body.length());
    if (alignsLeft) return printText(prefix + body + " ".repeat(missing));
    return printText(withZeros ? prefix + "0".repeat(missing) + body : " ".repeat(missing) + prefix + body);
  }

  private int printText(String shown) {
    Io.print(Character.isUpperCase(letter) ? shown.toUpperCase(Locale.ROOT) : shown);
    return shown.length();
  }
}
