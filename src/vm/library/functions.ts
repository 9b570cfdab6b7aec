// The C library, with every access checked. A function that returns its first argument just leaves it in place.

import type { LibraryName } from '../../lower/library.js';
import type { Scalar } from '../../lower/program.js';
import { castInteger } from '../cells.js';
import { BASE, SIZE } from '../memory/allocations.js';
import { Exit, Trap } from '../trap.js';
import type { Call } from './call.js';
import { formatGeneral } from './float-format.js';
import { format } from './printf.js';

const NEWLINE = 10;

function realloc(call: Call): void {
  const { memory, machine } = call;
  const size = call.size(1);
  if (call.isNull(0)) return call.giveBlock(memory.allocate(size, false, machine.site));
  const { table } = machine.arena;
  const old = memory.blockAt(call.handle(0), call.offset(0), 'realloc');
  const [oldAddress, oldSize] = [table[old + BASE], table[old + SIZE]];
  const handle = size === 0 ? 0 : memory.allocate(size, false, machine.site, oldSize);
  if (handle !== 0) memory.copyInto(handle, 0, oldAddress, Math.min(size, oldSize));
  // The table may have grown, so the old block's entry is looked up again.
  if (handle !== 0 || size === 0) memory.free(memory.allocations.find(call.handle(0)), machine.site);
  call.giveBlock(handle);
}

function copy(call: Call, size: number, name: 'memcpy' | 'memmove' | 'strcpy'): void {
  if (size === 0) return;
  const { memory } = call;
  const [handle, to, from] = [call.handle(0), call.offset(0), call.offset(1)];
  const source = memory.source(call.handle(1), from, size);
  if (name !== 'memmove' && handle === call.handle(1) && to !== from && Math.abs(to - from) < size) {
    memory.entryFor(handle, to, size, 'write');
    throw memory.diagnosis.overlap(handle, name, to, from, size);
  }
  memory.copyInto(handle, to, source, size);
}

function memset(call: Call): void {
  const size = call.size(2);
  if (size === 0) return;
  const address = call.memory.writable(call.handle(0), call.offset(0), size);
  call.machine.arena.bytes.fill(call.int(1), address, address + size);
}

/** Both ranges must lie in their allocations, but only the bytes up to the first difference must be initialized. */
function memcmp(call: Call): number {
  const size = call.size(2);
  if (size === 0) return 0;
  const { bytes, shadowBytes } = call.machine.arena;
  const a = call.memory.source(call.handle(0), call.offset(0), size);
  const b = call.memory.source(call.handle(1), call.offset(1), size);
  for (let index = 0; index < size; index++) {
    const isPlainMatch = bytes[a + index] === bytes[b + index] && shadowBytes[a + index] & shadowBytes[b + index];
    if (!isPlainMatch) return call.byte(0, index) - call.byte(1, index);
  }
  return 0;
}

function strcmp(call: Call): number {
  const { memory } = call;
  const { bytes, shadowBytes } = memory.arena;
  const [a, b] = [
    memory.readable(call.handle(0), call.offset(0), 1),
    memory.readable(call.handle(1), call.offset(1), 1),
  ];
  const most = Math.min(
    memory.bytesFrom(call.handle(0), call.offset(0)),
    memory.bytesFrom(call.handle(1), call.offset(1)),
  );
  let at = 0;
  while (at < most && bytes[a + at] === bytes[b + at] && bytes[a + at] && shadowBytes[a + at] & shadowBytes[b + at])
    at++;
  // Whatever stopped the loop, these checked reads give the result or the fault.
  return call.byte(0, at) - call.byte(1, at);
}

