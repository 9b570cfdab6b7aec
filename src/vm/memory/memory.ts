// Checked memory: every way in which a program makes, reaches and ends an allocation.
//
// Both tiers try the commonest case of an access inline, and come here for the rest. So this is the one place that
// decides what is a fault, and diagnosis.ts the one that words it.

import type { Program } from '../../lower/program.js';
import type { ByteString } from '../../mir/bytes.js';
import { LIMITS } from '../../mir/limits.js';
import { pointerBits, splitPointer } from '../cells.js';
import { Trap } from '../trap.js';
import { Allocations, BASE, HANDLE, LEAST_WITHOUT_SHADOW, READ_ONLY, READY, SIZE } from './allocations.js';
import { type Arena, CONTROL, ENTRY_BYTES, exactAddress, INITIALIZED, STACK_START } from './arena.js';
import { type Access, Diagnosis } from './diagnosis.js';
import { staticIdOf, VARIABLE_BIT } from './handles.js';
import { Heap } from './heap.js';
import { placeStatics, type Statics } from './statics.js';

/** Up to this many bytes, a loop beats the cost of calling a typed array's own methods. */
const SHORT_RANGE = 64;
const CATCH_UP_BYTES = 256;
const BUDGET = CONTROL.heapBudget >> 2;
const STACK_LIMIT = CONTROL.stackLimit >> 2;

export interface MemoryOptions {
  readonly argv: readonly ByteString[];
  readonly maxMemory: number;
  /** A call's arguments are written past the caller's frame before the stack is checked. This is the most they take. */
  readonly stackSlack: number;
}

export class Memory {
  readonly allocations: Allocations;
  readonly statics: Statics;
  readonly heap: Heap;
  readonly diagnosis: Diagnosis;
  /** The most that `heapBytes` has been, for the profile. Blocks that compiled code cuts by itself don't update it. */
  peakHeapBytes = 0;
  private readonly maxMemory: number;
  private readonly table: Int32Array;
  /** The handles of the allocations that have no shadow. */
  private readonly shadowless = new Set<number>();
  /** An observer of every operation reads the shadow by itself. */
  private readonly isObserved: boolean;

  constructor(
    readonly arena: Arena,
    program: Program,
    { argv, maxMemory, stackSlack }: MemoryOptions,
  ) {
    const stackEnd = (arena.words[STACK_LIMIT] = STACK_START + LIMITS.stackBytes);
    this.table = arena.table;
    this.allocations = new Allocations(arena);
    this.isObserved = program.functions.some(({ layout }) => layout);
    this.statics = placeStatics(program, argv, arena, this.allocations, stackEnd + stackSlack, this.initializeWhole);
    this.maxMemory = arena.words[BUDGET] = Math.min(maxMemory, arena.dataBytes);
    const liveBytes = (): number => this.heapBytes + stackEnd - arena.words[STACK_LIMIT];
    this.heap = new Heap(arena, this.allocations, this.statics.end, liveBytes);
    arena.untouched = Math.max(arena.untouched, this.heap.start);
    this.diagnosis = new Diagnosis(this, program);
  }

  /** The live bytes that `malloc` was asked for. */
  get heapBytes(): number {
    return this.maxMemory - this.arena.words[BUDGET];
  }

  isHeapBlock(entry: number): boolean {
    return this.table[entry + HANDLE] > 0 && this.table[entry + BASE] >= this.heap.start;
  }

  /** Where an allocation starts or started: 0 for null and a function, and nothing for a dead one that is forgotten. */
  baseOf(handle: number): number | undefined {
    const { allocations, statics } = this;
    const entry = allocations.find(handle);
    if (entry < 0) return handle !== 0 && allocations.wasIssued(handle) ? allocations.graveOf(handle)?.base : 0;
    const isFunction = this.table[entry + SIZE] === 0 && statics.addresses.at(staticIdOf(handle)) === 0;
    return isFunction ? 0 : this.table[entry + BASE];
  }

