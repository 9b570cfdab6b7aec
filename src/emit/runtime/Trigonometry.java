// sin, cos and atan2, step for step as in src/libc/math/trigonometry.ts, which explains them. The results must be equal.

package gyoji.runtime;

import static gyoji.runtime.DoubleDouble.productError;
import static gyoji.runtime.DoubleDouble.scale;
import static gyoji.runtime.DoubleDouble.series;
import static gyoji.runtime.DoubleDouble.sumError;

import java.math.BigDecimal;
import java.math.BigInteger;

public final class Trigonometry {
  private static final DoubleDouble HALF_PI = new DoubleDouble(1.5707963267948966, 6.123233995736766e-17);
  private static final DoubleDouble PI = HALF_PI.plus(HALF_PI);
  private static final double HALF_PI_HIGH = 1.5707963267341256;
  private static final double HALF_PI_MIDDLE = 6.077100506303966e-11;
  private static final double HALF_PI_LOW = 2.0222662487959506e-21;
  private static final int EXACT_BITS = 1300;

  private static final DoubleDouble[] SINES = new DoubleDouble[52];
  private static final DoubleDouble[] COSINES = new DoubleDouble[52];
  private static final DoubleDouble[] ARCTANGENTS = new DoubleDouble[65];
  private static BigInteger exactHalfPi;

  private Trigonometry() {}

  public static double sin(double x) {
    if (Math.abs(x) < 1e-9) return x;
    return x < 0 ? -sineAfter(-x, 0) : sineAfter(x, 0);
  }

  public static double cos(double x) {
    return Math.abs(x) < 1e-9 ? 1 : sineAfter(Math.abs(x), 1);
  }

  public static double atan2(double y, double x) {
    if (Double.isNaN(x) || Double.isNaN(y)) return Double.NaN;
    boolean isSteep = Math.abs(y) > Math.abs(x);
    DoubleDouble angle =
        isSteep ? HALF_PI.minus(arctangent(Math.abs(x), Math.abs(y))) : arctangent(Math.abs(y), Math.abs(x));
    if (FloatText.isNegative(x)) angle = PI.minus(angle);
    return FloatText.isNegative(y) ? -angle.high : angle.high;
  }

  private static double sineAfter(double x, int quarters) {
    if (!Double.isFinite(x)) return Double.NaN;
    if (x < 1e6) {
      double k = Math.floor(x / HALF_PI.high + 0.5);
      DoubleDouble rest =
          new DoubleDouble(x - k * HALF_PI_HIGH, -k * HALF_PI_MIDDLE).plus(new DoubleDouble(-k * HALF_PI_LOW));
      if (k == 0 || Math.abs(rest.high) > 1e-8) return sineNear((int) k + quarters, rest.high, rest.low);
    }
    if (exactHalfPi == null) exactHalfPi = exactArccotangent(5).shiftLeft(3).subtract(exactArccotangent(239).shiftLeft(1));
    int exponent = Math.getExponent(x) - 52;
    BigInteger exact = BigInteger.valueOf((long) scale(x, -exponent)).shiftLeft(exponent + EXACT_BITS);
    BigInteger k = exact.add(exactHalfPi.shiftRight(1)).divide(exactHalfPi);
    BigInteger rest = exact.subtract(k.multiply(exactHalfPi)).shiftRight(EXACT_BITS - 200);
    double high = rest.doubleValue();
    double low = rest.subtract(new BigDecimal(high).toBigInteger()).doubleValue();
    return sineNear((k.intValue() & 3) + quarters, scale(high, -200), scale(low, -200));
  }

  private static double sineNear(int quarters, double high, double low) {
    int j = (int) Math.floor(Math.abs(high) * 64 + 0.5);
    int direction = high < 0 ? -1 : 1;
    if (SINES[j] == null) {
      COSINES[j] = taylorEntry(j, 0);
      SINES[j] = taylorEntry(j, 1);
    }
    boolean isOdd = (quarters & 1) == 1;
    DoubleDouble value = isOdd ? COSINES[j] : SINES[j];
    DoubleDouble slope = isOdd ? SINES[j] : COSINES[j];
    int slopeSign = isOdd ? -1 : 1;
    double d = slopeSign * (direction * high - j / 64d);
    double dLow = slopeSign * direction * low;
    double square = d * d;
    double sineRest = dLow - d * square * (1d / 6 - square * (1d / 120 - square / 5040));
    double cosineRest = -d * dLow - square * (1d / 2 - square * (1d / 24 - square / 720));
    double product = slope.high * d;
    double sum = value.high + product;
    double errors = sumError(value.high, product, sum) + productError(slope.high, d, product);
    double result = sum + (errors + value.low + slope.low * d + slope.high * sineRest + value.high * cosineRest);
    return ((quarters & 2) != 0 ? -1 : 1) * (isOdd ? 1 : direction) * result;
  }

  private static DoubleDouble arctangent(double small, double large) {
    if (small == 0) return new DoubleDouble(0);
    if (Double.isInfinite(small)) return arctangent(1, 1);
    if (small / large < 1e-20) return new DoubleDouble(small / large);
    int exponent = Math.getExponent(large);
    DoubleDouble t = new DoubleDouble(scale(small, -exponent)).over(new DoubleDouble(scale(large, -exponent)));
    int j = (int) Math.floor(t.high * 64 + 0.5);
    DoubleDouble c = new DoubleDouble(j / 64d);
    DoubleDouble rest = t.minus(c).over(t.times(c).plus(new DoubleDouble(1)));
    double square = rest.high * rest.high;
    double higherTerms = rest.high * square * (1d / 3 - square * (1d / 5 - square * (1d / 7 - square / 9)));
    if (ARCTANGENTS[j] == null) ARCTANGENTS[j] = arctangentEntry(j);
    return ARCTANGENTS[j].plus(new DoubleDouble(rest.high, rest.low - higherTerms));
  }

  private static DoubleDouble taylorEntry(int j, int power) {
    DoubleDouble first = new DoubleDouble(power == 1 ? j / 64d : 1);
    return series(first, new DoubleDouble(j * j / 4096d), n -> -1, n -> (2 * n + power - 1) * (2 * n + power));
  }

  private static DoubleDouble arctangentEntry(int j) {
    DoubleDouble below = new DoubleDouble(4096 + j * j);
    return series(new DoubleDouble(64 * j).over(below), new DoubleDouble(j * j).over(below), n -> 2 * n, n -> 2 * n + 1);
  }

  private static BigInteger exactArccotangent(int n) {
    BigInteger sum = BigInteger.ZERO;
    BigInteger power = BigInteger.ONE.shiftLeft(EXACT_BITS).divide(BigInteger.valueOf(n));
    for (int odd = 1; power.signum() != 0; odd += 2) {
      sum = sum.add(power.divide(BigInteger.valueOf(odd)));
      power = power.divide(BigInteger.valueOf(-n * n));
    }
    return sum;
  }
}
