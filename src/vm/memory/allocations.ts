// The table of live allocations, and what is remembered of dead ones.
//
// A handle's low bits pick its slot. An entry must match the whole handle, so a dead pointer stays dead when its slot or
// its memory is used again, and the table follows only what is live.

import { LIMITS } from '../../mir/limits.js';
import { type Arena, CONTROL, GRAVES } from './arena.js';
import { handleOf, serialOf, VARIABLE_BIT } from './handles.js';

/** The words of an entry. */
export const HANDLE = 0;
export const BASE = 1;
export const SIZE = 2;
/**
 * The number of leading bytes that are known to be initialized, or `READ_ONLY`. An access that ends within
 * them needs neither the size nor the shadow: one comparison checks bounds, initialization and writability.
 */
export const READY = 3;
export const READ_ONLY = -1;

/**
 * An allocation this large that starts as zeros gets no shadow, which would commit as much memory again. Its ready length
 * is its size, and says all. The shadow is filled in if that ever has to be shortened.
 */
export const LEAST_WITHOUT_SHADOW = 2 ** 18;

const FIRST_SLOTS = 1024;

const MASK = CONTROL.tableMask >> 2;
const COUNTER = CONTROL.handleCounter >> 2;
const LIVE = CONTROL.liveCount >> 2;
const WATCHED = CONTROL.watchedHandle >> 2;

/** What is remembered of an allocation that ended recently. */
export interface Grave {
  readonly base: number;
  readonly size: number;
  readonly madeAt: number;
  readonly endedAt: number;
}

/** Hears of the allocation whose handle is `CONTROL.watchedHandle`. Both tiers leave that one to this file. */
export interface Watcher {
  /** It stands in for the ring of graves, which may have forgotten. */
  readonly grave: Grave | undefined;
  made(handle: number): void;
  ended(grave: Grave): void;
}

export class Allocations {
  watcher: Watcher | undefined;
  private readonly words: Int32Array;
  private readonly table: Int32Array;

  constructor(private readonly arena: Arena) {
    this.words = arena.words;
    this.table = arena.table;
    this.words[MASK] = FIRST_SLOTS - 1;
    // An empty slot has the handle 0, as null does. Slot 0 is therefore never empty, and null matches no entry.
    this.add(0, 0, 0, READ_ONLY, 0);
  }

  get count(): number {
    return this.words[LIVE];
  }

  get slots(): number {
    return this.words[MASK] + 1;
  }

  /** The index in `table` of the handle's entry, or -1 if it is not live. */
  find(handle: number): number {
    const entry = (handle & this.words[MASK]) << 2;
    return this.table[entry + HANDLE] === handle ? entry : -1;
  }

  /** The last slots are kept for variables, since `malloc` can fail and `declare` can't. */
  hasRoom(forVariable: boolean): boolean {
    const { maxSlots } = this.arena;
    return this.count < (forVariable ? maxSlots - 16 : Math.min(LIMITS.liveBlocks, (maxSlots * 7) / 8));
  }

  /** Enters an allocation, and gives its handle. `kind` is 0 or `VARIABLE_BIT`. */
  add(kind: number, base: number, size: number, ready: number, site: number): number {
    const { words, table } = this;
    // At most half full, the counter skips at most every other handle, so 2^30 allocations pass before one repeats.
    if (words[LIVE]++ > words[MASK] >> 1) this.grow();
    let counter = words[COUNTER];
    while (table[(handleOf(counter, kind) & words[MASK]) << 2] !== 0)
      counter = (counter + 1) | (counter & VARIABLE_BIT);
    words[COUNTER] = (counter + 1) | (counter & VARIABLE_BIT);
    const handle = handleOf(counter, kind);
    const slot = handle & words[MASK];
    table[4 * slot + HANDLE] = handle;
    table[4 * slot + BASE] = base;
    table[4 * slot + SIZE] = size;
    table[4 * slot + READY] = ready;
    this.arena.sites[slot] = site;
    if (handle === words[WATCHED]) this.watcher?.made(handle);
    return handle;
  }

  remove(entry: number, site: number): void {
    const { words, table } = this;
    const ring = table[entry + HANDLE] >>> 31;
    const grave = graveWord(ring, words[(CONTROL.graveCounts >> 2) + ring]++);
    words[grave] = table[entry + HANDLE];
    words[grave + 1] = table[entry + SIZE];
    words[grave + 2] = this.siteOf(entry);
    words[grave + 3] = site;
    words[grave + 4] = table[entry + BASE];
    if (table[entry + HANDLE] === words[WATCHED]) this.watcher?.ended(this.graveAt(grave));
    table[entry + HANDLE] = 0;
    words[LIVE]--;
  }

  siteOf(entry: number): number {
    return this.arena.sites[entry >> 2];
  }

  /** Whether the counter has been past this handle. If so, and it is not live, it is taken to be dead. */
  wasIssued(handle: number): boolean {
    if (handle === this.words[WATCHED]) return this.watcher?.grave !== undefined;
    const [counter, serial] = [this.words[COUNTER], serialOf(handle)];
    return counter < 0 || (serial > 0 && serial < counter);
  }

  graveOf(handle: number): Grave | undefined {
    const { words } = this;
    if (handle === words[WATCHED]) return this.watcher?.grave;
    const ring = handle >>> 31;
    const count = words[(CONTROL.graveCounts >> 2) + ring] >>> 0;
    for (let age = 1; age <= Math.min(count, GRAVES.perRing); age++) {
      const grave = graveWord(ring, count - age);
      if (words[grave] === handle) return this.graveAt(grave);
    }
    return undefined;
  }

  private graveAt(word: number): Grave {
    const [, size, madeAt, endedAt, base] = this.words.subarray(word, word + GRAVES.bytesEach / 4);
    return { base, size, madeAt, endedAt };
  }

  forEach(visit: (entry: number) => void): void {
    const end = 4 * (this.words[MASK] + 1);
    for (let entry = 0; entry < end; entry += 4) if (this.table[entry + HANDLE] !== 0) visit(entry);
  }

  /** One more bit of each handle now counts, so the entries that have it set move to the new half. */
  private grow(): void {
    const { table } = this;
    const { sites, maxSlots } = this.arena;
    const slots = this.words[MASK] + 1;
    if (slots === maxSlots) return;
    for (let slot = 0; slot < slots; slot++) {
      if ((table[4 * slot + HANDLE] & slots) === 0) continue;
      for (let word = 4 * slot; word < 4 * slot + 4; word++) table[word + 4 * slots] = table[word];
      sites[slot + slots] = sites[slot];
      table[4 * slot + HANDLE] = 0;
    }
    this.words[MASK] = 2 * slots - 1;
  }
}

function graveWord(ring: number, count: number): number {
  return (GRAVES.start + (ring * GRAVES.perRing + (count & (GRAVES.perRing - 1))) * GRAVES.bytesEach) >> 2;
}
