// How a run ended, worked out from whatever the program threw.

package gyoji.runtime;

import java.util.ArrayList;
import java.util.List;

final class Ending {
  static final int FAULT = 134;
  static final int CANT_RUN = 125;
  static final int OUR_BUG = 70;

  final int status;
  /** Empty unless there was a fault. */
  final String code;
  /** Empty if the program simply exited. */
  final String message;
  /** The calls in progress, innermost first, as Fault describes them. The emitter knows the sites behind each. */
  final List<String> frames = new ArrayList<>();

  private Ending(int status, String code, String message) {
    this.status = status;
    this.code = code;
    this.message = message;
  }

  static Ending exited(int status) {
    return new Ending(status & 0xff, "", "");
  }

  static Ending refused(String message) {
    return new Ending(CANT_RUN, "", message);
  }

  static Ending after(Throwable thrown) {
    // The JVM may wrap an overflow that strikes while it links a call.
    for (Throwable cause = thrown; cause != null; cause = cause.getCause()) {
      if (cause instanceof Library.Exit exit) return exited(exit.status);
      if (cause instanceof Fault fault) return fault(fault.code, fault.getMessage(), List.of(fault.frames));
      if (cause instanceof StackOverflowError) {
        List<String> frames = new ArrayList<>();
        for (StackTraceElement frame : cause.getStackTrace()) frames.add(nameOf(frame));
        return fault("stack-overflow", "the calls are nested too deeply", frames);
      }
      if (cause instanceof OutOfMemoryError) return refused("the JVM has run out of memory; give java a larger -Xmx");
    }
    return new Ending(OUR_BUG, "", thrown.toString());
  }

  static String nameOf(StackTraceElement frame) {
    return frame.getClassName() + "." + frame.getMethodName() + ":" + frame.getLineNumber();
  }

  private static Ending fault(String code, String message, List<String> frames) {
    Ending ending = new Ending(FAULT, code, message);
    ending.frames.addAll(frames);
    return ending;
  }
}
