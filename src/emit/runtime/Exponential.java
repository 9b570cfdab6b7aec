// exp, log and pow, step for step as in src/libc/math/exponential.ts, which explains them. The results must be equal.

package gyoji.runtime;

import static gyoji.runtime.DoubleDouble.productError;
import static gyoji.runtime.DoubleDouble.scale;
import static gyoji.runtime.DoubleDouble.sumError;

public final class Exponential {
  private static final double LN2_HIGH = 0.6931471805437468;
  private static final double LN2_LOW = 1.619851018665656e-11;
  private static final DoubleDouble LN2 = new DoubleDouble(0.6931471805599453, 2.3190468138462996e-17);
  private static final DoubleDouble[] POWERS = new DoubleDouble[64];
  private static final DoubleDouble[] LOGARITHMS = new DoubleDouble[193];

  private Exponential() {}

  public static double exp(double x) {
    return expOf(x, 0);
  }

  public static double log(double x) {
    if (x > 0 && x < Double.POSITIVE_INFINITY) return logOf(x).high;
    return x == 0 ? Double.NEGATIVE_INFINITY : x < 0 ? Double.NaN : x;
  }

  public static double pow(double x, double y) {
    if (x == 1 || y == 0) return 1;
    if (Double.isNaN(x) || Double.isNaN(y) || x < 0 && Double.isFinite(x) && y != Math.floor(y)) return Double.NaN;
    double magnitude = powerOfMagnitude(Math.abs(x), y);
    return FloatText.isNegative(x) && Math.abs(y) % 2 == 1 ? -magnitude : magnitude;
  }

  private static double powerOfMagnitude(double x, double y) {
    if (x == 1) return 1;
    if (x == 0 || Double.isInfinite(x) || Math.abs(y) > 1e20) return x > 1 == y > 0 ? Double.POSITIVE_INFINITY : 0;
    if (y == 2) return x * x;
    if (y == 0.5) return Math.sqrt(x);
    DoubleDouble logarithm = logOf(x);
    double product = logarithm.high * y;
    return expOf(product, productError(logarithm.high, y, product) + logarithm.low * y);
  }

  private static double expOf(double high, double low) {
    if (!(Math.abs(high) < 746)) return high > 0 ? Double.POSITIVE_INFINITY : high < 0 ? 0 : Double.NaN;
    int k = (int) Math.floor(high * (64 / LN2_HIGH) + 0.5);
    double roughly = high - k * (LN2_HIGH / 64);
    double correction = low - k * (LN2_LOW / 64);
    double r = roughly + correction;
    double higherTerms = r * r * (1d / 2 + r * (1d / 6 + r * (1d / 24 + r * (1d / 120 + r * (1d / 720 + r / 5040)))));
    double rest = sumError(roughly, correction, r) * (1 + r) + higherTerms;
    if (POWERS[k & 63] == null) POWERS[k & 63] = powerEntry(k & 63);
    DoubleDouble entry = POWERS[k & 63];
    double product = entry.high * r;
    double sum = entry.high + product;
    double errors = sumError(entry.high, product, sum) + productError(entry.high, r, product);
    return scale(sum + (errors + entry.low * (1 + r) + entry.high * rest), k >> 6);
  }

  private static DoubleDouble logOf(double x) {
    int lift = x < 1e-300 ? 100 : 0;
    int exponent = Math.getExponent(scale(x, lift)) - lift;
    double m = scale(x, -exponent);
    if (m >= 1.5) {
      m /= 2;
      exponent++;
    }
    int j = (int) Math.floor(m * 128 + 0.5);
    DoubleDouble ratio = new DoubleDouble(m - j / 128d).over(new DoubleDouble(m, j / 128d));
    double square = ratio.high * ratio.high;
    double higherTerms = ratio.high * square * (1d / 3 + square * (1d / 5 + square * (1d / 7)));
    if (LOGARITHMS[j] == null) LOGARITHMS[j] = logarithmEntry(j);
    return new DoubleDouble(exponent * LN2_HIGH, exponent * LN2_LOW)
        .plus(LOGARITHMS[j])
        .plus(new DoubleDouble(2 * ratio.high, 2 * (ratio.low + higherTerms)));
  }

  private static DoubleDouble powerEntry(int j) {
    return DoubleDouble.series(new DoubleDouble(1), LN2.times(new DoubleDouble(j / 64d)), n -> 1, n -> n);
  }

  private static DoubleDouble logarithmEntry(int j) {
    DoubleDouble ratio = new DoubleDouble(j - 128).over(new DoubleDouble(j + 128));
    return DoubleDouble.series(ratio.plus(ratio), ratio.times(ratio), n -> 2 * n - 1, n -> 2 * n + 1);
  }
}
