// Reads numbers from text, as strtol and its kin do, and tells the kinds of characters.

package gyoji.runtime;

import static gyoji.runtime.Checks.argument;

import java.nio.charset.StandardCharsets;

public final class Numbers {
  /** Points to the next character. */
  private int at;
  private final boolean isNegative;

  /** Reads the spaces and the sign. */
  private Numbers(int text) {
    at = argument(1, text);
    while (isspace(Memory.getU8(at)) != 0) at++;
    isNegative = skip("-");
    if (!isNegative) skip("+");
  }

  public static int atoi(int text) {
    return (int) strtol(text, 0, 10);
  }

  public static long strtol(int text, int end, int base) {
    return parseInteger(text, end, base, true);
  }

  public static long strtoul(int text, int end, int base) {
    return parseInteger(text, end, base, false);
  }

  public static double strtod(int text, int end) {
    Numbers reader = new Numbers(text);
    int start = reader.at;
    double magnitude = reader.readMagnitude();
    storeEnd(end, reader.at == start ? text : reader.at);
    return reader.isNegative && reader.at != start ? -magnitude : magnitude;
  }

  public static int isdigit(int character) {
    return character >= '0' && character <= '9' ? 1 : 0;
  }

  public static int isalpha(int character) {
    return (character | 0x20) >= 'a' && (character | 0x20) <= 'z' ? 1 : 0;
  }

  public static int isalnum(int character) {
    return isdigit(character) | isalpha(character);
  }

  public static int isspace(int character) {
    return character == ' ' || character >= '\t' && character <= '\r' ? 1 : 0;
  }

  public static int toupper(int character) {
    return isalpha(character) != 0 ? character & ~0x20 : asUnsigned(character);
  }

  public static int tolower(int character) {
    return isalpha(character) != 0 ? character | 0x20 : asUnsigned(character);
  }

  /** As in glibc, a negative char other than EOF gives the byte that it stands for. */
  private static int asUnsigned(int character) {
    return character >= -128 && character < -1 ? character & 0xff : character;
  }

  private static long parseInteger(int text, int end, int base, boolean isSigned) {
    if (base < 0 || base == 1 || base > 36) return 0;
    Numbers reader = new Numbers(text);
    int radix = reader.readPrefix(base);
    int start = reader.at;
    long most = isSigned ? reader.isNegative ? Long.MIN_VALUE : Long.MAX_VALUE : -1;
    long value = 0;
    boolean overflows = false;
    for (int digit; (digit = digitAt(reader.at)) < radix; reader.at++) {
      // Java 17 divides unsigned longs slowly, and a value below 2^57 has room for any digit.
      overflows |= value >>> 57 != 0 && Long.compareUnsigned(value, Long.divideUnsigned(most - digit, radix)) > 0;
      value = value * radix + digit;
    }
    storeEnd(end, reader.at == start ? text : reader.at);
    return overflows ? most : reader.isNegative ? -value : value;
  }

  /** Gives the radix. */
  private int readPrefix(int base) {
    int start = at;
    if ((base == 0 || base == 16) && skip("0x") && digitAt(at) < 16) return 16;
    at = start;
    return base != 0 ? base : Memory.getU8(at) == '0' ? 8 : 10;
  }

  /** Stays where it is if there is no number. */
  private double readMagnitude() {
    int start = at;
    if (skip("infinity") || skip("inf")) return Double.POSITIVE_INFINITY;
    if (skip("nan")) {
      if (skip("(")) while (digitAt(at) < 36 || Memory.getU8(at) == '_') at++;
      if (at == start + 3 || !skip(")")) at = start + 3;
      return Double.NaN;
    }
    // Java's form of a hexadecimal float must have an exponent.
    if (skip("0x") && skipDigits(16)) return Double.parseDouble(skipExponent("p") ? textFrom(start) : textFrom(start) + "p0");
    at = start;
    if (!skipDigits(10)) return 0;
    skipExponent("e");
    return Double.parseDouble(textFrom(start));
  }

  /** At least one digit, with at most one point. */
  private boolean skipDigits(int radix) {
    int start = at;
    while (digitAt(at) < radix) at++;
    int points = skip(".") ? 1 : 0;
    while (digitAt(at) < radix) at++;
    if (at - start == points) at = start;
    return at != start;
  }

  private boolean skipExponent(String letter) {
    int start = at;
    if (!skip(letter)) return false;
    if (!skip("-")) skip("+");
    if (digitAt(at) >= 10) at = start;
    else while (digitAt(at) < 10) at++;
    return at != start;
  }

  /** The word is in lower case, and the text in any. */
  private boolean skip(String word) {
    for (int i = 0; i < word.length(); i++) if (tolower(Memory.getU8(at + i)) != word.charAt(i)) return false;
    at += word.length();
    return true;
  }

  private String textFrom(int start) {
    return new String(Memory.bytes, start - Memory.ORIGIN, at - start, StandardCharsets.ISO_8859_1);
  }

  /** 36 for a character that is a digit in no base. */
  private static int digitAt(int pointer) {
    int character = Memory.getU8(pointer);
    return isdigit(character) != 0 ? character - '0' : isalpha(character) != 0 ? tolower(character) - 'a' + 10 : 36;
  }

  private static void storeEnd(int end, int pointer) {
    if (end != 0) Memory.putPointer(argument(2, end), pointer);
  }
}
