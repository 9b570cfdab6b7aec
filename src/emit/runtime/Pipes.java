// Tells a write that failed because its reader has gone from any other.

package gyoji.runtime;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;

final class Pipes {
  private Pipes() {}

  /**
   * Java has only the system's words for a failure, in the user's language, so this breaks a pipe of its own to learn
   * them. It writes to the stream again because a socket says "reset" the first time.
   */
  static boolean isClosed(OutputStream stream) {
    try {
      Pipe pipe = Pipe.open();
      pipe.source().close();
      String brokenPipe = failureOfWrite(Channels.newOutputStream(pipe.sink()));
      return !brokenPipe.isEmpty() && brokenPipe.equals(failureOfWrite(stream));
    } catch (IOException noPipe) {
      return false;
    }
  }

  private static String failureOfWrite(OutputStream stream) {
    try {
      stream.write('\n');
      return "";
    } catch (IOException failure) {
      return String.valueOf(failure.getMessage());
    }
  }
}
