// Writes a double's magnitude as C's %f, %e and %g do: from its exact decimal value, with ties rounded to even.

package gyoji.runtime;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;

final class FloatText {
  private FloatText() {}

  /** A NaN's sign is unspecified, so it is never shown. */
  static boolean isNegative(double value) {
    return Double.doubleToLongBits(value) < 0;
  }

  /** The style is f, e or g. `isAlternate` is printf's # flag. */
  static String of(double value, char style, int precision, boolean isAlternate) {
    if (Double.isNaN(value)) return "nan";
    if (Double.isInfinite(value)) return "inf";
    BigDecimal exact = new BigDecimal(Math.abs(value));
    if (style == 'f') return fixed(exact, precision, isAlternate);

    int digits = style == 'e' ? precision + 1 : Math.max(precision, 1);
    BigDecimal rounded = exact.round(new MathContext(digits, RoundingMode.HALF_EVEN));
    int exponent = rounded.precision() - rounded.scale() - 1;
    boolean isPlain = style == 'g' && exponent >= -4 && exponent < digits;
    BigDecimal shown = isPlain ? rounded : rounded.scaleByPowerOfTen(-exponent);
    int decimals = digits - 1 - (isPlain ? exponent : 0);
    if (style == 'g' && !isAlternate) decimals = Math.max(0, shown.stripTrailingZeros().scale());
    String number = fixed(shown, decimals, isAlternate);
    if (isPlain) return number;
    return number + (exponent < 0 ? "e-" : "e+") + (Math.abs(exponent) < 10 ? "0" : "") + Math.abs(exponent);
  }

  private static String fixed(BigDecimal value, int decimals, boolean keepsPoint) {
    // Decimals past the value's own are zeros, and a million of them are much cheaper as text.
    int computed = Math.min(decimals, Math.max(value.scale(), 0));
    String text = value.setScale(computed, RoundingMode.HALF_EVEN).toPlainString();
    boolean addsPoint = computed == 0 && (decimals > 0 || keepsPoint);
    return text + (addsPoint ? "." : "") + "0".repeat(decimals - computed);
  }
}
