// The one buffer that holds all of a run's state, so that the interpreter and compiled code see the same thing.
//
//   | control | input | output | graves | stack | literals and globals | heap |  shadow of all that  | allocation table | its sites |
//
// It is reserved whole and never grows, because growing would detach the typed arrays that the interpreter's speed
// depends on. The system commits only the pages that are touched.

import { StartError } from '../../lower/lower.js';
import { LIMITS } from '../../mir/limits.js';

const MiB = 2 ** 20;
const WASM_PAGE = 65_536;

/** A pointer's address stays within 2 GiB of this, so it can be more than 1 GiB to either side of any allocation. */
export const MIDDLE = 864 * MiB;

/** The address that the low half of a pointer stands for. */
export function exactAddress(bits: number): number {
  return ((bits - MIDDLE) | 0) + MIDDLE;
}

/** The 32-bit words at the start of the arena that both tiers read and write, by byte address. */
export const CONTROL = {
  /** Always `MIDDLE`, which V8 can't know. */
  middle: 0,
  /** Until the interpreter's loop returns, to be called anew. */
  branchesLeft: 4,
  /** One less than the number of slots in the allocation table. */
  tableMask: 8,
  /** Its low 31 bits are the next serial number to try. The top bit stays set once those have wrapped. */
  handleCounter: 12,
  liveCount: 16,
  /** The bytes that `malloc` may still give out. */
  heapBudget: 20,
  /** The unused stretch of heap from which new blocks are cut. */
  freshStart: 24,
  freshEnd: 28,
  /** No frame may reach past this. It comes down while a large variable is live. */
  stackLimit: 32,
  /** How many heap blocks, and how many variables, have ended. */
  graveCounts: 40,
  /** An f64. */
  stepsLeft: 48,
  /** Eight bytes that are written and never read. */
  spare: 56,
  /** The addresses between which `INPUT` holds bytes that the program has yet to take. */
  inputStart: 64,
  inputEnd: 68,
  /** Where the next byte of `OUTPUT` goes. Compiled code puts one there only below the limit, which the library sets. */
  outputEnd: 72,
  outputLimit: 76,
  /** The handle of the allocation whose making and ending are to be reported, or 0. */
  watchedHandle: 80,
  /** Cells of eight bytes, for values that only the rare paths of the running loop need. */
  parking: 88,
  /** The head of a list of free blocks for each size class. */
  freeLists: 600,
  end: 3968,
} as const;

/** Stands in for the shadow of a short range that is known to be initialized. */
export const INITIALIZED_RUN = { start: CONTROL.end, end: CONTROL.end + 128 } as const;
/** Standard input's buffer. `getchar` and `read` share it, so that mixing them loses nothing. */
export const INPUT = { start: INITIALIZED_RUN.end, end: INITIALIZED_RUN.end + 65_536 } as const;
/** Standard output's buffer. */
export const OUTPUT = { start: INPUT.end, end: INPUT.end + 65_536 } as const;
/** Two rings, of the heap blocks and of the variables that ended last. */
export const GRAVES = { start: OUTPUT.end, perRing: LIMITS.rememberedEndings, bytesEach: 20 } as const;
export const STACK_START = GRAVES.start + 2 * GRAVES.perRing * GRAVES.bytesEach;

/** What a shadow byte holds if its data byte has been written. Otherwise it holds 0. */
export const INITIALIZED = 0xff;

export const ENTRY_BYTES = 16;

/** The first fills WebAssembly's 4 GiB exactly. The others are for systems that won't reserve so much. */
const SHAPES = [
  { dataBytes: 1728 * MiB, slots: 2 ** 25 },
  { dataBytes: 768 * MiB, slots: 2 ** 23 },
  { dataBytes: 320 * MiB, slots: 2 ** 21 },
];
type Shape = (typeof SHAPES)[number];

const LEAST_FILLED_BY_WORDS = 1024;

export class Arena {
  /** A byte's shadow is this far above it. */
  readonly dataBytes: number;
  readonly maxSlots: number;
  readonly tableAddress: number;
  readonly sitesAddress: number;
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  readonly singles: Float32Array;
  readonly doubles: Float64Array;
  readonly longs: BigInt64Array;
  /** For the program's own accesses, which may be misaligned. */
  readonly data: DataView;
  readonly shadowBytes: Uint8Array;
  readonly shadowWords: Int32Array;
  readonly shadow: DataView;
  readonly table: Int32Array;
  readonly sites: Int32Array;
  /** No run has touched the data or the shadow at or above this address, so both are still zero. */
  untouched = 0;

