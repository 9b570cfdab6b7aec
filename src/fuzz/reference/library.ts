// The reference evaluator's C library.

import type { LibraryName } from '../../lower/library.js';
import { LIMITS } from '../../mir/limits.js';
import {
  allocate,
  type Allocation,
  asFloat,
  asInteger,
  asNumber,
  asPointer,
  type Datum,
  MOST_BYTES,
  NULL,
  Pointer,
  readBytes,
  readString,
  Trap,
  Undecided,
  writable,
  writeBytes,
} from './memory.js';
import { type Argument, format } from './printf.js';

/** The program calls `exit`. */
export class Exit extends Error {
  constructor(readonly status: number) {
    super('exit');
  }
}

/** What the library's functions act on. Text has one character for each byte. */
export class World {
  stdout = '';
  stderr = '';
  heapBytes = 0;

  constructor(public input: string) {}

  print(text: string): bigint {
    this.stdout += text;
    return BigInt(text.length);
  }

  take(count: number): number[] {
    const taken = this.input.slice(0, count);
    this.input = this.input.slice(taken.length);
    return codesOf(taken);
  }

  allocate(size: number, fill?: number): Pointer {
    if (size > LIMITS.allocationBytes) return NULL;
    this.heapBytes += size;
    if (this.heapBytes > MOST_BYTES) throw new Undecided('the heap is too large to model');
    return new Pointer(allocate('heap', size, fill));
  }

  blockAt({ target, offset }: Pointer): Allocation {
    if (target === undefined) throw new Undecided('null with an offset is freed');
    if (target.kind !== 'heap' || offset !== 0) throw new Trap('invalid-free');
    if (!target.isLive) throw new Trap('double-free');
    return target;
  }

  free(pointer: Pointer): void {
    if (pointer.isNull) return;
    const block = this.blockAt(pointer);
    block.isLive = false;
    this.heapBytes -= block.bytes.length;
  }
}

export function codesOf(text: string): number[] {
  return Array.from(text, (character) => character.charCodeAt(0));
}

const pointer = ({ value }: Argument): Pointer => asPointer(value);
const size = ({ value }: Argument): number => Number(BigInt.asUintN(64, asInteger(value)));
const int = ({ value }: Argument): number => Number(BigInt.asIntN(32, asInteger(value)));

function copy(to: Pointer, from: Pointer, count: number, mayOverlap: boolean): Pointer {
  const bytes = readBytes(from, count);
  writable(to, count);
  const distance = Math.abs(to.offset - from.offset);
  if (!mayOverlap && to.target === from.target && distance > 0 && distance < count) throw new Trap('overlapping-copy');
  writeBytes(to, bytes);
  return to;
}

function reallocate(world: World, old: Pointer, count: number): Pointer {
  if (old.isNull) return world.allocate(count);
  const { bytes } = world.blockAt(old);
  const moved = count === 0 ? NULL : world.allocate(count);
  if (moved.isNull && count > 0) return NULL;
  writeBytes(moved, bytes.slice(0, count));
  world.free(old);
  return moved;
}

function compareMemory(a: Pointer, b: Pointer, count: number): bigint {
  const [first, second] = [readBytes(a, count), readBytes(b, count)];
  const at = first.findIndex((byte, index) => asNumber(byte) !== asNumber(second[index]));
  if (first.includes(undefined) || second.includes(undefined)) throw new Undecided('memcmp stops before unset bytes');
  return at < 0 ? 0n : BigInt(asNumber(first[at]) - asNumber(second[at]));
}

function byteAt(text: Pointer, index: number): number {
  return asNumber(readBytes(text.plus(index), 1)[0]);
}

function compareStrings(a: Pointer, b: Pointer): bigint {
  for (let index = 0; ; index++) {
    const [first, second] = [byteAt(a, index), byteAt(b, index)];
    if (first !== second || first === 0) return BigInt(first - second);
  }
}

/** `strtol` reads no further than the number goes, and stops at the ends of a long. */
function parseInteger(text: Pointer): bigint {
  let prefix = '';
  while (/^[ \t-\r]*[-+]?\d*$/.test(prefix)) prefix += String.fromCharCode(byteAt(text, prefix.length));
  const value = BigInt(/[-+]?\d+/.exec(prefix)?.[0] ?? 0);
  const most = 2n ** 63n - 1n;
  return BigInt.asIntN(32, value > most ? most : value < -most ? -most - 1n : value);
}

type Implementation = (world: World, args: readonly Argument[]) => Datum;

function printer(conversion: string): Implementation {
  return (world, args) => world.print(format(`%${conversion}\n`, args));
}

/** A function without a result gives something that nobody looks at. */
export const FUNCTIONS: Readonly<Record<LibraryName, Implementation>> = {
  malloc: (world, [count]) => world.allocate(size(count)),
  calloc: (world, [count, each]) => world.allocate(size(count) * size(each), 0),
  realloc: (world, [old, count]) => reallocate(world, pointer(old), size(count)),
  free: (world, [block]) => {
    world.free(pointer(block));
    return NULL;
  },
  memcpy: (_, [to, from, count]) => copy(pointer(to), pointer(from), size(count), false),
  memmove: (_, [to, from, count]) => copy(pointer(to), pointer(from), size(count), true),
  memset: (_, [to, byte, count]) => {
    const { offset } = pointer(to);
    writable(pointer(to), size(count)).fill(int(byte) & 255, offset, offset + size(count));
    return pointer(to);
  },
  memcmp: (_, [a, b, count]) => compareMemory(pointer(a), pointer(b), size(count)),
  strlen: (_, [text]) => BigInt(readString(pointer(text)).length),
  strcmp: (_, [a, b]) => compareStrings(pointer(a), pointer(b)),
  strcpy: (_, [to, from]) => copy(pointer(to), pointer(from), readString(pointer(from)).length + 1, false),
  atoi: (_, [text]) => parseInteger(pointer(text)),
  read: (world, [descriptor, to, count]) => {
    if (int(descriptor) < 0 || int(descriptor) > 2) return -1n;
    writable(pointer(to), size(count));
    const bytes = world.take(size(count));
    writeBytes(pointer(to), bytes);
    return BigInt(bytes.length);
  },
  write: (world, [descriptor, from, count]) => {
    if (int(descriptor) < 0 || int(descriptor) > 2) return -1n;
    const characters = readBytes(pointer(from), size(count)).map((byte) => String.fromCharCode(asNumber(byte)));
    world[int(descriptor) === 2 ? 'stderr' : 'stdout'] += characters.join('');
    return BigInt(characters.length);
  },
  getchar: (world) => BigInt(world.take(1).at(0) ?? -1),
  putchar: (world, [byte]) => {
    world.print(String.fromCharCode(int(byte) & 255));
    return BigInt(int(byte) & 255);
  },
  puts: (world, [text]) => world.print(`${readString(pointer(text))}\n`),
  printf: (world, [text, ...args]) => world.print(format(readString(pointer(text)), args)),
  exit: (_, [status]) => {
    throw new Exit(int(status) & 255);
  },
  abort: () => {
    throw new Trap('abort');
  },
  sqrt: (_, [{ value }]) => Math.sqrt(asFloat(value)),
  print_value: printer('u'),
  print_u32: printer('u'),
  print_u64: printer('lu'),
  print_i32: printer('d'),
  print_i64: printer('ld'),
  print_f32: printer('.9g'),
  print_f64: printer('.17g'),
};
