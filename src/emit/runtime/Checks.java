// The checks that generated code calls, and the faults that it throws.

package gyoji.runtime;

public final class Checks {
  private Checks() {}

  /** The index is unsigned. */
  public static int index(int index, int length) {
    if (index < 0 || index >= length) throw badIndex(index & 0xffffffffL, length);
    return index;
  }

  public static int index(long index, int length) {
    if (index < 0 || index >= length) throw badIndex(index, length);
    return (int) index;
  }

  public static int divisor(int divisor) {
    if (divisor == 0) throw divisionByZero();
    return divisor;
  }

  public static long divisor(long divisor) {
    if (divisor == 0) throw divisionByZero();
    return divisor;
  }

  /** Lets the JVM's switch, which takes an int, choose among longs. */
  public static int switchKey(long value, int noCase) {
    return value == (int) value ? (int) value : noCase;
  }

  /** For a pointer that names no function with the signature of the call. */
  public static Fault badCall(int pointer) {
    return pointer == 0
        ? new Fault("null-dereference", "call through a null pointer")
        : new Fault("invalid-call", "the pointer names no function of the type that it is called with");
  }

  public static void undefinedFunction(String message) {
    throw new Fault("undefined-function", message);
  }

  /** A library function is about to use this pointer, which is its argument of that number. */
  static int argument(int number, int pointer) {
    if (Memory.isNearNull(pointer)) throw nullArgument(number);
    return pointer;
  }

  private static Fault nullArgument(int number) {
    // The program called the outermost of the runtime's methods that are now running.
    StackTraceElement[] frames = new Throwable().getStackTrace();
    int outermost = 0;
    while (frames[outermost + 1].getClassName().startsWith(Checks.class.getPackageName())) outermost++;
    String blame = "argument " + number + " of " + frames[outermost].getMethodName();
    return new Fault("null-dereference", "access through a null pointer (" + blame + ")");
  }

  private static Fault divisionByZero() {
    return new Fault("division-by-zero", "the divisor is zero");
  }

  /** Source passes a signed index as 64 bits, so one with the top bit set was negative. */
  private static Fault badIndex(long index, int length) {
    String where = index < 0 ? " is before the start" : " is past the end";
    return new Fault("index-out-of-bounds", "index " + index + where + " of an array of length " + length);
  }
}
