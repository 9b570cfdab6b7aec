// A library function's view of one call: its arguments and result, converted from and to the types it was declared with.

import { isSignedInteger, scalarOf, SIZE_OF } from '../../lower/operands.js';
import type { Scalar } from '../../lower/program.js';
import type { FunctionType } from '../../mir/types.js';
import { readCell, writeCell } from '../cells.js';
import type { Machine } from '../machine.js';
import type { Memory } from '../memory/memory.js';
import { CELL, FIRST_ARGUMENT, RESULT } from '../routine.js';

export class Call {
  /** The address of the frame that holds the arguments. One `Call` serves every call of its function. */
  frame = 0;
  readonly memory: Memory;
  private readonly words: Int32Array;
  private readonly parameters: readonly Scalar[];
  private readonly isSigned: readonly boolean[];
  private readonly isWide: readonly boolean[];
  private readonly returns: Scalar;

  constructor(
    readonly machine: Machine,
    readonly type: FunctionType,
  ) {
    this.memory = machine.memory;
    this.words = machine.arena.words;
    this.parameters = type.parameters.map(scalarOf);
    this.isSigned = this.parameters.map(isSignedInteger);
    this.isWide = this.parameters.map((parameter) => SIZE_OF[parameter] === 8);
    this.returns = scalarOf(type.returns);
  }

  private word(argument: number): number {
    return (this.frame + FIRST_ARGUMENT + CELL * argument) >> 2;
  }

  /** The argument as its declared type holds it. */
  value(argument: number): bigint | number {
    return readCell(this.machine.arena, 4 * this.word(argument), this.parameters[argument]);
  }

  /** Cast to `int`. */
  int(argument: number): number {
    return this.words[this.word(argument)];
  }

  /** Cast to `size_t`. It is inexact past 2^53, where it only matters that it is larger than any allocation. */
  size(argument: number): number {
    const low = this.int(argument);
    const high = this.isWide[argument] ? this.words[this.word(argument) + 1] : this.isSigned[argument] ? low >> 31 : 0;
    return (high >>> 0) * 2 ** 32 + (low >>> 0);
  }

  handle(argument: number): number {
    return this.words[this.word(argument) + 1];
  }

  offset(argument: number): number {
    return this.words[this.word(argument)];
  }

  isNull(argument: number): boolean {
    return this.handle(argument) === 0 && this.offset(argument) === 0;
  }

  /** Casts to the declared type. The result takes the place of the first argument. */
  give(value: bigint | number): void {
    if ((this.returns === 'i32' || this.returns === 'u32') && typeof value === 'number')
      this.words[(this.frame + RESULT) >> 2] = value;
    else if (this.type.returns.kind !== 'void') writeCell(this.machine.arena, this.frame + RESULT, this.returns, value);
  }

  /** Gives a pointer to the start of an allocation, or null for the handle 0. */
  giveBlock(handle: number): void {
    this.words[(this.frame + RESULT) >> 2] = 0;
    this.words[((this.frame + RESULT) >> 2) + 1] = handle;
  }

  /** One checked byte, `index` past where a pointer argument points. */
  byte(argument: number, index: number): number {
    return this.machine.arena.bytes[this.memory.readable(this.handle(argument), this.offset(argument) + index, 1)];
  }

  stringLength(argument: number): number {
    return stringLength(this.memory, this.handle(argument), this.offset(argument), Infinity);
  }

  /** The bytes of the string that a pointer argument points to, without its zero, and at most `most` of them. */
  string(argument: number, most = Infinity): Uint8Array {
    return readString(this.memory, this.handle(argument), this.offset(argument), most);
  }
}

export function readString(memory: Memory, handle: number, offset: number, most = Infinity): Uint8Array {
  const length = most === 0 ? 0 : stringLength(memory, handle, offset, most);
  const start = length === 0 ? 0 : memory.source(handle, offset, length);
  return memory.arena.bytes.subarray(start, start + length);
}

/** Faults at the first byte that a loop over the string could not have read. */
function stringLength(memory: Memory, handle: number, offset: number, most: number): number {
  const { bytes, shadowBytes } = memory.arena;
  const start = memory.readable(handle, offset, 1);
  const end = start + Math.min(most, memory.bytesFrom(handle, offset));
  let at = start;
  while (at < end && bytes[at] !== 0 && shadowBytes[at] !== 0) at++;
  if (at - start < most) memory.readable(handle, offset + at - start, 1);
  return at - start;
}
