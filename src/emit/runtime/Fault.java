// An error of the running program. Its Java stack trace is never shown, but says where in the MIR it happened.

package gyoji.runtime;

public final class Fault extends RuntimeException {
  private static final long serialVersionUID = 1;

  final String code;

  Fault(String code, String message) {
    super(message);
    this.code = code;
  }
}