/** `strtol`, which stops at the ends of a `long`, and then a cast to `int`. */
function atoi(call: Call): bigint {
  let index = 0;
  const peek = (): string => String.fromCharCode(call.byte(0, index));
  while (' \t\n\v\f\r'.includes(peek())) index++;
  const isNegative = peek() === '-';
  if (isNegative || peek() === '+') index++;
  const most = isNegative ? 2n ** 63n : 2n ** 63n - 1n;
  let magnitude = 0n;
  for (; peek() >= '0' && peek() <= '9'; index++) {
    magnitude = 10n * magnitude + BigInt(peek());
    if (magnitude > most) magnitude = most;
  }
  return BigInt.asIntN(32, isNegative ? -magnitude : magnitude);
}

function read(call: Call): number {
  const { memory, machine } = call;
  const size = call.size(2);
  if (call.int(0) >>> 0 > 2) return -1;
  if (size === 0) return 0;
  memory.entryFor(call.handle(1), call.offset(1), size, 'write');
  const bytes = machine.terminal.take(size);
  machine.arena.bytes.set(bytes, memory.writable(call.handle(1), call.offset(1), bytes.length));
  return bytes.length;
}

function write(call: Call): number {
  const [descriptor, size] = [call.int(0), call.size(2)];
  if (descriptor >>> 0 > 2) return -1;
  if (size === 0) return 0;
  const address = call.memory.readable(call.handle(1), call.offset(1), size);
  call.machine.terminal.write(descriptor === 2 ? 2 : 1, call.machine.arena.bytes.subarray(address, address + size));
  return size;
}

function puts(call: Call): number {
  const text = call.string(0);
  call.machine.terminal.write(1, text);
  call.machine.terminal.printByte(NEWLINE);
  return text.length + 1;
}

function printf(call: Call): number {
  let count = 0;
  for (const piece of format(call)) {
    call.machine.terminal.write(1, piece);
    count += piece.length;
  }
  return count | 0;
}

/** A value as the `print_` function of its type shows it, with the newline. */
export function showValue(value: bigint | number, type: Scalar): string {
  return `${typeof value === 'number' ? formatGeneral(value, type === 'f32' ? 9 : 17) : castInteger(value, type)}\n`;
}

function printer(type: Scalar): (call: Call) => void {
  return (call) => call.machine.terminal.print(showValue(call.value(0), type));
}

export const FUNCTIONS: Readonly<Record<LibraryName, (call: Call) => void>> = {
  malloc: (call) => call.giveBlock(call.memory.allocate(call.size(0), false, call.machine.site)),
  calloc: (call) => call.giveBlock(call.memory.allocate(call.size(0) * call.size(1), true, call.machine.site)),
  realloc,
  free: (call) => {
    if (!call.isNull(0))
      call.memory.free(call.memory.blockAt(call.handle(0), call.offset(0), 'free'), call.machine.site);
  },
  memcpy: (call) => copy(call, call.size(2), 'memcpy'),
  memmove: (call) => copy(call, call.size(2), 'memmove'),
  memset,
  memcmp: (call) => call.give(memcmp(call)),
  strlen: (call) => call.give(call.stringLength(0)),
  strcmp: (call) => call.give(strcmp(call)),
  strcpy: (call) => copy(call, call.stringLength(1) + 1, 'strcpy'),
  atoi: (call) => call.give(atoi(call)),
  read: (call) => call.give(read(call)),
  write: (call) => call.give(write(call)),
  getchar: (call) => call.give(call.machine.terminal.takeByte()),
  putchar: (call) => {
    call.machine.terminal.printByte(call.int(0));
    call.give(call.int(0) & 0xff);
  },
  puts: (call) => call.give(puts(call)),
  printf: (call) => call.give(printf(call)),
  exit: (call) => {
    throw new Exit(call.int(0) & 0xff);
  },
  abort: () => {
    throw new Trap('abort', 'the program called abort');
  },
  sqrt: (call) => call.give(Math.sqrt(Number(call.value(0)))),
  print_value: printer('u32'),
  print_u32: printer('u32'),
  print_u64: printer('u64'),
  print_i32: printer('i32'),
  print_i64: printer('i64'),
  print_f32: printer('f32'),
  print_f64: printer('f64'),
};
