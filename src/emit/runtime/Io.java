// Buffers the program's standard input and output.

package gyoji.runtime;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * One buffer serves both output descriptors, which keeps them in program order. The program's thread appends without
 * a lock, and publishes the new length. Under the lock, any thread may write out what has been published.
 */
final class Io {
  static final int BUFFER_BYTES = 1 << 16;

  private static final byte[] INPUT = new byte[BUFFER_BYTES];
  private static final byte[] OUTPUT = new byte[BUFFER_BYTES];
  private static final AtomicInteger LENGTH = new AtomicInteger();
  private static Host host;
  private static int inputStart;
  private static int inputEnd;
  /** How much of the output has been written out. */
  private static int flushed;
  private static int outputDescriptor;

  private Io() {}

  static void reset(Host newHost) {
    host = newHost;
    inputStart = inputEnd = flushed = 0;
    outputDescriptor = 1;
    LENGTH.set(0);
  }

  /** The next byte, or -1 at the end. */
  static int read() {
    return inputStart < inputEnd || fill() ? INPUT[inputStart++] & 0xff : -1;
  }

  static int read(byte[] bytes, int start, int most) {
    if (inputStart == inputEnd && !fill()) return 0;
    int count = Math.min(most, inputEnd - inputStart);
    System.arraycopy(INPUT, inputStart, bytes, start, count);
    inputStart += count;
    return count;
  }

  static void dropInput() {
    inputStart = inputEnd;
  }

  static void write(int descriptor, byte[] bytes, int start, int length) {
    for (int done = 0; done < length; ) {
      int end = endFor(descriptor);
      int count = Math.min(length - done, BUFFER_BYTES - end);
      System.arraycopy(bytes, start + done, OUTPUT, end, count);
      LENGTH.lazySet(end + count);
      done += count;
    }
  }

  static void print(int character) {
    int end = endFor(1);
    OUTPUT[end] = (byte) character;
    LENGTH.lazySet(end + 1);
  }

  static synchronized void flush() {
    int end = LENGTH.get();
    if (end > flushed) host.write(outputDescriptor, OUTPUT, flushed, end - flushed);
    flushed = end;
  }

  /** Where the next byte for the descriptor goes. There is room for at least one. */
  private static int endFor(int descriptor) {
    int end = LENGTH.get();
    return descriptor == outputDescriptor && end < BUFFER_BYTES ? end : startAgain(descriptor);
  }

  private static synchronized int startAgain(int descriptor) {
    flush();
    outputDescriptor = descriptor;
    LENGTH.set(0);
    return flushed = 0;
  }

  private static boolean fill() {
    // A prompt must be seen before the program waits for its answer.
    flush();
    inputEnd = host.read(INPUT);
    inputStart = 0;
    return inputEnd > 0;
  }
}