  /** How far into its allocation a pointer is. One into a forgotten allocation is taken to be at its start. */
  offsetOf(handle: number, address: number): number {
    const exact = exactAddress(address);
    return exact - (this.baseOf(handle) ?? exact);
  }

  /** The handle and the offset of a pointer. */
  split(bits: bigint): [handle: number, offset: number] {
    const [handle, address] = splitPointer(bits);
    return [handle, this.offsetOf(handle, address)];
  }

  pointerTo(handle: number, offset = 0): bigint {
    return pointerBits(handle, (this.baseOf(handle) ?? 0) + offset);
  }

  /** The entry of the live allocation that holds the whole range. */
  entryFor(handle: number, offset: number, size: number, access: Access): number {
    const entry = this.allocations.find(handle);
    if (entry < 0 || offset < 0 || offset + size > this.table[entry + SIZE]) {
      throw this.diagnosis.badAccess(handle, offset, size, access);
    }
    if (access === 'write' && this.table[entry + READY] === READ_ONLY) {
      throw this.diagnosis.writeToConstant(entry, size);
    }
    return entry;
  }

  /** How much of its allocation lies at and after a valid pointer. */
  bytesFrom(handle: number, offset: number): number {
    return this.table[this.entryFor(handle, offset, 0, 'read') + SIZE] - offset;
  }

  /** How many bytes at a pointer are known to be initialized, or 0 if it is not valid. Only those after them have a shadow to go by. */
  readyAt(handle: number, address: number): number {
    const entry = this.allocations.find(handle);
    const offset = entry < 0 ? -1 : address - this.table[entry + BASE];
    if (offset < 0) return 0;
    const ready = this.table[entry + READY];
    return Math.max((ready === READ_ONLY ? this.table[entry + SIZE] : ready) - offset, 0);
  }

  /** The address of a range that may be read, whether or not it is initialized. */
  source(handle: number, offset: number, size: number): number {
    const entry = this.entryFor(handle, offset, size, 'read');
    const address = this.table[entry + BASE] + offset;
    if (this.lacksShadow(entry)) this.markInitialized(address, size);
    return address;
  }

  private readonly initializeWhole = (handle: number, address: number, size: number): void => {
    if (size >= LEAST_WITHOUT_SHADOW && !this.isObserved) this.shadowless.add(handle);
    else this.markInitialized(address, size);
  };

  private lacksShadow(entry: number): boolean {
    return this.table[entry + SIZE] >= LEAST_WITHOUT_SHADOW && this.shadowless.has(this.table[entry + HANDLE]);
  }

  private restoreShadow(entry: number): void {
    if (!this.lacksShadow(entry)) return;
    this.shadowless.delete(this.table[entry + HANDLE]);
    this.markInitialized(this.table[entry + BASE], this.table[entry + SIZE]);
  }

  /** Must come before uninitialized bytes are put at this offset, within the ready length. */
  noteUnset(entry: number, offset: number): void {
    this.restoreShadow(entry);
    this.table[entry + READY] = offset;
  }

  /** The address of a range that may be read and is wholly initialized. */
  readable(handle: number, offset: number, size: number): number {
    const entry = this.entryFor(handle, offset, size, 'read');
    const address = this.table[entry + BASE] + offset;
    if (offset + size > this.table[entry + READY]) {
      if (!this.isInitialized(address, size)) throw this.diagnosis.uninitialized(entry, offset, size);
      this.noteInitialized(entry, offset, size);
    }
    return address;
  }

  /** The address of a range that may be written. It counts as initialized from now on. */
  writable(handle: number, offset: number, size: number): number {
    const entry = this.entryFor(handle, offset, size, 'write');
    const address = this.table[entry + BASE] + offset;
    if (offset + size > this.table[entry + READY]) {
      this.markInitialized(address, size);
      this.noteInitialized(entry, offset, size);
    }
    return address;
  }

