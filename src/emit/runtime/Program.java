// The superclass of a compiled program: sets up the runtime, and runs the program on a thread with a deep stack.

package gyoji.runtime;

import java.nio.charset.StandardCharsets;

public abstract class Program implements Runnable {
  /** Output is seen this soon, even if the program then computes for ever. */
  private static final int FLUSH_MILLISECONDS = 50;
  private static final long SMALLEST_STACK = 1 << 20;

  private final String name;
  private final int staticBytes;
  private final long maxMemory;
  private final int maxDepth;
  private final long threadStackBytes;
  private byte[][] arguments;
  private Ending ending;

  /** Each character of the name, which is `argv[0]`, is one byte. */
  protected Program(String name, int staticBytes, long maxMemory, int maxDepth, long threadStackBytes) {
    this.name = name;
    this.staticBytes = staticBytes;
    this.maxMemory = maxMemory;
    this.maxDepth = maxDepth;
    this.threadStackBytes = threadStackBytes;
  }

  /** Fills in the string literals, calls the entry function, and gives the exit status. */
  protected abstract int start(int argc, int argv);

  /** The runtime's state is static, for speed, so a JVM runs one program at a time. */
  final Ending execute(byte[][] newArguments, Host host) throws InterruptedException {
    arguments = newArguments;
    Io.reset(host);
    Descriptors.reset(host);
    Thread thread = startThread(threadStackBytes);
    Memory.Views.prepare();
    do {
      thread.join(FLUSH_MILLISECONDS);
    } while (flushWhileAlive(thread));
    return ending;
  }

  @Override
  public final void run() {
    int argv;
    try {
      Space.reset(staticBytes);
      Heap.reset(maxMemory);
      Stack.reset(maxDepth);
      argv = storeArguments();
    } catch (OutOfMemoryError full) {
      ending = Ending.refused("the JVM has too little memory for the program's globals; give java a larger -Xmx");
      return;
    }
    try {
      ending = Ending.exited(start(arguments.length + 1, argv));
    } catch (Throwable thrown) {
      // The program may have left the JVM no room even to describe its end.
      Memory.bytes = null;
      ending = Ending.after(thrown);
    }
  }

  private static boolean flushWhileAlive(Thread thread) {
    boolean isAlive = thread.isAlive();
    Io.flush();
    return isAlive;
  }

  private Thread startThread(long stackBytes) {
    Thread thread = new Thread(null, this, "gyoji", stackBytes);
    try {
      thread.start();
      return thread;
    } catch (OutOfMemoryError refused) {
      if (stackBytes <= SMALLEST_STACK) throw refused;
      return startThread(stackBytes / 4);
    }
  }

  private int storeArguments() {
    int argv = reserve(8 * (arguments.length + 2));
    for (int i = 0; i <= arguments.length; i++) {
      byte[] word = i == 0 ? name.getBytes(StandardCharsets.ISO_8859_1) : arguments[i - 1];
      int text = reserve(word.length + 1);
      System.arraycopy(word, 0, Memory.bytes, text - Memory.ORIGIN, word.length);
      Memory.putPointer(argv + 8 * i, text);
    }
    return argv;
  }

  /** The bytes are zero. */
  private static int reserve(int size) {
    int range = Space.take(size + 7 & -8);
    if (range == 0) throw new OutOfMemoryError();
    return Strings.memset(range, 0, size);
  }
}
