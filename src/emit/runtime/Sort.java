// qsort, as a merge sort that stops at each comparison. src/lower/sort-loop.ts has the loop that calls the comparator.

package gyoji.runtime;

import java.util.Arrays;

/** It halves ranges as glibc does. It sorts the elements' offsets, and moves the elements only at the end. */
public final class Sort {
  private static final long SORTED = -1;
  /** The innermost that is in progress, since a comparator may sort too. */
  private static Sort current;

  private final Sort outer = current;
  private final int base;
  private final int size;
  private final int[] offsets;
  /** The left half of the range that is being merged. */
  private final int[] spare;
  /** Ranges as start and end. A negative end marks one whose halves will be sorted by the time it is reached. */
  private final int[] pending = new int[4 * Integer.SIZE + 2];
  private int pendingCount = 2;
  private int left;
  private int leftCount;
  private int right;
  private int end;
  private int out;

  private Sort(int base, int count, int size) {
    this.base = base;
    this.size = size;
    offsets = new int[count];
    for (int i = 0; i < count; i++) offsets[i] = i * size;
    spare = new int[count / 2];
    pending[1] = count;
  }

  static void reset() {
    current = null;
  }

  public static void qsort(int base, long count, long size, int comparator) {
    int elements = size == 0 || count == 1 ? 0 : Strings.clamp(count);
    if (elements > 0) Memory.indexOf("write", Checks.argument(1, base), (long) elements * Strings.clamp(size));
    current = new Sort(base, elements, (int) size);
  }

  /** Takes the last comparison's result. Gives the next two offsets, the first in the low half. */
  public static long qsort$next(int comparison) {
    Sort sort = current;
    if (sort.advance(comparison)) return (long) sort.offsets[sort.right] << 32 | sort.spare[sort.left];
    current = sort.outer;
    sort.moveElements();
    return SORTED;
  }

  private boolean advance(int comparison) {
    if (left < leftCount) {
      offsets[out++] = comparison <= 0 ? spare[left++] : offsets[right++];
      if (right == end) while (left < leftCount) offsets[out++] = spare[left++];
    }
    return left < leftCount || beginMerge();
  }

  private boolean beginMerge() {
    while (pendingCount > 0) {
      int limit = pending[--pendingCount];
      int start = pending[--pendingCount];
      int middle = start + (Math.abs(limit) - start) / 2;
      if (limit < 0) {
        leftCount = middle - start;
        System.arraycopy(offsets, start, spare, 0, leftCount);
        left = 0;
        right = middle;
        end = -limit;
        out = start;
        return true;
      }
      if (limit - start < 2) continue;
      push(start, -limit);
      push(middle, limit);
      push(start, middle);
    }
    return false;
  }

  private void push(int start, int limit) {
    pending[pendingCount++] = start;
    pending[pendingCount++] = limit;
  }

  private void moveElements() {
    if (offsets.length == 0) return;
    int start = base - Memory.ORIGIN;
    byte[] old = Arrays.copyOfRange(Memory.bytes, start, start + offsets.length * size);
    for (int i = 0; i < offsets.length; i++) System.arraycopy(old, offsets[i], Memory.bytes, start + i * size, size);
  }
}
