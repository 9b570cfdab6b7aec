// Tests of the runtime that are easier to state in Java than in MIR. runtime.test.ts compiles and runs them.

package gyoji.runtime;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

public final class RuntimeTest implements Host {
  private final ByteArrayOutputStream output = new ByteArrayOutputStream();

  /** Prints each test's name with "ok" or with what went wrong. */
  public static void main(String[] unused) throws ReflectiveOperationException {
    for (var method : RuntimeTest.class.getDeclaredMethods()) {
      if (!method.getName().startsWith("test")) continue;
      RuntimeTest test = new RuntimeTest();
      Space.reset(0);
      Heap.reset(1 << 30);
      Stack.reset(0);
      Io.reset(test);
      Descriptors.reset(test);
      try {
        method.invoke(test);
        System.out.println(method.getName() + " ok");
      } catch (java.lang.reflect.InvocationTargetException failure) {
        System.out.println(method.getName() + " " + failure.getCause());
      }
    }
  }

  void testMemoryIsLittleEndianAndMayBeMisaligned() {
    int at = Heap.malloc(16) + 3;
    Memory.putLong(at, 0x3ff0000080fe8281L);
    same(-127, Memory.getI8(at));
    same(0x8281, Memory.getU16(at));
    same(-0x7f02, Memory.getI16(at + 2));
    same(0x3ff00000, Memory.getInt(at + 4));
    Memory.putInt(at, 0x7fa00001);
    Memory.putFloat(at + 4, Memory.getFloat(at));
    same(0x7fa00001, Memory.getInt(at + 4));
  }

  void testBlocksNeverOverlap() {
    Random random = new Random(1);
    int[] blocks = new int[200];
    int[] sizes = new int[200];
    for (int turn = 0; turn < 10_000; turn++) {
      int i = random.nextInt(blocks.length);
      int size = random.nextInt(1 << random.nextInt(13));
      blocks[i] = Heap.realloc(blocks[i], size);
      for (int at = 0; at < Math.min(size, sizes[i]); at++) same(i, Memory.getU8(blocks[i] + at));
      Strings.memset(blocks[i], i, sizes[i] = size);
    }
  }

  void testTheLimitCountsLiveBytesThatWereAskedFor() {
    Heap.reset(100);
    int block = Heap.malloc(99);
    same(0, Heap.malloc(2));
    same(true, Heap.malloc(0) != Heap.malloc(0));
    block = Heap.realloc(block, 100);
    same(0, Heap.realloc(block, 101));
    Heap.free(block);
    same(true, Heap.calloc(10, 10) != 0);
    same(0, Heap.calloc(1L << 32, 1L << 32));
    same(0, Heap.malloc(-1));
  }

  /** The JVM of these tests has a small heap, which is full long before the limit. */
  void testFreedSmallBlocksServeALargeOne() {
    int list = 0;
    long total = 0;
    for (int block; (block = Heap.malloc(1000)) != 0; list = block, total += 1000) Memory.putInt(block, list);
    same(0, Heap.malloc(total / 2));
    while (list != 0) {
      int next = Memory.getInt(list);
      Heap.free(list);
      list = next;
    }
    same(true, Heap.malloc(total / 2) != 0);
  }

  void testFramesKeepTheirBytesAcrossSegments() {
    Random random = new Random(2);
    List<int[]> frames = new ArrayList<>();
    for (int turn = 0; turn < 5000; turn++) {
      if (frames.isEmpty() || random.nextBoolean()) {
        int size = 8 + 8 * random.nextInt(1 << random.nextInt(14));
        int frame = Stack.enter(size);
        Strings.memset(frame, frames.size(), size);
        frames.add(new int[] {frame, size});
      } else {
        int[] frame = frames.remove(frames.size() - 1);
        same(frames.size() & 0xff, Memory.getU8(frame[0]));
        same(frames.size() & 0xff, Memory.getU8(frame[0] + frame[1] - 1));
        Stack.leave(frame[0]);
      }
    }
  }

  void testAppendingByReallocSeldomMoves() {
    int block = 0;
    int moves = 0;
    for (int count = 1; count <= 100_000; count++) {
      int grown = Heap.realloc(block, 4L * count);
      if (grown != block) moves++;
      block = grown;
      Memory.putInt(block + 4 * (count - 1), count);
      Strings.memset(Heap.malloc(count % 64), -1, count % 64);
    }
    for (int count = 1; count <= 100_000; count++) same(count, Memory.getInt(block + 4 * (count - 1)));
    same(true, moves < 250);
  }

  void testStrings() {
    same(-129, Strings.strcmp(text("a~"), text("a\u00ff")));
    same(255, Strings.memcmp(text("\u00ff"), text(""), 1));
    same(0, Strings.memcmp(0, 0, 0));
    same(-12, Numbers.atoi(text(" \t\n-12x")));
    same(1, Numbers.atoi(text("4294967297")));
    same(-1, Numbers.atoi(text("99999999999999999999")));
    same(0, Numbers.atoi(text("-99999999999999999999")));
  }

  /** The expected texts are glibc's. */
  void testPrintf() {
    printsAs("2 4 0.10000000000000001", "%.0f %.0f %.17g", 2.5, 3.5, 0.1);
    printsAs("1e+06 100000 1e-05 0 1.00000 1.e+01", "%g %g %g %g %#g %#.0e", 999999.5, 1e5, 1e-5, 0.0, 1.0, 9.5);
    printsAs("-0000.00|  inf|+NAN|4.940656e-324", "%08.2f|%05f|%+F|%e", -0.0, 1 / 0.0, -(0 / 0.0), Double.MIN_VALUE);
    printsAs("99999999999999991611392.0", "%.1f", 1e23);
    printsAs("-1 255 ffff 18446744073709551615", "%hhd %hhu %hx %lu", 255L, -1L, -1L, -1L);
    printsAs("|0|0X00FF|  007|7  | 7", "%.0d|%#o|%#06X|%05.3d|%*d|% d", 0L, 0L, 255L, 7L, -3L, 7L, 7L);
    printsAs("ab  |  x|%", "%-4.2s|%3c|%%", text("abc"), (long) 'x');
  }

  private void printsAs(String expected, String format, Object... arguments) {
    for (Object argument : arguments) {
      if (argument instanceof Long integer) Printf.addInteger(integer);
      else if (argument instanceof Double real) Printf.addFloat(real);
      else Printf.addPointer((Integer) argument);
    }
    output.reset();
    int count = Printf.printf(text(format));
    Io.flush();
    same(expected, output.toString(StandardCharsets.ISO_8859_1));
    same(expected.length(), count);
  }

  private static int text(String characters) {
    int block = Heap.calloc(characters.length() + 1, 1);
    Memory.initialize(block, characters);
    return block;
  }

  private static void same(Object expected, Object actual) {
    if (!expected.equals(actual)) throw new AssertionError("expected " + expected + " but got " + actual);
  }

  @Override
  public int read(byte[] buffer) {
    return 0;
  }

  @Override
  public void write(int descriptor, byte[] bytes, int start, int length) {
    output.write(bytes, start, length);
  }

  @Override
  public FileSystem files() {
    throw new UnsupportedOperationException();
  }
}
