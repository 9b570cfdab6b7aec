// Lets the functions of src/libc work on the reference evaluator's memory.

import type { LibraryCall, Sort } from '../../libc/call.js';
import type { Descriptors } from '../../libc/descriptors.js';
import { toBytes } from '../../mir/bytes.js';
import { PRIMITIVES } from '../../mir/types.js';
import {
  asFloat,
  asInteger,
  asNumber,
  asPointer,
  type Datum,
  encode,
  NULL,
  type Pointer,
  readBytes,
  readString,
  Trap,
  writable,
  writeBytes,
} from './memory.js';
import type { Argument } from './printf.js';

interface LibraryState {
  readonly descriptors: Descriptors;
  readonly sorts: Sort[];
  allocate(size: number, fill?: number): Pointer;
}

export class ReferenceCall implements LibraryCall {
  result: Datum = 0n;
  readonly descriptors: Descriptors;
  readonly sorts: Sort[];
  readonly count: number;

  constructor(
    private readonly state: LibraryState,
    private readonly args: readonly Argument[],
    private readonly returnsFloat: boolean,
  ) {
    this.descriptors = state.descriptors;
    this.sorts = state.sorts;
    this.count = args.length;
  }

  private pointer(argument: number, index = 0): Pointer {
    return asPointer(this.args[argument].value).plus(index);
  }

  int(argument: number): number {
    return Number(BigInt.asIntN(32, this.long(argument)));
  }

  size(argument: number): number {
    return Number(BigInt.asUintN(64, this.long(argument)));
  }

  long(argument: number): bigint {
    return BigInt.asIntN(64, asInteger(this.args[argument].value));
  }

  float(argument: number): number {
    return asFloat(this.args[argument].value);
  }

  isNull(argument: number): boolean {
    return this.pointer(argument).isNull;
  }

  byte(argument: number, index: number): number {
    return asNumber(readBytes(this.pointer(argument, index), 1)[0]);
  }

  string(argument: number, most?: number): Uint8Array {
    return toBytes(readString(this.pointer(argument), most));
  }

  read(argument: number, size: number): Uint8Array {
    return Uint8Array.from(readBytes(this.pointer(argument), size), asNumber);
  }

  checkWritable(argument: number, index: number, size: number): void {
    writable(this.pointer(argument, index), size);
  }

  write(argument: number, index: number, bytes: Uint8Array, size: number): void {
    writeBytes(
      this.pointer(argument, index),
      Array.from({ length: size }, (_, at) => bytes.at(at) ?? 0),
    );
  }

  receive(argument: number, size: number, fill: (buffer: Uint8Array) => number): number {
    this.checkWritable(argument, 0, size);
    const buffer = new Uint8Array(size);
    const count = fill(buffer);
    if (count > 0) this.write(argument, 0, buffer, count);
    return count;
  }

  checkApart(index: number, size: number, sourceSize: number): void {
    const [to, from] = [this.pointer(0, index), this.pointer(1)];
    const shared = Math.min(to.offset + size, from.offset + sourceSize) - Math.max(to.offset, from.offset);
    if (to.target === from.target && shared > 0) throw new Trap('overlapping-copy');
  }

  storePointer(argument: number, into: number, index: number): void {
    writeBytes(this.pointer(argument), encode(this.pointer(into, index), PRIMITIVES.u64));
  }

  reorderer(argument: number, elementSize: number): (order: Int32Array) => void {
    const base = this.pointer(argument);
    return (order) => {
      const elements = Array.from(order, (index) => readBytes(base.plus(index * elementSize), elementSize));
      elements.forEach((element, index) => writeBytes(base.plus(index * elementSize), element));
    };
  }

  give(value: bigint | number): void {
    this.result = this.returnsFloat ? Number(value) : BigInt(value);
  }

  giveHalves(high: number, low: number): void {
    this.result = (BigInt(high) << 32n) + BigInt(low);
  }

  givePointer(argument: number, index: number): void {
    this.result = index < 0 ? NULL : this.pointer(argument, index);
  }

  giveString(bytes: Uint8Array): void {
    const block = (this.result = this.state.allocate(bytes.length + 1, 0));
    writeBytes(block, Array.from(bytes));
  }
}
