// Where a program's input comes from, where its output goes, and the files that it may open.

package gyoji.runtime;

interface Host {
  /** Fills the start of the buffer, waiting for at least one byte. Gives the count, or 0 at the end. */
  int read(byte[] buffer);

  /** The descriptor is 1 or 2. */
  void write(int descriptor, byte[] bytes, int start, int length);

  FileSystem files();
}