  constructor(
    { dataBytes, slots }: Shape,
    buffer: ArrayBufferLike,
    /** Missing where WebAssembly is, and then nothing can be compiled. */
    readonly wasmMemory?: WebAssembly.Memory,
  ) {
    this.dataBytes = dataBytes;
    this.maxSlots = slots;
    this.tableAddress = 2 * dataBytes;
    this.sitesAddress = this.tableAddress + slots * ENTRY_BYTES;
    this.bytes = new Uint8Array(buffer, 0, dataBytes);
    this.words = new Int32Array(buffer, 0, dataBytes / 4);
    this.singles = new Float32Array(buffer, 0, dataBytes / 4);
    this.doubles = new Float64Array(buffer, 0, dataBytes / 8);
    this.longs = new BigInt64Array(buffer, 0, dataBytes / 8);
    this.data = new DataView(buffer, 0, dataBytes);
    this.shadowBytes = new Uint8Array(buffer, dataBytes, dataBytes);
    this.shadowWords = new Int32Array(buffer, dataBytes, dataBytes / 4);
    this.shadow = new DataView(buffer, dataBytes, dataBytes);
    this.table = new Int32Array(buffer, this.tableAddress, (slots * ENTRY_BYTES) / 4);
    this.sites = new Int32Array(buffer, this.sitesAddress, slots);
  }

  /** See `shareNextArena`. */
  get isShared(): boolean {
    return !(this.bytes.buffer instanceof ArrayBuffer);
  }

  /** Sets the data or the shadow of a range to a byte. V8 fills shared memory one element at a time, so words are quicker. */
  fill(region: Uint8Array, byte: number, start: number, end: number): void {
    if (end - start < LEAST_FILLED_BY_WORDS) return void region.fill(byte, start, end);
    const words = region === this.bytes ? this.words : this.shadowWords;
    words.fill((byte & 0xff) * 0x0101_0101, (start + 3) >> 2, end >> 2);
    region.fill(byte, start, start + 3).fill(byte, end - 3, end);
  }

  /** Zeroes the data or the shadow of a range, without committing pages that are zero already. */
  zero(region: Uint8Array, address: number, size: number): void {
    if (address < this.untouched) this.fill(region, 0, address, Math.min(address + size, this.untouched));
  }
}

/**
 * Reserving an arena makes V8 collect all its garbage and drop most of its optimized code. So two are kept: one for the
 * next run, and one for its repeat.
 */
const spares: Arena[] = [];
/** Of the stack, and of what follows it. A small program uses no more. */
const SCRUBBED_BYTES = 32 * 1024;

let isNextShared = false;

/**
 * For a process that makes one run. V8 doesn't count shared memory as a reason to collect garbage, which spares a short
 * run a tenth of its time. Nor is such an arena soon collected itself, and a browser treats its bytes differently.
 */
export function shareNextArena(): void {
  isNextShared = true;
}

export function takeArena(): Arena {
  const arena = spares.pop() ?? reserve(isNextShared);
  isNextShared = false;
  // An entry begins with its handle. Filling the table would commit the pages that were never used.
  for (let slot = arena.words[CONTROL.tableMask >> 2]; slot >= 0; slot--) arena.table[(slot * ENTRY_BYTES) / 4] &&= 0;
  // Nothing should read what an earlier run left. A bug that does must still repeat, or its finding can't be reduced.
  for (const start of [STACK_START, STACK_START + LIMITS.stackBytes])
    for (const region of [arena.bytes, arena.shadowBytes]) arena.zero(region, start, SCRUBBED_BYTES);
  arena.bytes.fill(0, 0, CONTROL.end).fill(INITIALIZED, INITIALIZED_RUN.start, INITIALIZED_RUN.end);
  arena.words[CONTROL.middle >> 2] = MIDDLE;
  return arena;
}

/** An arena in which much was committed is left to the garbage collector. */
export function giveBackArena(arena: Arena, bytesUsed: number): void {
  if (bytesUsed < 32 * MiB && spares.length < 2) spares.push(arena);
}

function reserve(shared: boolean): Arena {
  for (const shape of SHAPES) {
    const bytes = 2 * shape.dataBytes + shape.slots * (ENTRY_BYTES + 4);
    const pages = bytes / WASM_PAGE;
    const memory = orNothing(() => new WebAssembly.Memory({ initial: pages, maximum: pages, shared }));
    const buffer = memory?.buffer ?? orNothing(() => new ArrayBuffer(bytes));
    if (buffer) return new Arena(shape, buffer, memory);
  }
  throw new StartError("the system won't reserve the 680 MiB of address space that a run needs");
}

/** There may be no WebAssembly, as under `node --jitless`, or no room. */
function orNothing<T>(allocate: () => T): T | undefined {
  try {
    return allocate();
  } catch {
    return undefined;
  }
}
