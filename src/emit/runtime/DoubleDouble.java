// Numbers of about 106 bits, each the sum of two doubles. src/libc/math/double-double.ts is its twin.

package gyoji.runtime;

import java.util.function.IntUnaryOperator;

final class DoubleDouble {
  final double high;
  final double low;

  DoubleDouble(double a, double b) {
    high = a + b;
    low = sumError(a, b, high);
  }

  DoubleDouble(double value) {
    this(value, 0);
  }

  DoubleDouble plus(DoubleDouble other) {
    double sum = high + other.high;
    return new DoubleDouble(sum, sumError(high, other.high, sum) + low + other.low);
  }

  DoubleDouble minus(DoubleDouble other) {
    return plus(new DoubleDouble(-other.high, -other.low));
  }

  DoubleDouble times(DoubleDouble other) {
    double product = high * other.high;
    return new DoubleDouble(product, productError(high, other.high, product) + high * other.low + low * other.high);
  }

  DoubleDouble over(DoubleDouble other) {
    double quotient = high / other.high;
    double product = quotient * other.high;
    double rest = high - product - productError(quotient, other.high, product) + low - quotient * other.low;
    return new DoubleDouble(quotient, rest / other.high);
  }

  static DoubleDouble series(DoubleDouble first, DoubleDouble factor, IntUnaryOperator above, IntUnaryOperator below) {
    DoubleDouble sum = first;
    DoubleDouble term = first;
    for (int n = 1; Math.abs(term.high) > 1e-26; n++) {
      term = term.times(factor).times(new DoubleDouble(above.applyAsInt(n))).over(new DoubleDouble(below.applyAsInt(n)));
      sum = sum.plus(term);
    }
    return sum;
  }

  static double sumError(double a, double b, double sum) {
    double partOfB = sum - a;
    return a - (sum - partOfB) + (b - partOfB);
  }

  static double productError(double a, double b, double product) {
    double highA = highHalf(a);
    double highB = highHalf(b);
    return highA * highB - product + highA * (b - highB) + (a - highA) * highB + (a - highA) * (b - highB);
  }

  /** `value × 2^exponent`. */
  static double scale(double value, int exponent) {
    return value * powerOfTwo(exponent >> 1) * powerOfTwo(exponent - (exponent >> 1));
  }

  private static double powerOfTwo(int exponent) {
    return Double.longBitsToDouble(exponent + 1023L << 52);
  }

  private static double highHalf(double value) {
    double spread = value * 134_217_729;
    return spread - (spread - value);
  }
}
