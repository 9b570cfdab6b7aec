// The files of this machine, as far as a jar was granted them. src/cli/streams/files.ts keeps to the same rules.

package gyoji.runtime;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Set;

final class GrantedFiles implements FileSystem {
  /** The real path of each folder, with a zero byte after it. */
  private static final String FOLDERS = "/gyoji/folders";
  private static final int MOST_LINKS = 40;
  private static final int READ_ONLY = 0;
  private static final int WRITE_ONLY = 1;
  private static final int READ_WRITE = 2;

  /** A pipe or a terminal has no positions. */
  private record OpenFile(FileChannel channel, int flags, boolean hasPositions) {}

  /** If a folder on the way is missing, the path is the last place that could be reached. */
  private record Destination(Path real, boolean isReachable) {}

  private final ArrayList<Path> folders = new ArrayList<>();
  private final HashMap<Integer, OpenFile> files = new HashMap<>();
  private int opened;

  GrantedFiles() {
    try (InputStream list = GrantedFiles.class.getResourceAsStream(FOLDERS)) {
      for (String folder : new String(list.readAllBytes(), StandardCharsets.ISO_8859_1).split("\0")) {
        if (!folder.isEmpty()) folders.add(pathOf(folder.getBytes(StandardCharsets.ISO_8859_1)));
      }
    } catch (IOException unreadable) {
      // Then nothing is granted.
    }
  }

  @Override
  public int open(byte[] name, int flags, int mode) {
    try {
      Path path = pathOf(name);
      Destination destination = resolve(path, 0);
      Path real = destination.real;
      if (folders.stream().noneMatch(real::startsWith)) return NOT_GRANTED;
      boolean isExclusive = (flags & CREATE) != 0 && (flags & EXCLUSIVE) != 0;
      if (!destination.isReachable || isExclusive && Files.exists(path, LinkOption.NOFOLLOW_LINKS)) return -1;
      if ((flags & CREATE) != 0 && Files.isDirectory(real)) return -1;
      Set<OpenOption> options = optionsFor(flags, (flags & CREATE) != 0 && !Files.exists(real));
      FileChannel channel = FileChannel.open(real, options, permissionsFor(mode, real));
      files.put(opened, new OpenFile(channel, flags, Files.isRegularFile(real)));
      return opened++;
    } catch (IOException refused) {
      return -1;
    }
  }

  @Override
  public int close(int file) {
    try {
      files.remove(file).channel.close();
      return 0;
    } catch (IOException failure) {
      return -1;
    }
  }

  @Override
  public int read(int number, byte[] bytes, int start, int most, long position) {
    OpenFile file = files.get(number);
    if ((file.flags & ACCESS) != READ_ONLY && (file.flags & ACCESS) != READ_WRITE) return -1;
    try {
      ByteBuffer buffer = ByteBuffer.wrap(bytes, start, most);
      return Math.max(file.hasPositions ? file.channel.read(buffer, position) : file.channel.read(buffer), 0);
    } catch (IOException failure) {
      return -1;
    }
  }

  @Override
  public int write(int number, byte[] bytes, int start, int length, long position) {
    OpenFile file = files.get(number);
    if ((file.flags & ACCESS) != WRITE_ONLY && (file.flags & ACCESS) != READ_WRITE) return -1;
    try {
      ByteBuffer buffer = ByteBuffer.wrap(bytes, start, length);
      if (!file.hasPositions) return file.channel.write(buffer);
      return file.channel.write(buffer, (file.flags & APPEND) != 0 ? file.channel.size() : position);
    } catch (IOException failure) {
      return -1;
    }
  }

  @Override
  public long size(int file) {
    try {
      return files.get(file).channel.size();
    } catch (IOException failure) {
      return -1;
    }
  }

  /** Java creates and truncates only what it opens for writing, and appends only to what it doesn't also read. */
  private static Set<OpenOption> optionsFor(int flags, boolean isNew) {
    Set<OpenOption> options = new HashSet<>(Set.of(LinkOption.NOFOLLOW_LINKS));
    if ((flags & ACCESS) != WRITE_ONLY) options.add(StandardOpenOption.READ);
    if ((flags & (ACCESS | TRUNCATE)) != READ_ONLY || isNew) options.add(StandardOpenOption.WRITE);
    if (isNew) options.add(StandardOpenOption.CREATE_NEW);
    if ((flags & TRUNCATE) != 0) options.add(StandardOpenOption.TRUNCATE_EXISTING);
    else if ((flags & (ACCESS | APPEND)) == (WRITE_ONLY | APPEND)) options.add(StandardOpenOption.APPEND);
    return options;
  }

  private static FileAttribute<?>[] permissionsFor(int mode, Path path) {
    if (!path.getFileSystem().supportedFileAttributeViews().contains("posix")) return new FileAttribute<?>[0];
    Set<PosixFilePermission> granted = new HashSet<>();
    for (PosixFilePermission each : PosixFilePermission.values()) if ((mode & 0400 >> each.ordinal()) != 0) granted.add(each);
    return new FileAttribute<?>[] {PosixFilePermissions.asFileAttribute(granted)};
  }

  /** Where an absolute path leads, through links and `..`, also if the file is yet to be made. */
  private static Destination resolve(Path path, int links) throws IOException {
    if (Files.exists(path)) return new Destination(path.toRealPath(), true);
    Path folder = path.getParent();
    if (!Files.isDirectory(folder) || path.endsWith(".") || path.endsWith("..") || links == MOST_LINKS) {
      while (!Files.exists(folder)) folder = folder.getParent();
      return new Destination(folder.toRealPath(), false);
    }
    Path real = folder.toRealPath().resolve(path.getFileName());
    if (!Files.isSymbolicLink(real)) return new Destination(real, true);
    return resolve(real.resolveSibling(Files.readSymbolicLink(real)), links + 1);
  }

  /** A string would be encoded by the locale, which under LANG=C has no byte over 127. A URI keeps every byte. */
  private static Path pathOf(byte[] name) {
    Path here = Files.exists(Path.of("/proc/self/cwd")) ? Path.of("/proc/self/cwd") : Path.of("");
    StringBuilder uri = new StringBuilder(name[0] == '/' ? "file://" : here.toUri().toString());
    for (byte each : name) uri.append(each == '/' ? "/" : "%" + Integer.toHexString(0x100 | each & 0xff).substring(1));
    // Java drops a final slash, which says that the path must be a folder.
    return Path.of(URI.create(name[name.length - 1] == '/' ? uri + "." : uri.toString()));
  }
}
