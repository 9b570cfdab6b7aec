// The C library's small functions: characters in and out, endings, exact arithmetic and the printers.

package gyoji.runtime;

public final class Library {
  /** Unwinds the program's calls. */
  static final class Exit extends RuntimeException {
    private static final long serialVersionUID = 1;

    final int status;

    Exit(int status) {
      super(null, null, false, false);
      this.status = status;
    }
  }

  private Library() {}

  public static int getchar() {
    if (Descriptors.isStream(0)) return Io.read();
    byte[] one = new byte[1];
    return Descriptors.readBytes(0, one, 0, 1) > 0 ? one[0] & 0xff : -1;
  }

  public static int putchar(int character) {
    if (Descriptors.isStream(1)) Io.print(character);
    else Descriptors.writeBytes(1, new byte[] {(byte) character}, 0, 1);
    return character & 0xff;
  }

  public static int puts(int text) {
    Text.length = 0;
    Text.addMemory(text, (int) Strings.strlen(text));
    Text.add('\n');
    Text.writeTo(1);
    return Text.length;
  }

  public static void exit(int status) {
    throw new Exit(status);
  }

  public static void abort() {
    throw new Fault("abort", "the program called abort");
  }

  public static double sqrt(double value) {
    return Math.sqrt(value);
  }

  public static double fabs(double value) {
    return Math.abs(value);
  }

  public static double floor(double value) {
    return Math.floor(value);
  }

  public static double ceil(double value) {
    return Math.ceil(value);
  }

  public static double fmod(double dividend, double divisor) {
    return dividend % divisor;
  }

  public static void print_value(int value) {
    print_u32(value);
  }

  public static void print_u8(int value) {
    print_i64(value);
  }

  public static void print_u16(int value) {
    print_i64(value);
  }

  public static void print_u32(int value) {
    print_i64(value & 0xffffffffL);
  }

  public static void print_u64(long value) {
    printLine(Long.toUnsignedString(value));
  }

  public static void print_i8(int value) {
    print_i64(value);
  }

  public static void print_i16(int value) {
    print_i64(value);
  }

  public static void print_i32(int value) {
    print_i64(value);
  }

  public static void print_i64(long value) {
    printLine(Long.toString(value));
  }

  public static void print_f32(float value) {
    printFloat(value, 9);
  }

  public static void print_f64(double value) {
    printFloat(value, 17);
  }

  private static void printFloat(double value, int precision) {
    printLine((FloatText.isNegative(value) ? "-" : "") + FloatText.of(value, 'g', precision, false));
  }

  private static void printLine(String line) {
    Text.length = 0;
    Text.add(line);
    Text.add('\n');
    Text.writeTo(1);
  }
}
