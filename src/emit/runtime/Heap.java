// malloc and its family.

package gyoji.runtime;

import java.util.Arrays;
import java.util.BitSet;

/**
 * The eight bytes before a block hold the size that was asked for and, while the block is live, a seal. A freed small
 * block waits in a list for the next request of its size, with the link in place of the seal.
 */
public final class Heap {
  private static final int HEADER = 8;
  /** Odd, so that no link is mistaken for it. */
  private static final int SEAL = 0x5ea1ed01;
  /** The seal of a large block that realloc gave room to grow, so that appending to it takes linear time. */
  private static final int ROOMY_SEAL = 0x5ea1ed03;
  private static final int LARGEST_BLOCK = 1 << 30;
  /** Ranges up to this size, with their header, are cut from chunks. */
  private static final int SMALL = 1024;
  private static final int CHUNK = 32 * SMALL;

  /** The first free range of each size, by an eighth of the size. */
  private static final int[] FREE = new int[SMALL / 8 + 1];
  private static int chunk;
  private static int chunkBytes;
  /** How many more bytes the program may ask for. */
  private static long allowance;

  private Heap() {}

  static void reset(long maxMemory) {
    Arrays.fill(FREE, 0);
    chunkBytes = 0;
    allowance = maxMemory;
  }

  public static int malloc(long size) {
    return allocate(size, SEAL);
  }

  private static int allocate(long size, int seal) {
    if (size < 0 || size > LARGEST_BLOCK || size > allowance) return 0;
    int bytes = rangeFor((int) size, seal);
    int range = bytes <= SMALL ? takeSmall(bytes) : takeLarge(bytes);
    if (range == 0) return 0;
    allowance -= size;
    Memory.putLong(range, (long) seal << 32 | size);
    return range + HEADER;
  }

  public static int calloc(long count, long size) {
    if (count == 0 || size == 0) return malloc(0);
    if (count < 0 || size < 0 || count > LARGEST_BLOCK || size > LARGEST_BLOCK) return 0;
    int block = malloc(count * size);
    return block == 0 ? 0 : Strings.memset(block, 0, count * size);
  }

  public static int realloc(int block, long size) {
    if (block == 0) return malloc(size);
    long header = headerOf(Checks.argument(1, block));
    int oldSize = (int) header;
    int seal = (int) (header >> 32);
    boolean isAllowed = size > 0 && size <= LARGEST_BLOCK && size - oldSize <= allowance;
    if (isAllowed && rangeFor((int) size, seal) == rangeFor(oldSize, seal)) {
      allowance -= size - oldSize;
      Memory.putInt(block - HEADER, (int) size);
      return block;
    }
    // The old block doesn't count against the new one that replaces it.
    allowance += oldSize;
    int moved = size > SMALL && size > oldSize ? allocate(size, ROOMY_SEAL) : 0;
    if (moved == 0 && size != 0) moved = malloc(size);
    allowance -= oldSize;
    if (moved != 0) Memory.copy(moved, block, (int) Math.min(size, oldSize));
    if (moved != 0 || size == 0) free(block);
    return moved;
  }

  public static void free(int block) {
    if (block == 0) return;
    long header = headerOf(block);
    int size = (int) header;
    int bytes = rangeFor(size, (int) (header >> 32));
    allowance += size;
    if (bytes <= SMALL) {
      putSmall(block - HEADER, bytes);
    } else {
      Memory.putInt(block - 4, 0);
      Space.giveBack(block - HEADER, bytes);
    }
  }

  /** A range for a large block or for the stack, or null. The size is a multiple of 8. */
  static int takeLarge(int bytes) {
    int range = Space.take(bytes);
    if (range != 0) return range;
    giveBackSmallRanges();
    return Space.take(bytes);
  }

  static Fault damaged() {
    return new Fault("invalid-free", "the block is not live, or the program has written over the heap's records");
  }

  private static long headerOf(int block) {
    long header = Memory.getLong(block - HEADER);
    int size = (int) header;
    if (header >> 32 != SEAL && header >> 32 != ROOMY_SEAL || size < 0 || size > LARGEST_BLOCK) throw damaged();
    return header;
  }

  /** A roomy range is rounded up to one of eight steps to each doubling. */
  private static int rangeFor(int size, int seal) {
    int step = seal == SEAL ? 8 : Math.max(8, Integer.highestOneBit(size) / 8);
    return HEADER + (size + step - 1 & -step);
  }

  private static int takeSmall(int bytes) {
    int range = FREE[bytes / 8];
    if (range != 0) {
      FREE[bytes / 8] = Memory.getInt(range + 4);
      return range;
    }
    if (chunkBytes < bytes) {
      dropChunk();
      chunk = takeLarge(CHUNK);
      if (chunk == 0) return 0;
      chunkBytes = CHUNK;
    }
    chunkBytes -= bytes;
    chunk += bytes;
    return chunk - bytes;
  }

  private static void putSmall(int range, int bytes) {
    Memory.putInt(range + 4, FREE[bytes / 8]);
    FREE[bytes / 8] = range;
  }

  /** If the rest of a chunk were lost, the free ranges on each side of it could never be joined. */
  private static void dropChunk() {
    if (chunkBytes > SMALL) Space.giveBack(chunk, chunkBytes);
    else if (chunkBytes > 0) putSmall(chunk, chunkBytes);
    chunkBytes = 0;
  }

  /** Empties the lists, so that memory which once held small blocks can serve any size. */
  private static void giveBackSmallRanges() {
    dropChunk();
    BitSet freeWords = new BitSet();
    for (int words = 1; words < FREE.length; words++) {
      for (; FREE[words] != 0; FREE[words] = Memory.getInt(FREE[words] + 4)) {
        int first = Memory.indexOf("free", FREE[words], 8 * words) / 8;
        if (freeWords.get(first)) throw damaged();
        freeWords.set(first, first + words);
      }
    }
    for (int first = freeWords.nextSetBit(0); first >= 0; ) {
      int limit = freeWords.nextClearBit(first);
      Space.giveBack(Memory.ORIGIN + 8 * first, 8 * (limit - first));
      first = freeWords.nextSetBit(limit);
    }
  }
}
