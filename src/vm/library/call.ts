// A library function's view of one call: its arguments and result, converted from and to the types it was declared with.

import type { LibraryCall, Sort } from '../../libc/call.js';
import type { Descriptors } from '../../libc/descriptors.js';
import { isSignedInteger, scalarOf, SIZE_OF } from '../../lower/operands.js';
import type { ExternalFunction, Scalar } from '../../lower/program.js';
import { type FunctionType, isPointerOrReference, type Type } from '../../mir/types.js';
import { readCell, writeCell } from '../cells.js';
import type { Machine } from '../machine.js';
import type { Memory } from '../memory/memory.js';
import { CELL, FIRST_ARGUMENT, RESULT } from '../routine.js';

export const NO_ARGUMENT = -1;
/** Longer than any string. Unlike Infinity, it keeps the scans in integers. */
const NO_LIMIT = 2 ** 31 - 1;

/** What `printf` asks of an argument. */
// prettier-ignore
export enum Kind { Integer, Float, Pointer, Other }

export class Call implements LibraryCall {
  /** The address of the frame that holds the arguments. One `Call` serves every call of its function. */
  frame = 0;
  /** The pointer argument that was last looked at, which is the one to blame for a fault. */
  lastArgument = NO_ARGUMENT;
  /** The address of the string that was last measured. */
  stringAddress = 0;
  readonly name: string;
  readonly type: FunctionType;
  readonly count: number;
  readonly kinds: readonly Kind[];
  readonly memory: Memory;
  readonly descriptors: Descriptors;
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;
  private readonly parameters: readonly Scalar[];
  private readonly isSigned: readonly boolean[];
  private readonly isWide: readonly boolean[];
  private readonly returns: Scalar;
  /** Whether the result is an integer that needs no cutting down. */
  private readonly returnsWord: boolean;

  constructor(
    readonly machine: Machine,
    { name, type }: ExternalFunction,
    readonly sorts: Sort[],
  ) {
    this.name = name;
    this.type = type;
    this.count = type.parameters.length;
    this.kinds = type.parameters.map(kindOf);
    this.memory = machine.memory;
    this.descriptors = machine.terminal.descriptors;
    this.words = machine.arena.words;
    this.bytes = machine.arena.bytes;
    this.parameters = type.parameters.map(scalarOf);
    this.isSigned = this.parameters.map(isSignedInteger);
    this.isWide = this.parameters.map((parameter) => SIZE_OF[parameter] === 8);
    this.returns = scalarOf(type.returns);
    this.returnsWord = type.returns.kind === 'integer' && type.returns.size >= 4;
  }

  private word(argument: number): number {
    return (this.frame + FIRST_ARGUMENT + CELL * argument) >> 2;
  }

  /** The argument as its declared type holds it. */
  value(argument: number): bigint | number {
    return readCell(this.machine.arena, 4 * this.word(argument), this.parameters[argument]);
  }

  int(argument: number): number {
    return this.words[this.word(argument)];
  }

  /** The upper half of the argument, once it is cast to 64 bits. */
  high(argument: number): number {
    if (this.isWide[argument]) return this.words[this.word(argument) + 1];
    return this.isSigned[argument] ? this.int(argument) >> 31 : 0;
  }

  size(argument: number): number {
    return (this.high(argument) >>> 0) * 2 ** 32 + (this.int(argument) >>> 0);
  }

  long(argument: number): bigint {
    return BigInt.asIntN(64, BigInt(this.value(argument)));
  }

  float(argument: number): number {
    const { doubles, singles } = this.machine.arena;
    return this.isWide[argument] ? doubles[this.word(argument) >> 1] : singles[this.word(argument)];
  }

  handle(argument: number): number {
    this.lastArgument = argument;
    return this.words[this.word(argument) + 1];
  }

  offset(argument: number): number {
    return this.memory.offsetOf(this.words[this.word(argument) + 1], this.int(argument));
  }

  isNull(argument: number): boolean {
    return this.handle(argument) === 0 && this.int(argument) === 0;
  }

  byte(argument: number, index: number): number {
    return this.bytes[this.memory.readable(this.handle(argument), this.offset(argument) + index, 1)];
  }

  /** How many bytes at the pointer are known to be readable. It never faults. */
  readyLength(argument: number): number {
    return this.memory.readyAt(this.handle(argument), this.int(argument));
  }

  /** Faults at the first byte that a loop over the string could not have read. */
  stringLength(argument: number, most = NO_LIMIT): number {
    if (most === 0) return 0;
    this.stringAddress = this.int(argument);
    return lengthAt(this.memory, this.handle(argument), this.stringAddress, most);
  }

  string(argument: number, most = NO_LIMIT): Uint8Array {
    const length = this.stringLength(argument, most);
    return this.bytes.subarray(this.stringAddress, this.stringAddress + length);
  }

