// A merge sort of the numbers from 0 up, which stops at each comparison so that the program itself can make it.
//
// It halves ranges as glibc's qsort does, so a comparator sees the same pairs in the same order.

export class MergeSort {
  /** The numbers to compare, after `advance` has given true. */
  left = 0;
  right = 0;
  readonly order: Int32Array;
  /** The left half of the range that is being merged. */
  private readonly spare: Int32Array;
  /** Ranges as start and end. A negative end marks one whose halves will be sorted by the time it is reached. */
  private readonly pending: number[];
  private nextLeft = 0;
  private leftCount = 0;
  private nextRight = 0;
  private end = 0;
  private out = 0;

  constructor(count: number) {
    this.order = new Int32Array(count).map((_, index) => index);
    this.spare = new Int32Array(count >> 1);
    this.pending = [0, count];
  }

  /** Takes the result of the last comparison, if there was one. Gives false once `order` is sorted. */
  advance(comparison: number): boolean {
    const { order, spare } = this;
    if (this.nextLeft < this.leftCount) {
      order[this.out++] = comparison <= 0 ? spare[this.nextLeft++] : order[this.nextRight++];
      if (this.nextRight === this.end)
        while (this.nextLeft < this.leftCount) order[this.out++] = spare[this.nextLeft++];
    }
    if (this.nextLeft === this.leftCount && !this.beginMerge()) return false;
    this.left = spare[this.nextLeft];
    this.right = order[this.nextRight];
    return true;
  }

  private beginMerge(): boolean {
    const { pending } = this;
    while (pending.length > 0) {
      const end = pending.pop() ?? 0;
      const start = pending.pop() ?? 0;
      const middle = start + ((Math.abs(end) - start) >> 1);
      if (end - start > 1) pending.push(start, -end, middle, end, start, middle);
      if (end >= 0) continue;
      for (let index = start; index < middle; index++) this.spare[index - start] = this.order[index];
      this.nextLeft = 0;
      this.leftCount = middle - start;
      this.nextRight = middle;
      this.end = -end;
      this.out = start;
      return true;
    }
    return false;
  }
}
