// The reference evaluator's C library. It shares src/libc with the VM, but has its own memory functions and printf.

import { NO_FILES } from '../../host/host.js';
import { readerOfAll } from '../../host/streams.js';
import type { Sort } from '../../libc/call.js';
import { Descriptors } from '../../libc/descriptors.js';
import { SHARED_FUNCTIONS } from '../../libc/functions.js';
import { LIBRARY, type LibraryName } from '../../lower/library.js';
import { toBytes, toByteString } from '../../mir/bytes.js';
import { LIMITS } from '../../mir/limits.js';
import {
  allocate,
  type Allocation,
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
import { ReferenceCall } from './library-call.js';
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

  readonly descriptors: Descriptors;
  readonly sorts: Sort[] = [];

  constructor(input: string) {
    const write = (descriptor: 1 | 2, bytes: Uint8Array): void => {
      this[descriptor === 2 ? 'stderr' : 'stdout'] += toByteString(bytes);
    };
    this.descriptors = new Descriptors({ read: readerOfAll(toBytes(input)), write, detach: () => undefined }, NO_FILES);
  }

  print(text: string): bigint {
    this.descriptors.write(1, toBytes(text));
    return BigInt(text.length);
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

function copy(to: Pointer, from: Pointer, count: number, name: LibraryName): Pointer {
  const bytes = readBytes(from, count);
  writable(to, count);
  const distance = Math.abs(to.offset - from.offset);
  const mayOverlap = name === 'memmove' || (name === 'memcpy' && distance === 0);
  if (!mayOverlap && to.target === from.target && distance < count) throw new Trap('overlapping-copy');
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

/** The pairs that a `qsort` which has just begun must compare. It takes each result, and moves the elements at the end. */
export function* comparisons(world: World, base: Pointer): Generator<[Pointer, Pointer], void, number> {
  const sort = world.sorts.pop();
  if (sort === undefined) return;
  const { steps, elementSize, reorder } = sort;
  for (let result = 0; steps.advance(result);) {
    result = yield [base.plus(steps.left * elementSize), base.plus(steps.right * elementSize)];
  }
  reorder(steps.order);
}

type Implementation = (world: World, args: readonly Argument[]) => Datum;

function printer(conversion: string): Implementation {
  return (world, args) => {
    world.print(format(`%${conversion}\n`, args));
    return 0n;
  };
}

function printInto(to: Pointer, room: number, text: string): bigint {
  if (room > 0) writeBytes(to, [...codesOf(text.slice(0, room - 1)), 0]);
  return BigInt(text.length);
}

const SHARED = Object.fromEntries(
  Object.entries(SHARED_FUNCTIONS).map(([name, run]): [string, Implementation] => [
    name,
    (world, args) => {
      const call = new ReferenceCall(world, args, LIBRARY[name as LibraryName].returns === 'f64');
      run(call);
      return call.result;
    },
  ]),
) as Record<keyof typeof SHARED_FUNCTIONS, Implementation>;

/** A function without a result gives 0. */
export const FUNCTIONS: Readonly<Record<LibraryName, Implementation>> = {
  ...SHARED,
  malloc: (world, [count]) => world.allocate(size(count)),
  calloc: (world, [count, each]) => world.allocate(size(count) * size(each), 0),
  realloc: (world, [old, count]) => reallocate(world, pointer(old), size(count)),
  free: (world, [block]) => {
    world.free(pointer(block));
    return 0n;
  },
  memcpy: (_, [to, from, count]) => copy(pointer(to), pointer(from), size(count), 'memcpy'),
  memmove: (_, [to, from, count]) => copy(pointer(to), pointer(from), size(count), 'memmove'),
  memset: (_, [to, byte, count]) => {
    const { offset } = pointer(to);
    writable(pointer(to), size(count)).fill(int(byte) & 255, offset, offset + size(count));
    return pointer(to);
  },
  memcmp: (_, [a, b, count]) => compareMemory(pointer(a), pointer(b), size(count)),
  strlen: (_, [text]) => BigInt(readString(pointer(text)).length),
  strcmp: (_, [a, b]) => compareStrings(pointer(a), pointer(b)),
  strcpy: (_, [to, from]) => copy(pointer(to), pointer(from), readString(pointer(from)).length + 1, 'strcpy'),
  atoi: (_, [text]) => parseInteger(pointer(text)),
  getchar: (world) => {
    const byte = new Uint8Array(1);
    return BigInt(world.descriptors.read(0, byte) > 0 ? byte[0] : -1);
  },
  putchar: (world, [byte]) => {
    world.print(String.fromCharCode(int(byte) & 255));
    return BigInt(int(byte) & 255);
  },
  puts: (world, [text]) => world.print(`${readString(pointer(text))}\n`),
  printf: (world, [text, ...args]) => world.print(format(readString(pointer(text)), args)),
  dprintf: (world, [descriptor, text, ...args]) =>
    BigInt(world.descriptors.write(int(descriptor), toBytes(format(readString(pointer(text)), args)))),
  snprintf: (_, [to, room, text, ...args]) =>
    printInto(pointer(to), size(room), format(readString(pointer(text)), args)),
  exit: (_, [status]) => {
    throw new Exit(int(status) & 255);
  },
  abort: () => {
    throw new Trap('abort');
  },
  print_value: printer('u'),
  print_u8: printer('hhu'),
  print_u16: printer('hu'),
  print_u32: printer('u'),
  print_u64: printer('lu'),
  print_i8: printer('hhd'),
  print_i16: printer('hd'),
  print_i32: printer('d'),
  print_i64: printer('ld'),
  print_f32: printer('.9g'),
  print_f64: printer('.17g'),
};
