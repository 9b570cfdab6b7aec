// Buffers the program's input and output.

package gyoji.runtime;

/** One buffer serves both output descriptors, which keeps them in program order. Another thread may flush it. */
final class Io {
  static final int BUFFER_BYTES = 1 << 16;

  private static final byte[] INPUT = new byte[BUFFER_BYTES];
  private static final byte[] OUTPUT = new byte[BUFFER_BYTES];
  private static Streams streams;
  private static int inputStart;
  private static int inputEnd;
  private static int outputLength;
  private static int outputDescriptor;

  private Io() {}

  static void reset(Streams newStreams) {
    streams = newStreams;
    inputStart = inputEnd = outputLength = 0;
  }

  /** The next byte, or -1 at the end. */
  static int read() {
    return hasInput() ? INPUT[inputStart++] & 0xff : -1;
  }

  static int read(byte[] bytes, int start, int most) {
    if (!hasInput()) return 0;
    int count = Math.min(most, inputEnd - inputStart);
    System.arraycopy(INPUT, inputStart, bytes, start, count);
    inputStart += count;
    return count;
  }

  static synchronized void write(int descriptor, byte[] bytes, int start, int length) {
    for (int done = 0; done < length; ) {
      int count = Math.min(length - done, makeRoom(descriptor));
      System.arraycopy(bytes, start + done, OUTPUT, outputLength, count);
      outputLength += count;
      done += count;
    }
  }

  /** Each character is one byte. */
  static synchronized void print(String text) {
    for (int i = 0; i < text.length(); i++) {
      makeRoom(1);
      OUTPUT[outputLength++] = (byte) text.charAt(i);
    }
  }

  static synchronized void print(int character) {
    makeRoom(1);
    OUTPUT[outputLength++] = (byte) character;
  }

  static synchronized void flush() {
    if (outputLength > 0) streams.write(outputDescriptor, OUTPUT, outputLength);
    outputLength = 0;
  }

  private static int makeRoom(int descriptor) {
    if (descriptor != outputDescriptor || outputLength == BUFFER_BYTES) flush();
    outputDescriptor = descriptor;
    return BUFFER_BYTES - outputLength;
  }

  private static boolean hasInput() {
    if (inputStart < inputEnd) return true;
    // A prompt must be seen before the program waits for its answer.
    flush();
    inputEnd = streams.read(INPUT);
    inputStart = 0;
    return inputEnd > 0;
  }
}
