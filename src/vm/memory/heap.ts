// Finds room for heap blocks. It knows addresses only; handles and checks are elsewhere.
//
// The common paths, which compiled code repeats, pop a free list or cut from a fresh stretch. Free blocks are never
// merged one by one. Instead, when the heap is about to grow although much of it is unused, a sweep forgets the
// free lists and finds the gaps between the live blocks.

import { type Allocations, BASE, SIZE } from './allocations.js';
import { type Arena, CONTROL } from './arena.js';

const FRESH_START = CONTROL.freshStart >> 2;
const FRESH_END = CONTROL.freshEnd >> 2;
const FREE_LISTS = CONTROL.freeLists >> 2;
const GROWTH = 2 ** 20;
/** A huge block may have to grow where it is. The gap takes the small blocks that would otherwise be in its way. */
const [HUGE, GAP_BEFORE_HUGE] = [256 * GROWTH, 32 * GROWTH];

/** Sizes go up in eights to 128 bytes, and then in eight steps to each doubling. */
function sizeClassOf(size: number): number {
  const last = (Math.max(size, 1) - 1) >> 3;
  const shift = 28 - Math.clz32(last | 8);
  return 8 * shift + (last >> shift);
}

function roundedSize(size: number): number {
  const last = (Math.max(size, 1) - 1) >> 3;
  const shift = 28 - Math.clz32(last | 8);
  return ((last >> shift) + 1) << (shift + 3);
}

export class Heap {
  /** Nothing above this is in use. */
  private top: number;
  private highestTop: number;
  /** Unused stretches as pairs of start and end, by the logarithm of their length. */
  private gaps: number[][] = [];
  private takenSinceSweep = 0;

  constructor(
    private readonly arena: Arena,
    private readonly allocations: Allocations,
    readonly start: number,
    private readonly liveBytes: () => number,
  ) {
    this.top = this.highestTop = start;
  }

  /** The end of all the heap that has been used. */
  get end(): number {
    return this.highestTop;
  }

  /** The address of an uninitialized block, zero-filled if asked, or 0 if there is no room. */
  take(size: number, zeroed: boolean): number {
    const { arena } = this;
    const { words } = arena;
    const list = FREE_LISTS + sizeClassOf(size);
    let address = words[list];
    if (address !== 0) {
      words[list] = words[address >> 2];
    } else {
      const bytes = roundedSize(size);
      if (bytes > words[FRESH_END] - words[FRESH_START] && !this.refill(bytes)) return 0;
      address = words[FRESH_START];
      words[FRESH_START] = address + bytes;
    }
    if (size > 64) arena.zero(arena.shadowBytes, address, size);
    else for (let done = 0; done < size; done += 4) arena.shadow.setInt32(address + done, 0);
    if (zeroed) arena.zero(arena.bytes, address, size);
    // Compiled code may cut from the fresh stretch without telling, so all of it counts as touched.
    arena.untouched = Math.max(arena.untouched, this.top);
    return address;
  }

  /** The link to the next free block goes in the block itself, which no pointer can reach any more. */
  giveBack(address: number, size: number): void {
    const { words } = this.arena;
    const list = FREE_LISTS + sizeClassOf(size);
    words[address >> 2] = words[list];
    words[list] = address;
  }

  /** Whether a block has room for the new size, and would be given back to the same list. */
  fits(size: number, newSize: number): boolean {
    return sizeClassOf(size) === sizeClassOf(newSize);
  }

  /**
   * The last resort for a block when there is no room for a second one: takes the space between its neighbours, which
   * can't move. Gives the address at which the block must then start, or 0 if that space is too small.
   */
  makeRoom(address: number, newSize: number): number {
    const { table, dataBytes } = this.arena;
    let [below, above] = [this.start, dataBytes];
    this.allocations.forEach((entry) => {
      const base = table[entry + BASE];
      if (base > address) above = Math.min(above, base);
      else if (base < address && base >= this.start) below = Math.max(below, base + roundedSize(table[entry + SIZE]));
    });
    const start = Math.min(address, above - roundedSize(newSize));
    if (start < below) return 0;
    // Some of it may be listed as free. The next sweep finds the rest again.
    this.forgetFreeSpace();
    this.setFresh(0, 0);
    this.raiseTop(start + roundedSize(newSize));
    return start;
  }

  private raiseTop(end: number): void {
    this.top = Math.max(this.top, end);
    this.highestTop = Math.max(this.highestTop, end);
  }

  private forgetFreeSpace(): void {
    this.arena.words.fill(0, FREE_LISTS, CONTROL.end >> 2);
    this.gaps = [];
  }

  private refill(bytes: number): boolean {
    const { words, dataBytes } = this.arena;
    this.addGap(words[FRESH_START], words[FRESH_END]);
    this.setFresh(0, 0);
    if (this.takeGap(bytes)) return true;
    const extent = this.top - this.start;
    const isMostlyUsed = extent < 1.25 * this.liveBytes() + 8 * this.allocations.count + 4 * GROWTH;
    // A sweep costs time in proportion to the heap, so it waits until a good part of that has been given out.
    const isDue = !isMostlyUsed && this.takenSinceSweep + bytes > extent / 4;
    if (isDue || (this.top + bytes > dataBytes && extent > 0 && this.liveBytes() + bytes < dataBytes - this.start)) {
      this.sweep();
      if (this.takeGap(bytes)) return true;
    }
    if (this.top + bytes > dataBytes) return false;
    const start = bytes < HUGE ? this.top : Math.min(this.top + GAP_BEFORE_HUGE, dataBytes - bytes);
    const end = Math.min(start + Math.max(bytes, GROWTH), dataBytes);
    this.addGap(this.top, start);
    this.setFresh(start, end);
    this.raiseTop(end);
    return true;
  }

  private setFresh(start: number, end: number): void {
    this.arena.words[FRESH_START] = start;
    this.arena.words[FRESH_END] = end;
    this.takenSinceSweep += end - start;
  }

  private addGap(start: number, end: number): void {
    this.takenSinceSweep -= end - start;
    if (end > start) (this.gaps[31 - Math.clz32(end - start)] ??= []).push(start, end);
  }

  private takeGap(bytes: number): boolean {
    for (let order = 31 - Math.clz32(bytes); order < this.gaps.length; order++) {
      const gaps = this.gaps.at(order) ?? [];
      const [start = 0, end = 0] = gaps.slice(-2);
      if (end - start < bytes) continue;
      gaps.length -= 2;
      this.setFresh(start, end);
      return true;
    }
    return false;
  }

  private sweep(): void {
    const { table } = this.arena;
    // Blocks don't overlap, so their starts and ends, sorted together, alternate.
    const edges = new Int32Array(2 * this.allocations.count);
    let count = 0;
    this.allocations.forEach((entry) => {
      if (table[entry + BASE] < this.start) return;
      edges[count++] = table[entry + BASE];
      edges[count++] = table[entry + BASE] + roundedSize(table[entry + SIZE]);
    });
    edges.subarray(0, count).sort();
    this.forgetFreeSpace();
    this.top = this.start;
    for (let edge = 0; edge < count; edge += 2) {
      this.addGap(this.top, edges[edge]);
      this.top = edges[edge + 1];
    }
    this.takenSinceSweep = 0;
  }
}
