// A program's descriptors. It makes the same requests as src/libc/descriptors.ts, so that one recording serves both.

package gyoji.runtime;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashSet;

public final class Descriptors {
  private static final int LONGEST_PATH = 4096;
  private static final long LAST_POSITION = 1L << 52;
  private static final int SEEK_SET = 0;
  private static final int SEEK_CUR = 1;
  private static final int SEEK_END = 2;

  /** By descriptor: the number of its file, or one of these. */
  private static final int[] FILES = new int[1024];
  private static final int CLOSED = -1;
  private static final int STREAM = -2;
  private static final long[] POSITIONS = new long[FILES.length];
  private static final boolean[] APPENDS = new boolean[FILES.length];
  private static final HashSet<String> REFUSED_PATHS = new HashSet<>();
  private static Host host;

  private Descriptors() {}

  static void reset(Host newHost) {
    host = newHost;
    Arrays.fill(FILES, CLOSED);
    Arrays.fill(FILES, 0, 3, STREAM);
    REFUSED_PATHS.clear();
  }

  static boolean isStream(int descriptor) {
    return FILES[descriptor] == STREAM;
  }

  public static int open(int path, int flags, int mode) {
    int length = (int) Strings.strlen(path);
    int descriptor = 0;
    while (fileOf(descriptor) != CLOSED) descriptor++;
    if (descriptor == FILES.length || length == 0 || length >= LONGEST_PATH) return -1;
    byte[] name = Arrays.copyOfRange(Memory.bytes, path - Memory.ORIGIN, path - Memory.ORIGIN + length);
    int file = host.files().open(name, flags, mode);
    if (file == FileSystem.NOT_GRANTED) explainRefusal(new String(name, StandardCharsets.ISO_8859_1));
    if (file < 0) return -1;
    FILES[descriptor] = file;
    POSITIONS[descriptor] = 0;
    APPENDS[descriptor] = (flags & FileSystem.APPEND) != 0;
    return descriptor;
  }

  public static int close(int descriptor) {
    int file = fileOf(descriptor);
    if (file == CLOSED) return -1;
    FILES[descriptor] = CLOSED;
    if (file != STREAM) return host.files().close(file);
    if (descriptor == 0) Io.dropInput();
    return 0;
  }

  public static long read(int descriptor, int to, long size) {
    if (fileOf(descriptor) == CLOSED) return -1;
    if (size == 0) return 0;
    return readBytes(descriptor, Memory.bytes, Memory.indexOf("write", Checks.argument(2, to), size), (int) size);
  }

  public static long write(int descriptor, int from, long size) {
    if (fileOf(descriptor) == CLOSED) return -1;
    if (size == 0) return 0;
    return writeBytes(descriptor, Memory.bytes, Memory.indexOf("read", Checks.argument(2, from), size), (int) size);
  }

  public static long lseek(int descriptor, long offset, int whence) {
    int file = fileOf(descriptor);
    if (file < 0 || whence < SEEK_SET || whence > SEEK_END) return -1;
    long from = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? POSITIONS[descriptor] : host.files().size(file);
    if (from < 0 || offset < -from || offset > LAST_POSITION - from) return -1;
    return POSITIONS[descriptor] = from + offset;
  }

  static int readBytes(int descriptor, byte[] bytes, int start, int most) {
    int file = fileOf(descriptor);
    if (file < 0) return file == STREAM ? Io.read(bytes, start, most) : -1;
    int count = host.files().read(file, bytes, start, most, POSITIONS[descriptor]);
    POSITIONS[descriptor] += Math.max(count, 0);
    return count;
  }

  static int writeBytes(int descriptor, byte[] bytes, int start, int length) {
    int file = fileOf(descriptor);
    if (file == STREAM) Io.write(Math.max(descriptor, 1), bytes, start, length);
    if (file < 0 || length == 0) return file == CLOSED ? -1 : length;
    int count = host.files().write(file, bytes, start, length, POSITIONS[descriptor]);
    if (count > 0) POSITIONS[descriptor] = APPENDS[descriptor] ? host.files().size(file) : POSITIONS[descriptor] + count;
    return count;
  }

  private static int fileOf(int descriptor) {
    return descriptor >= 0 && descriptor < FILES.length ? FILES[descriptor] : CLOSED;
  }

  private static void explainRefusal(String path) {
    if (!REFUSED_PATHS.add(path)) return;
    // The control characters of ASCII, and those of Latin-1 unless they continue an ordinary UTF-8 character.
    String shown = path.replaceAll("[\\x00-\\x1f\\x7f]|(?<![\\x80-\\xc1\\xc3-\\xff])[\\x80-\\x9f]", "?");
    String note = "note: open gives -1 for \"" + shown + "\", which is in no granted folder; grant one with --dir DIR\n";
    Io.write(2, note.getBytes(StandardCharsets.ISO_8859_1), 0, note.length());
  }
}