  /** The address of a range, which needn't be initialized. */
  source(argument: number, size: number): number {
    return this.memory.source(this.handle(argument), this.offset(argument), size);
  }

  read(argument: number, size: number): Uint8Array {
    const address = size === 0 ? 0 : this.memory.readable(this.handle(argument), this.offset(argument), size);
    return this.bytes.subarray(address, address + size);
  }

  checkWritable(argument: number, index: number, size: number): void {
    if (size > 0) this.memory.entryFor(this.handle(argument), this.offset(argument) + index, size, 'write');
  }

  write(argument: number, index: number, bytes: Uint8Array, size: number): void {
    if (size === 0) return;
    const address = this.memory.writable(this.handle(argument), this.offset(argument) + index, size);
    this.bytes.set(bytes, address);
    this.bytes.fill(0, address + bytes.length, address + size);
  }

  receive(argument: number, size: number, fill: (buffer: Uint8Array) => number): number {
    this.checkWritable(argument, 0, size);
    const address = this.source(argument, size);
    const count = fill(this.bytes.subarray(address, address + size));
    if (count > 0) this.memory.writable(this.handle(argument), this.offset(argument), count);
    return count;
  }

  checkApart(index: number, size: number, sourceSize: number): void {
    const [to, from] = [this.offset(0) + index, this.offset(1)];
    const handle = this.handle(0);
    if (handle !== this.handle(1) || to >= from + sourceSize || from >= to + size) return;
    this.lastArgument = NO_ARGUMENT;
    throw this.memory.diagnosis.overlap(handle, this.name, to, from, size);
  }

  storePointer(argument: number, into: number, index: number): void {
    const { data } = this.machine.arena;
    const address = this.memory.writable(this.handle(argument), this.offset(argument), 8);
    data.setInt32(address, this.int(into) + index, true);
    data.setInt32(address + 4, this.handle(into), true);
  }

  reorderer(argument: number, elementSize: number): (order: Int32Array) => void {
    const [handle, offset] = [this.handle(argument), this.offset(argument)];
    return (order) => {
      const size = order.length * elementSize;
      // The comparator may have freed the array.
      const address = this.memory.source(handle, offset, size);
      for (const region of [this.bytes, this.machine.arena.shadowBytes]) {
        const old = region.slice(address, address + size);
        for (let index = 0, to = address; index < order.length; index++) {
          for (let from = order[index] * elementSize, end = from + elementSize; from < end;) region[to++] = old[from++];
        }
      }
      // A copy onto itself lets the allocation learn where its uninitialized bytes now are.
      this.memory.copyInto(handle, offset, address, size);
    };
  }

  /** The result takes the place of the first argument. */
  give(value: bigint | number): void {
    if (this.returnsWord && typeof value === 'number') this.giveHalves(Math.floor(value / 2 ** 32), value);
    else if (this.type.returns.kind !== 'void') writeCell(this.machine.arena, this.frame + RESULT, this.returns, value);
  }

  giveHalves(high: number, low: number): void {
    this.words[(this.frame + RESULT) >> 2] = low;
    this.words[((this.frame + RESULT) >> 2) + 1] = high;
  }

  /** Gives a pointer to the start of an allocation, or null for the handle 0. */
  giveBlock(handle: number): void {
    this.giveHalves(handle, this.memory.baseOf(handle) ?? 0);
  }

  givePointer(argument: number, index: number): void {
    if (index < 0) this.giveBlock(0);
    else this.giveHalves(this.handle(argument), this.int(argument) + index);
  }

  giveString(bytes: Uint8Array): void {
    const handle = this.memory.allocate(bytes.length + 1, true, this.machine.site);
    if (handle !== 0) this.bytes.set(bytes, this.memory.writable(handle, 0, bytes.length));
    this.giveBlock(handle);
  }
}

export function kindOf(type: Type): Kind {
  if (isPointerOrReference(type)) return Kind.Pointer;
  return type.kind === 'integer' ? Kind.Integer : type.kind === 'float' ? Kind.Float : Kind.Other;
}

export function readString(memory: Memory, handle: number, offset: number): Uint8Array {
  const start = memory.readable(handle, offset, 1);
  return memory.arena.bytes.subarray(start, start + lengthAt(memory, handle, start, NO_LIMIT));
}

function lengthAt(memory: Memory, handle: number, start: number, most: number): number {
  const { bytes, shadowBytes } = memory.arena;
  const ready = start + Math.min(most, memory.readyAt(handle, start));
  let at = start;
  while (at < ready && bytes[at] !== 0) at++;
  if (at < ready) return at - start;
  const offset = memory.offsetOf(handle, start);
  memory.readable(handle, offset, 1);
  const end = start + Math.min(most, memory.bytesFrom(handle, offset));
  while (at < end && bytes[at] !== 0 && shadowBytes[at] !== 0) at++;
  if (at - start < most) memory.readable(handle, offset + at - start, 1);
  return at - start;
}
