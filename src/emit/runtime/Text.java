// The text of the one call that is printing, which is built without allocating.

package gyoji.runtime;

import java.util.Arrays;

final class Text {
  static byte[] bytes = new byte[1024];
  static int length;

  private Text() {}

  static void add(int character) {
    reserve(1);
    bytes[length++] = (byte) character;
  }

  /** Each character is one byte. */
  static void add(String text) {
    for (int i = 0; i < text.length(); i++) add(text.charAt(i));
  }

  static void addMemory(int pointer, int size) {
    if (size == 0) return;
    reserve(size);
    System.arraycopy(Memory.bytes, pointer - Memory.ORIGIN, bytes, length, size);
    length += size;
  }

  /** The digits of an unsigned number, and at least `fewest` of them. `ten` is the character for that digit. */
  static void addDigits(long value, int radix, int fewest, char ten) {
    int start = length;
    for (long rest = value; rest != 0 || length - start < fewest; ) {
      // Halving first makes the number positive, and every radix is even.
      long next = radix == 10 ? (rest >>> 1) / 5 : rest >>> (radix == 16 ? 4 : 3);
      int digit = (int) (rest - next * radix);
      add(digit < 10 ? '0' + digit : ten + digit - 10);
      rest = next;
    }
    for (int low = start, high = length - 1; low < high; low++, high--) {
      byte digit = bytes[low];
      bytes[low] = bytes[high];
      bytes[high] = digit;
    }
  }

  /** Puts `count` of a character, if that is positive, before the one that is at `at`. */
  static void insert(int at, int count, char character) {
    if (count <= 0) return;
    reserve(count);
    System.arraycopy(bytes, at, bytes, at + count, length - at);
    Arrays.fill(bytes, at, at + count, (byte) character);
    length += count;
  }

  static int writeTo(int descriptor) {
    return Descriptors.writeBytes(descriptor, bytes, 0, length);
  }

  private static void reserve(int count) {
    if (count > bytes.length - length) grow(count);
  }

  private static void grow(int count) {
    if (count > Memory.MOST_BYTES - length) throw new OutOfMemoryError();
    bytes = Arrays.copyOf(bytes, (int) Math.min(2L * length + count, Memory.MOST_BYTES));
  }
}
