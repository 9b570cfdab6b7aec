// The files that a program may open. src/host/host.ts has the same interface.

package gyoji.runtime;

/** Each method gives -1 if it fails. */
interface FileSystem {
  /** What `open` gives for a path outside the granted folders. */
  int NOT_GRANTED = -2;

  /** Linux's flags. */
  int ACCESS = 3;
  int CREATE = 0x40;
  int EXCLUSIVE = 0x80;
  int TRUNCATE = 0x200;
  int APPEND = 0x400;

  int open(byte[] path, int flags, int mode);

  int close(int file);

  int read(int file, byte[] bytes, int start, int most, long position);

  int write(int file, byte[] bytes, int start, int length, long position);

  long size(int file);
}
