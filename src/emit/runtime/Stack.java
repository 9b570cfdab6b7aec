// What a call needs beyond the JVM's own frame: memory for variables, and room for long argument lists.

package gyoji.runtime;

import java.util.ArrayList;
import java.util.Arrays;

/** Frames lie in a chain of segments, so that a program pays only for the stack that it uses. */
public final class Stack {
  private static final int MOST_BYTES = 256 << 20;
  private static final int FIRST_SEGMENT = 16 << 10;
  private static final int LARGEST_SEGMENT = 4 << 20;
  /** Bounds what endless recursion through a split function can take from the JVM's heap. */
  private static final int MOST_SHARED_LOCALS = 64 << 20;

  private static final class Segment {
    Segment previous;
    /** Kept after its last frame has gone, for a loop whose calls cross the boundary again and again. */
    Segment next;
    int start;
    int size;
    int topWhenLeft;
  }

  private record LargeVariable(int pointer, int size) {}

  /** Oldest first. They are few, since each has more than 64 KiB. */
  private static final ArrayList<LargeVariable> LARGE_VARIABLES = new ArrayList<>();
  private static Segment segment;
  private static int top;
  /** Copies of what the segment and the count say, so that a call usually looks at nothing else. */
  private static int start;
  private static int limit;
  /** The bytes of large variables, and of the frames in earlier segments. */
  private static int bytesElsewhere;
  private static int sharedLocals;
  private static int callsLeft;
  private static long[] arguments = new long[0];

  private Stack() {}

  static void reset(int maxDepth) {
    LARGE_VARIABLES.clear();
    segment = new Segment();
    top = start = limit = bytesElsewhere = sharedLocals = 0;
    callsLeft = maxDepth;
  }

  /** A pointer to a new frame. The size is a multiple of 8. */
  public static int enter(int size) {
    if (size > limit - top) nextSegment(size);
    top += size;
    return top - size;
  }

  public static void leave(int frame) {
    top = frame;
    if (frame == start) previousSegment();
  }

  /** A variable that is too large for a frame. */
  public static int beginVariable(int size) {
    requireRoom(size);
    countElsewhere(size);
    int pointer = take(size + 7 & -8);
    LARGE_VARIABLES.add(new LargeVariable(pointer, size));
    return pointer;
  }

  /** Does nothing unless the pointer is to a large variable. Gives null. */
  public static int endVariable(int pointer) {
    for (int i = pointer == 0 ? -1 : LARGE_VARIABLES.size() - 1; i >= 0; i--) {
      if (LARGE_VARIABLES.get(i).pointer == pointer) {
        release(LARGE_VARIABLES.remove(i));
        break;
      }
    }
    return 0;
  }

  public static int markVariables() {
    return LARGE_VARIABLES.size();
  }

  /** Ends the large variables that have begun since the mark. */
  public static void endVariables(int mark) {
    while (LARGE_VARIABLES.size() > mark) release(LARGE_VARIABLES.remove(LARGE_VARIABLES.size() - 1));
  }

  /** Most programs don't count their calls. src/emit/recursion.ts says which do. */
  public static void descend() {
    if (--callsLeft < 0) throw new Fault("stack-overflow", "the calls are nested more deeply than --max-depth allows");
  }

  public static void ascend() {
    callsLeft++;
  }

  /** The locals that the methods of a split function have in common. */
  public static long[] beginSharing(int count) {
    sharedLocals += count;
    if (sharedLocals > MOST_SHARED_LOCALS) throw new StackOverflowError();
    return new long[count];
  }

  public static void endSharing(long[] locals) {
    sharedLocals -= locals.length;
  }

  /** Passes an argument for which a JVM method has no parameter left. */
  public static void putArgument(int index, long bits) {
    if (index >= arguments.length) arguments = Arrays.copyOf(arguments, 2 * index + 1);
    arguments[index] = bits;
  }

  public static long getArgument(int index) {
    return arguments[index];
  }

  private static void requireRoom(int size) {
    int usedBytes = bytesElsewhere + top - start;
    if (size > MOST_BYTES - usedBytes) throw new Fault("stack-overflow", "the variables take more than 256 MiB");
  }

  private static void countElsewhere(int size) {
    bytesElsewhere += size;
    start = segment.start;
    limit = start + Math.min(segment.size, MOST_BYTES - bytesElsewhere);
  }

  private static void release(LargeVariable variable) {
    countElsewhere(-variable.size);
    Space.giveBack(variable.pointer, variable.size + 7 & -8);
  }

  private static void nextSegment(int frameSize) {
    requireRoom(frameSize);
    int filled = top - start;
    segment.topWhenLeft = top;
    if (segment.next == null || segment.next.size < frameSize) {
      for (Segment old = segment.next; old != null; old = old.next) Space.giveBack(old.start, old.size);
      Segment fresh = new Segment();
      fresh.size = Math.max(frameSize, Math.min(FIRST_SEGMENT + bytesElsewhere + filled & -8, LARGEST_SEGMENT));
      fresh.start = take(fresh.size);
      fresh.previous = segment;
      segment.next = fresh;
    }
    segment = segment.next;
    top = segment.start;
    countElsewhere(filled);
  }

  private static void previousSegment() {
    segment = segment.previous;
    top = segment.topWhenLeft;
    countElsewhere(segment.start - top);
  }

  private static int take(int size) {
    int range = Heap.takeLarge(size);
    if (range == 0) throw new Fault("stack-overflow", "the JVM has no memory left for variables");
    return range;
  }
}
