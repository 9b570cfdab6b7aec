// The conversion of a printf format that is being printed: its flags, width and precision, and how a number looks.

package gyoji.runtime;

import java.util.Locale;

final class Conversion {
  static final int LEFT = 1;
  static final int ZEROS = 2;
  static final int ALTERNATE = 4;
  static final int SIGN = 8;
  static final int SPACE = 16;
  private static final double[] POWERS_OF_TEN = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12};

  static int flags;
  static int width;
  /** Negative if there is none. */
  static int precision;

  private Conversion() {}

  /** 0 for a character that is no flag. */
  static int flagOf(int character) {
    return switch (character) {
      case '-' -> LEFT;
      case '0' -> ZEROS;
      case '#' -> ALTERNATE;
      case '+' -> SIGN;
      case ' ' -> SPACE;
      default -> 0;
    };
  }

  /** `bits` is the size of the type that the integer is cast to. */
  static void addInteger(long integer, char letter, int bits) {
    boolean isSigned = letter == 'd' || letter == 'i';
    int unused = 64 - bits;
    long value = isSigned ? integer << unused >> unused : integer << unused >>> unused;
    int radix = letter == 'o' ? 8 : letter == 'x' || letter == 'X' ? 16 : 10;
    int start = Text.length;
    if (isSigned) addSign(value < 0);
    if ((flags & ALTERNATE) != 0 && radix == 16 && value != 0) Text.add("0" + letter);
    int digits = Text.length;
    Text.addDigits(isSigned ? Math.abs(value) : value, radix, precision < 0 ? 1 : precision, letter == 'X' ? 'A' : 'a');
    if ((flags & ALTERNATE) != 0 && radix == 8 && (digits == Text.length || Text.bytes[digits] != '0')) {
      Text.insert(digits, 1, '0');
    }
    if (precision < 0) padWithZeros(start, digits);
  }

  static void addFloat(double value, char letter) {
    int decimals = precision < 0 ? 6 : precision;
    char style = (char) (letter | 0x20);
    boolean isAlternate = (flags & ALTERNATE) != 0;
    int start = Text.length;
    addSign(FloatText.isNegative(value));
    int digits = Text.length;
    // Rounding never carries a product across a half, so only one that ends in exactly a half needs exact arithmetic.
    double scaled = style == 'f' && decimals < POWERS_OF_TEN.length ? Math.abs(value) * POWERS_OF_TEN[decimals] : Double.NaN;
    if (scaled < 0x1p51 && scaled - (long) scaled != 0.5) {
      Text.addDigits(Math.round(scaled), 10, decimals + 1, 'a');
      if (decimals > 0 || isAlternate) Text.insert(Text.length - decimals, 1, '.');
    } else {
      String shown = FloatText.of(value, style, decimals, isAlternate);
      Text.add(letter == style ? shown : shown.toUpperCase(Locale.ROOT));
    }
    if (Double.isFinite(value)) padWithZeros(start, digits);
  }

  /** Brings the text from `start` on up to the width. */
  static void padWithSpaces(int start) {
    Text.insert((flags & LEFT) != 0 ? Text.length : start, start + width - Text.length, ' ');
  }

  private static void padWithZeros(int start, int digits) {
    if ((flags & (ZEROS | LEFT)) == ZEROS) Text.insert(digits, start + width - Text.length, '0');
  }

  private static void addSign(boolean isNegative) {
    if (isNegative || (flags & (SIGN | SPACE)) != 0) Text.add(isNegative ? '-' : (flags & SIGN) != 0 ? '+' : ' ');
  }
}
