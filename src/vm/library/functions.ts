// The C library, with every access checked. src/libc has the functions that the reference evaluator shares.
// A function that returns its first argument just leaves it in place.

import { SHARED_FUNCTIONS } from '../../libc/functions.js';
import { castInteger } from '../../lower/operands.js';
import type { LibraryName } from '../../lower/library.js';
import type { Scalar } from '../../lower/program.js';
import { Exit, Trap } from '../trap.js';
import type { Call } from './call.js';
import { formatGeneral } from './float-format.js';
import { format } from './printf.js';
import { NEWLINE } from './terminal.js';
import { TextBuffer } from './text-buffer.js';

const line = new TextBuffer();

function realloc(call: Call): number {
  const { memory, machine } = call;
  if (call.isNull(0)) return memory.allocate(call.size(1), false, machine.site);
  return memory.reallocate(call.handle(0), call.offset(0), call.size(1), machine.site);
}

function copy(call: Call, size: number): void {
  if (size === 0) return;
  const source = call.source(1, size);
  const isSet = size <= call.readyLength(1);
  if (call.name === 'strcpy' || (call.name === 'memcpy' && call.offset(0) !== call.offset(1))) {
    call.checkWritable(0, 0, size);
    call.checkApart(0, size, size);
  }
  call.memory.copyInto(call.handle(0), call.offset(0), source, size, isSet);
}

function memset(call: Call): void {
  const size = call.size(2);
  if (size === 0) return;
  const address = call.memory.writable(call.handle(0), call.offset(0), size);
  const { arena } = call.machine;
  arena.fill(arena.bytes, call.int(1), address, address + size);
}

/** Both ranges must lie in their allocations, but only the bytes up to the first difference must be initialized. */
function memcmp(call: Call): number {
  const size = call.size(2);
  if (size === 0) return 0;
  const { bytes, shadowBytes } = call.machine.arena;
  const a = call.source(0, size);
  const b = call.source(1, size);
  for (let index = 0; index < size; index++) {
    const isPlainMatch = bytes[a + index] === bytes[b + index] && shadowBytes[a + index] & shadowBytes[b + index];
    if (!isPlainMatch) return call.byte(0, index) - call.byte(1, index);
  }
  return 0;
}

function strcmp(call: Call): number {
  const { bytes } = call.machine.arena;
  const ready = Math.min(call.readyLength(0), call.readyLength(1));
  const a = call.int(0);
  const b = call.int(1);
  let at = 0;
  while (at < ready && bytes[a + at] === bytes[b + at] && bytes[a + at] !== 0) at++;
  if (at < ready) return bytes[a + at] - bytes[b + at];
  for (; ; at++) {
    const character = call.byte(0, at);
    const difference = character - call.byte(1, at);
    if (difference !== 0 || character === 0) return difference;
  }
}

function puts(call: Call): number {
  const length = call.stringLength(0);
  line.length = 0;
  line.addRange(call.machine.arena.bytes, call.stringAddress, call.stringAddress + length);
  return print(call, line.push(NEWLINE));
}

function print({ machine }: Call, { storage, length }: TextBuffer): number {
  machine.terminal.printBytes(storage, length);
  return length | 0;
}

function dprintf(call: Call): number {
  const { bytes } = format(call, 1);
  return call.descriptors.write(call.int(0), bytes);
}

/** Only the bytes that it writes must fit, whatever size it is given. */
function snprintf(call: Call): number {
  const { storage, length } = format(call, 2);
  const size = Math.min(call.size(1), length + 1);
  if (size > 0) call.write(0, 0, storage.subarray(0, size - 1), size);
  return length | 0;
}

/** A value as the `print_` function of its type shows it, with the newline. */
export function showValue(value: bigint | number, type: Scalar): string {
  return `${typeof value === 'number' ? formatGeneral(value, type === 'f32' ? 9 : 17) : castInteger(value, type)}\n`;
}

function printer(type: Scalar): (call: Call) => void {
  return (call) => call.machine.terminal.print(showValue(call.value(0), type));
}

export const FUNCTIONS: Readonly<Record<LibraryName, (call: Call) => void>> = {
  ...SHARED_FUNCTIONS,
  malloc: (call) => call.giveBlock(call.memory.allocate(call.size(0), false, call.machine.site)),
  calloc: (call) => call.giveBlock(call.memory.allocate(call.size(0) * call.size(1), true, call.machine.site)),
  realloc: (call) => call.giveBlock(realloc(call)),
  free: (call) => {
    if (!call.isNull(0))
      call.memory.free(call.memory.blockAt(call.handle(0), call.offset(0), 'free'), call.machine.site);
  },
  memcpy: (call) => copy(call, call.size(2)),
  memmove: (call) => copy(call, call.size(2)),
  memset,
  memcmp: (call) => call.give(memcmp(call)),
  strlen: (call) => call.give(call.stringLength(0)),
  strcmp: (call) => call.give(strcmp(call)),
  strcpy: (call) => copy(call, call.stringLength(1) + 1),
  getchar: (call) => call.give(call.machine.terminal.takeByte()),
  putchar: (call) => {
    call.machine.terminal.printByte(call.int(0));
    call.give(call.int(0) & 0xff);
  },
  puts: (call) => call.give(puts(call)),
  printf: (call) => call.give(print(call, format(call, 0))),
  dprintf: (call) => call.give(dprintf(call)),
  snprintf: (call) => call.give(snprintf(call)),
  exit: (call) => {
    throw new Exit(call.int(0) & 0xff);
  },
  abort: () => {
    throw new Trap('abort', 'the program called abort');
  },
  print_value: printer('u32'),
  print_u8: printer('u8'),
  print_u16: printer('u16'),
  print_u32: printer('u32'),
  print_u64: printer('u64'),
  print_i8: printer('i8'),
  print_i16: printer('i16'),
  print_i32: printer('i32'),
  print_i64: printer('i64'),
  print_f32: printer('f32'),
  print_f64: printer('f64'),
};