  isInitialized(address: number, size: number): boolean {
    const { shadowBytes, shadow } = this.arena;
    if (size === 4) return shadow.getInt32(address) === -1;
    if (size === 8) return (shadow.getInt32(address) & shadow.getInt32(address + 4)) === -1;
    let done = 0;
    while (done < size && shadowBytes[address + done] !== 0) done++;
    return done === size;
  }

  markInitialized(address: number, size: number): void {
    this.fillShadow(address, size, INITIALIZED);
  }

  markUninitialized(address: number, size: number): void {
    this.fillShadow(address, size, 0);
  }

  private fillShadow(address: number, size: number, state: number): void {
    const { shadowBytes, shadow } = this.arena;
    if (size > SHORT_RANGE) this.arena.fill(shadowBytes, state, address, address + size);
    else if (size % 4 === 0) for (let done = 0; done < size; done += 4) shadow.setInt32(address + done, state && -1);
    else for (let done = 0; done < size; done++) shadowBytes[address + done] = state;
  }

  /** Blocks are mostly filled from the front. For one that isn't, the ready length catches up a little at a time. */
  private noteInitialized(entry: number, offset: number, size: number): void {
    const { table } = this;
    const { shadowBytes } = this.arena;
    let ready = table[entry + READY];
    if (ready === READ_ONLY) return;
    const stop = Math.min(ready + CATCH_UP_BYTES, offset);
    while (ready < stop && shadowBytes[table[entry + BASE] + ready] !== 0) ready++;
    table[entry + READY] = ready < offset ? ready : offset + size;
  }

  /** Copies bytes along with their initialization state. The ranges may overlap. */
  copy(to: number, from: number, size: number): void {
    const { bytes, shadowBytes, data, shadow } = this.arena;
    if (size > SHORT_RANGE || (to > from && to < from + size)) {
      bytes.copyWithin(to, from, from + size);
      shadowBytes.copyWithin(to, from, from + size);
      return;
    }
    let done = 0;
    for (; done + 4 <= size; done += 4) {
      data.setInt32(to + done, data.getInt32(from + done, true), true);
      shadow.setInt32(to + done, shadow.getInt32(from + done, true), true);
    }
    for (; done < size; done++) {
      bytes[to + done] = bytes[from + done];
      shadowBytes[to + done] = shadowBytes[from + done];
    }
  }

  /** Copies from an address into the range that a pointer names. `isSet` spares the search for uninitialized bytes. */
  copyInto(handle: number, offset: number, from: number, size: number, isSet = false): void {
    const { table } = this;
    const entry = this.entryFor(handle, offset, size, 'write');
    const ready = table[entry + READY];
    if (offset <= ready) {
      const isWhole = isSet || (size <= SHORT_RANGE && this.isInitialized(from, size));
      const hole = isWhole ? -1 : this.arena.shadowBytes.subarray(from, from + size).indexOf(0);
      if (hole >= 0 && offset + hole < ready) this.noteUnset(entry, offset + hole);
      else table[entry + READY] = Math.max(ready, offset + (hole >= 0 ? hole : size));
    }
    this.copy(table[entry + BASE] + offset, from, size);
  }

  /** A new heap block's handle, or 0 for null. */
  allocate(size: number, zeroed: boolean, site: number): number {
    const { words } = this.arena;
    if (size > words[BUDGET] || size > LIMITS.allocationBytes || !this.allocations.hasRoom(false)) return 0;
    const address = this.heap.take(size, zeroed);
    if (address === 0) return 0;
    words[BUDGET] -= size;
    this.peakHeapBytes = Math.max(this.peakHeapBytes, this.heapBytes);
    const handle = this.allocations.add(0, address, size, zeroed ? size : 0, site);
    if (zeroed) this.initializeWhole(handle, address, size);
    return handle;
  }

