// The program's memory: one array of bytes, with the layout of x86-64.

package gyoji.runtime;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * A pointer is an int: an index into the array plus {@link #ORIGIN}. Null is 0, so null plus or minus up to 1 GiB is
 * outside the array, and the JVM's own bounds check is the only check that an access needs.
 */
public final class Memory {
  /** The pointer to the array's first byte. src/emit/statics.ts has the same number. */
  static final int ORIGIN = (1 << 30) + (1 << 16);
  /** Any larger, and null minus 1 GiB would wrap around into the array. */
  static final int MOST_BYTES = Integer.MAX_VALUE - (1 << 17);

  /** Making these takes as long as making the array. In a class of their own, another thread can do it meanwhile. */
  static final class Views {
    static final VarHandle INTS = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
    static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    private Views() {}

    /** A call is all that it takes to initialize the class. */
    static void prepare() {}
  }

  /** Most programs never outgrow it. */
  private static final byte[] FIRST = new byte[(int) Math.min(16 << 20, Runtime.getRuntime().maxMemory() / 16)];

  /** Replaced when it grows, so nothing may hold on to it across an allocation. */
  static byte[] bytes;

  private Memory() {}

  /** Starts again. The statics are zero, but the rest may hold what an earlier program in this JVM left there. */
  static void reset(int staticBytes) {
    int needed = staticBytes + (1 << 16);
    bytes = needed <= FIRST.length ? FIRST : new byte[needed];
    if (bytes == FIRST) Arrays.fill(FIRST, 0, staticBytes, (byte) 0);
  }

  /**
   * The same as {@link #bytes}. But HotSpot leaves out a branch that has never been taken, so until memory grows it
   * compiles each access with the array's address and length as constants.
   */
  private static byte[] array() {
    return bytes == FIRST ? FIRST : bytes;
  }

  /** Makes the array at least this long, if the JVM has room. */
  static boolean growTo(long needed) {
    if (needed <= bytes.length) return true;
    if (needed > MOST_BYTES) return false;
    for (long spare = Math.max(bytes.length, 1 << 20); ; spare /= 8) {
      try {
        bytes = Arrays.copyOf(bytes, (int) Math.min(needed + spare, MOST_BYTES));
        return true;
      } catch (OutOfMemoryError full) {
        if (spare < 1 << 20) return false;
      }
    }
  }

  /** Each character of the text is one byte. */
  public static void initialize(int pointer, String text) {
    for (int i = 0; i < text.length(); i++) bytes[pointer - ORIGIN + i] = (byte) text.charAt(i);
  }

  /** The handler works from the index. If it named the pointer, HotSpot would keep both in registers at each access. */
  public static int getI8(int pointer) {
    int index = pointer - ORIGIN;
    try {
      return array()[index];
    } catch (IndexOutOfBoundsException outside) {
      throw badAccess("read", index + ORIGIN);
    }
  }

  public static int getU8(int pointer) {
    return getI8(pointer) & 0xff;
  }

  public static int getI16(int pointer) {
    return getU8(pointer) | getI8(pointer + 1) << 8;
  }

  public static int getU16(int pointer) {
    return getI16(pointer) & 0xffff;
  }

  public static int getInt(int pointer) {
    int index = pointer - ORIGIN;
    try {
      return (int) Views.INTS.get(array(), index);
    } catch (IndexOutOfBoundsException outside) {
      throw badAccess("read", index + ORIGIN);
    }
  }

  public static int getBool(int pointer) {
    return getInt(pointer) == 0 ? 0 : 1;
  }

  public static long getLong(int pointer) {
    int index = pointer - ORIGIN;
    try {
      return (long) Views.LONGS.get(array(), index);
    } catch (IndexOutOfBoundsException outside) {
      throw badAccess("read", index + ORIGIN);
    }
  }

  public static float getFloat(int pointer) {
    return Float.intBitsToFloat(getInt(pointer));
  }

  public static double getDouble(int pointer) {
    return Double.longBitsToDouble(getLong(pointer));
  }

  public static void putByte(int pointer, int value) {
    int index = pointer - ORIGIN;
    try {
      array()[index] = (byte) value;
    } catch (IndexOutOfBoundsException outside) {
      throw badAccess("write", index + ORIGIN);
    }
  }

  public static void putShort(int pointer, int value) {
    putByte(pointer, value);
    putByte(pointer + 1, value >> 8);
  }

  public static void putInt(int pointer, int value) {
    int index = pointer - ORIGIN;
    try {
      Views.INTS.set(array(), index, value);
    } catch (IndexOutOfBoundsException outside) {
      throw badAccess("write", index + ORIGIN);
    }
  }

  public static void putLong(int pointer, long value) {
    int index = pointer - ORIGIN;
    try {
      Views.LONGS.set(array(), index, value);
    } catch (IndexOutOfBoundsException outside) {
      throw badAccess("write", index + ORIGIN);
    }
  }

  /** A stored pointer takes eight bytes, of which {@link #getInt} reads back the first four. */
  public static void putPointer(int pointer, int value) {
    putLong(pointer, value);
  }

  public static void putFloat(int pointer, float value) {
    putInt(pointer, Float.floatToRawIntBits(value));
  }

  public static void putDouble(int pointer, double value) {
    putLong(pointer, Double.doubleToRawLongBits(value));
  }

  /** The ranges may overlap. */
  public static void copy(int to, int from, int size) {
    System.arraycopy(bytes, indexOf("read", from, size), bytes, indexOf("write", to, size), size);
  }

  /** Where the range starts in the array. Faults unless all of it is there. The size is unsigned. */
  static int indexOf(String access, int pointer, long size) {
    int index = pointer - ORIGIN;
    if (index < 0 || size < 0 || size > bytes.length - index) throw badAccess(access, pointer);
    return index;
  }

  static boolean isNearNull(int pointer) {
    return pointer > -ORIGIN && pointer < ORIGIN;
  }

  static Fault badAccess(String access, int pointer) {
    return isNearNull(pointer)
        ? new Fault("null-dereference", access + " through a null pointer")
        : new Fault("out-of-bounds", access + " outside the program's memory");
  }
}
