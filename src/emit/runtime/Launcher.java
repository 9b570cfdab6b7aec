// Runs a program from its jar, on the process's own arguments and descriptors.

package gyoji.runtime;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;

public final class Launcher implements Host {
  /** The status of a process killed by SIGPIPE, which the JVM ignores. */
  private static final int CLOSED_PIPE = 141;

  private final FileInputStream input = new FileInputStream(FileDescriptor.in);
  private final FileOutputStream output = new FileOutputStream(FileDescriptor.out);
  private final FileOutputStream errors = new FileOutputStream(FileDescriptor.err);
  private FileSystem files;

  private Launcher() {}

  public static void launch(Program program, String[] words) throws InterruptedException {
    Launcher launcher = new Launcher();
    launcher.end(program.execute(argumentBytes(words), launcher));
  }

  @Override
  public int read(byte[] buffer) {
    try {
      return Math.max(input.read(buffer), 0);
    } catch (IOException unreadable) {
      return 0;
    }
  }

  @Override
  public void write(int descriptor, byte[] bytes, int start, int length) {
    FileOutputStream stream = descriptor == 2 ? errors : output;
    try {
      stream.write(bytes, start, length);
    } catch (IOException failure) {
      if (Pipes.isClosed(stream)) Runtime.getRuntime().halt(CLOSED_PIPE);
      end(Ending.refused("can't write the output: " + failure.getMessage()));
    }
  }

  /** Most programs open nothing, and needn't wait for this to load. */
  @Override
  public FileSystem files() {
    if (files == null) files = new GrantedFiles();
    return files;
  }

  private void end(Ending ending) {
    try {
      if (!ending.message.isEmpty()) errors.write(Report.of(ending).getBytes(StandardCharsets.UTF_8));
    } catch (IOException failure) {
      // Standard error itself is what failed, so only the status can tell.
    }
    Runtime.getRuntime().halt(ending.status);
  }

  private static byte[][] argumentBytes(String[] words) {
    byte[][] arguments = new byte[words.length][];
    boolean isAscii = true;
    for (int i = 0; i < words.length; i++) {
      arguments[i] = words[i].getBytes(StandardCharsets.UTF_8);
      isAscii &= arguments[i].length == words[i].length();
    }
    if (!isAscii) restoreBytes(words, arguments);
    return arguments;
  }

  /** Java decodes arguments by the locale, and under LANG=C loses every byte over 127. Linux still has the originals. */
  private static void restoreBytes(String[] words, byte[][] arguments) {
    try (InputStream commandLine = new FileInputStream("/proc/self/cmdline")) {
      String[] typed = new String(commandLine.readAllBytes(), StandardCharsets.ISO_8859_1).split("\0", -1);
      int first = typed.length - 1 - words.length;
      for (int i = 0; first > 0 && i < words.length; i++) {
        // The two differ in more than their encoding if java read the words from an @file.
        boolean isSameWord = asciiPart(typed[first + i]).equals(asciiPart(words[i]));
        if (isSameWord) arguments[i] = typed[first + i].getBytes(StandardCharsets.ISO_8859_1);
      }
    } catch (IOException elsewhere) {
      // Other systems keep Java's reading of the arguments.
    }
  }

  private static String asciiPart(String word) {
    return word.replaceAll("\\P{ASCII}", "");
  }
}
