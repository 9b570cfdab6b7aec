// An error of the running program. Its Java stack is never shown, but says where in the program it happened.

package gyoji.runtime;

import java.util.stream.Stream;

public final class Fault extends RuntimeException {
  private static final long serialVersionUID = 1;
  /** As many as a stack trace has. */
  private static final int MOST_FRAMES = 1024;

  final String code;
  /** Innermost first, each as `class.method:line@offset`. A stack trace lacks the offset, which tells the column. */
  final String[] frames = StackWalker.getInstance().walk(Fault::describe);

  Fault(String code, String message) {
    super(message, null, false, false);
    this.code = code;
  }

  private static String[] describe(Stream<StackWalker.StackFrame> frames) {
    return frames
        .limit(MOST_FRAMES)
        .map(frame -> Ending.nameOf(frame.toStackTraceElement()) + "@" + frame.getByteCodeIndex())
        .toArray(String[]::new);
  }
}
