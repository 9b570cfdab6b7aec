// Runs programs that gyoji-vm sends over standard input, one after another. It is no part of an emitted jar.

package gyoji.runtime;

import java.io.DataInputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.concurrent.LinkedBlockingQueue;

/** src/emit/jvm-process.ts is the other end, and describes the messages. */
public final class Server implements Host, FileSystem, Runnable {
  private static final int READY = 0;
  private static final int WANTS_INPUT = 3;
  private static final int ENDED = 4;
  private static final int OPEN = 5;
  private static final int CLOSE = 6;
  private static final int READ = 7;
  private static final int WRITE = 8;
  private static final int SIZE = 9;
  private static final byte[] NOTHING = {};

  private final LinkedBlockingQueue<byte[]> inbox = new LinkedBlockingQueue<>();
  private final FileOutputStream parent = new FileOutputStream(FileDescriptor.out);

  /** Each program has its own, so that its classes can be unloaded. The JVM verifies whatever it defines. */
  private static final class Loader extends ClassLoader {
    final HashMap<String, byte[]> classes = new HashMap<>();

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      byte[] bytes = classes.get(name);
      if (bytes == null) return super.loadClass(name, resolve);
      Class<?> loaded = findLoadedClass(name);
      return loaded != null ? loaded : defineClass(name, bytes, 0, bytes.length);
    }
  }

  private Server() {}

  public static void main(String[] unused) {
    Server server = new Server();
    Thread listener = new Thread(server, "listener");
    listener.setDaemon(true);
    listener.start();
    server.send(READY, NOTHING, 0, 0);
    while (true) {
      Ending ending = server.runNext();
      String head = ending.status + "\n" + ending.code + "\n" + String.join(" ", ending.frames);
      byte[] text = (head + "\n" + ending.message).getBytes(StandardCharsets.UTF_8);
      server.send(ENDED, text, 0, text.length);
    }
  }

  /** Listens all the time, so that this process ends with its parent even in the midst of an endless loop. */
  @Override
  public void run() {
    try (DataInputStream input = new DataInputStream(System.in)) {
      while (true) inbox.add(input.readNBytes(input.readInt()));
    } catch (IOException closed) {
      Runtime.getRuntime().halt(0);
    }
  }

  @Override
  public int read(byte[] buffer) {
    send(WANTS_INPUT, NOTHING, 0, 0);
    byte[] input = receive();
    System.arraycopy(input, 0, buffer, 0, input.length);
    return input.length;
  }

  @Override
  public void write(int descriptor, byte[] bytes, int start, int length) {
    send(descriptor, bytes, start, length);
  }

  @Override
  public FileSystem files() {
    return this;
  }

  @Override
  public int open(byte[] path, int flags, int mode) {
    return (int) ask(OPEN, flags, mode, 0, path, 0, path.length).getLong();
  }

  @Override
  public int close(int file) {
    return (int) ask(CLOSE, file, 0, 0, NOTHING, 0, 0).getLong();
  }

  @Override
  public int read(int file, byte[] bytes, int start, int most, long position) {
    ByteBuffer answer = ask(READ, file, most, position, NOTHING, 0, 0);
    int count = (int) answer.getLong();
    answer.get(bytes, start, answer.remaining());
    return count;
  }

  @Override
  public int write(int file, byte[] bytes, int start, int length, long position) {
    return (int) ask(WRITE, file, 0, position, bytes, start, length).getLong();
  }

  @Override
  public long size(int file) {
    return ask(SIZE, file, 0, 0, NOTHING, 0, 0).getLong();
  }

  private ByteBuffer ask(int kind, int first, int second, long position, byte[] bytes, int start, int length) {
    ByteBuffer request = ByteBuffer.allocate(16 + length).putInt(first).putInt(second).putLong(position);
    send(kind, request.put(bytes, start, length).array(), 0, request.capacity());
    return ByteBuffer.wrap(receive());
  }

  private Ending runNext() {
    int[] counts = new int[2];
    ByteBuffer.wrap(receive()).asIntBuffer().get(counts);
    byte[][] arguments = new byte[counts[0]][];
    for (int i = 0; i < arguments.length; i++) arguments[i] = receive();
    Loader loader = new Loader();
    for (int i = 0; i < counts[1]; i++) loader.classes.put(new String(receive(), StandardCharsets.UTF_8), receive());
    try {
      for (String name : loader.classes.keySet()) Class.forName(name, true, loader);
      Program program = (Program) loader.loadClass("gyoji.Main").getConstructor().newInstance();
      Printf.reset();
      Sort.reset();
      return program.execute(arguments, this);
    } catch (ReflectiveOperationException | LinkageError | InterruptedException failure) {
      return Ending.after(failure);
    }
  }

  private byte[] receive() {
    try {
      return inbox.take();
    } catch (InterruptedException unexpected) {
      throw new IllegalStateException(unexpected);
    }
  }

  /** It makes one write, so that a stack overflow can't leave half a message. */
  private synchronized void send(int kind, byte[] bytes, int start, int length) {
    try {
      parent.write(ByteBuffer.allocate(5 + length).put((byte) kind).putInt(length).put(bytes, start, length).array());
    } catch (IOException closed) {
      Runtime.getRuntime().halt(0);
    }
  }
}
