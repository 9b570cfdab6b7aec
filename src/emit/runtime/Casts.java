// The conversions between floats and integers for which the JVM has no instruction.

package gyoji.runtime;

public final class Casts {
  private Casts() {}

  public static float unsignedToFloat(long value) {
    return value >= 0 ? value : 2f * halved(value);
  }

  public static double unsignedToDouble(long value) {
    return value >= 0 ? value : 2d * halved(value);
  }

  /** The lost bit is kept in the lowest one, so that the half rounds as the whole would. */
  private static long halved(long value) {
    return value >>> 1 | value & 1;
  }

  public static long toUnsignedLong(double value) {
    return value >= 0x1p63 ? (long) (value - 0x1p63) + Long.MIN_VALUE : Math.max(0, (long) value);
  }

  /** For a type of at most 32 bits. */
  public static int toRange(double value, long least, long most) {
    return (int) Math.max(least, Math.min(most, (long) value));
  }
}