  /** The handle of a block that replaces the one at a pointer, or 0 if there is no room or the size is 0. */
  reallocate(handle: number, offset: number, size: number, site: number): number {
    const { table, arena, heap, allocations } = this;
    const entry = this.blockAt(handle, offset, 'realloc');
    const oldSize = table[entry + SIZE];
    if (size === 0) this.free(entry, site);
    if (size === 0 || size - oldSize > arena.words[BUDGET] || size > LIMITS.allocationBytes) return 0;

    this.restoreShadow(entry);
    const [old, kept, ready] = [table[entry + BASE], Math.min(size, oldSize), Math.min(table[entry + READY], size)];
    let address = heap.fits(oldSize, size) ? 0 : heap.take(size, false);
    if (address !== 0) {
      this.copy(address, old, kept);
      heap.giveBack(old, oldSize);
    } else {
      address = heap.fits(oldSize, size) ? old : heap.makeRoom(old, size);
      if (address === 0) return 0;
      if (address !== old) this.copy(address, old, kept);
      if (size - kept <= SHORT_RANGE) this.markUninitialized(address + kept, size - kept);
      else arena.zero(arena.shadowBytes, address + kept, size - kept);
      arena.untouched = Math.max(arena.untouched, heap.end);
    }
    arena.words[BUDGET] -= size - oldSize;
    this.peakHeapBytes = Math.max(this.peakHeapBytes, this.heapBytes);
    allocations.remove(entry, site);
    return allocations.add(0, address, size, ready, site);
  }

  /** The entry of the heap block that starts at a pointer, which must not be null. */
  blockAt(handle: number, offset: number, verb: 'free' | 'realloc'): number {
    const entry = this.allocations.find(handle);
    if (entry < 0 || offset !== 0 || !this.isHeapBlock(entry)) throw this.diagnosis.badFree(handle, offset, verb);
    return entry;
  }

  free(entry: number, site: number): void {
    const size = this.table[entry + SIZE];
    if (size >= LEAST_WITHOUT_SHADOW) this.shadowless.delete(this.table[entry + HANDLE]);
    this.heap.giveBack(this.table[entry + BASE], size);
    this.arena.words[BUDGET] += size;
    this.allocations.remove(entry, site);
  }

  /** Starts a variable in a frame, and gives its handle. */
  beginVariable(address: number, size: number, site: number): number {
    if (!this.allocations.hasRoom(true))
      throw new Trap('stack-overflow', 'too many variables and heap blocks are live');
    this.markUninitialized(address, size);
    return this.allocations.add(VARIABLE_BIT, address, size, 0, site);
  }

  /** Starts a variable that is too large for a frame. It lies in the heap, but counts against the stack. */
  beginLargeVariable(size: number, stackTop: number, site: number): number {
    const { words } = this.arena;
    const fits = stackTop + size <= words[STACK_LIMIT] && this.allocations.hasRoom(true);
    const address = fits ? this.heap.take(size, false) : 0;
    if (address === 0) throw stackExhausted();
    words[STACK_LIMIT] -= size;
    return this.allocations.add(VARIABLE_BIT, address, size, 0, site);
  }

  /** Does nothing for the handle 0. */
  endVariable(handle: number, site: number): void {
    const entry = this.allocations.find(handle);
    if (entry < 0) return;
    if (this.table[entry + BASE] >= this.heap.start) {
      this.heap.giveBack(this.table[entry + BASE], this.table[entry + SIZE]);
      this.arena.words[STACK_LIMIT] += this.table[entry + SIZE];
    }
    this.allocations.remove(entry, site);
  }

  /** A rough count of the arena's bytes that the run has committed. */
  get bytesUsed(): number {
    return ENTRY_BYTES * this.allocations.slots + this.heap.end - LIMITS.stackBytes;
  }
}

export function stackExhausted(): Trap {
  return new Trap(
    'stack-overflow',
    `the calls in progress need more than ${LIMITS.stackBytes / 2 ** 20} MiB for their variables`,
  );
}
