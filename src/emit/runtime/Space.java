// Hands out large ranges of memory to the heap and the stack, and joins them up again when they come back.

package gyoji.runtime;

import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;

/** Its records are Java objects, which a program that writes out of bounds can't reach. */
final class Space {
  /** The size of each free range, by its index in memory. */
  private static final TreeMap<Integer, Integer> SIZES = new TreeMap<>();
  /** The same ranges in order of size: the size in the high half, and the index in the low. */
  private static final TreeSet<Long> BY_SIZE = new TreeSet<>();
  /** Everything from this index on is free. */
  private static int end;

  private Space() {}

  static void reset(int staticBytes) {
    SIZES.clear();
    BY_SIZE.clear();
    end = staticBytes;
    Memory.reset(staticBytes);
  }

  /** A pointer to the smallest range that fits, or null if memory is full. The size is a multiple of 8. */
  static int take(int size) {
    Long best = BY_SIZE.ceiling((long) size << 32);
    if (best == null) {
      if (!Memory.growTo((long) end + size)) return 0;
      end += size;
      return Memory.ORIGIN + end - size;
    }
    int index = best.intValue();
    int spare = remove(index) - size;
    if (spare > 0) add(index + size, spare);
    return Memory.ORIGIN + index;
  }

  static void giveBack(int pointer, int size) {
    int start = Memory.indexOf("free", pointer, size);
    int limit = start + size;
    Map.Entry<Integer, Integer> before = SIZES.lowerEntry(limit);
    int beforeLimit = before == null ? -1 : before.getKey() + before.getValue();
    if (beforeLimit > start || limit > end) throw Heap.damaged();
    if (beforeLimit == start) start -= remove(before.getKey());
    if (SIZES.containsKey(limit)) limit += remove(limit);
    if (limit == end) end = start;
    else add(start, limit - start);
  }

  private static void add(int index, int size) {
    SIZES.put(index, size);
    BY_SIZE.add((long) size << 32 | index);
  }

  private static int remove(int index) {
    int size = SIZES.remove(index);
    BY_SIZE.remove((long) size << 32 | index);
    return size;
  }
}
