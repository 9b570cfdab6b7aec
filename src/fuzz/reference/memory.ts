// The reference evaluator's values and memory. A byte is a number, a part of something opaque, or unset.

import type { FaultCode } from '../../host/outcome.js';
import type { FunctionType, Type } from '../../mir/types.js';

/** The program faults. */
export class Trap extends Error {
  constructor(readonly code: FaultCode) {
    super(code);
  }
}

/** The program does something unspecified, or needs more than this slow evaluator can give. */
export class Undecided extends Error {}

export interface Allocation {
  readonly kind: 'variable' | 'heap' | 'global' | 'string';
  readonly bytes: Byte[];
  isLive: boolean;
}

export interface Callable {
  readonly kind: 'function';
  readonly name: string;
  readonly type: FunctionType;
}

export class Pointer {
  constructor(
    readonly target: Allocation | Callable | undefined,
    readonly offset = 0,
  ) {}

  plus(bytes: number): Pointer {
    if (Math.abs(this.offset + bytes) > 2 ** 30) throw new Undecided('a pointer strays more than 1 GiB');
    return new Pointer(this.target, this.offset + bytes);
  }

  get isNull(): boolean {
    return this.target === undefined && this.offset === 0;
  }
}

export const NULL = new Pointer(undefined);

/** One byte of a pointer or of a computed NaN. It can be copied, but its number is unspecified. */
interface OpaqueByte {
  readonly of: Pointer | 'f32' | 'f64';
  readonly index: number;
}

export type Byte = number | OpaqueByte | undefined;

/** Bytes stand for a class, an array, or a scalar that only a copy keeps whole, such as a NaN with a payload. */
export type Datum = bigint | number | boolean | Pointer | readonly Byte[];

/** For the heap, the stack and any one global. Each byte takes eight of Node's. */
export const MOST_BYTES = 1 << 23;

/** The bytes of the live heap blocks that a chain of pointers from these allocations reaches. */
export function reachableHeapBytes(roots: readonly Allocation[]): number {
  const reached = new Set(roots);
  let total = 0;
  for (const { kind, bytes } of reached) {
    if (kind === 'heap') total += bytes.length;
    for (let at = 0; at < bytes.length; at++) {
      const first = bytes[at];
      if (typeof first !== 'object' || first.index !== 0) continue;
      const whole = wholeOf(bytes.slice(at, at + 8));
      const target = whole instanceof Pointer && at + 8 <= bytes.length ? whole.target : undefined;
      if (target?.kind === 'heap' && target.isLive) reached.add(target);
    }
  }
  return total;
}

export function allocate(kind: Allocation['kind'], size: number, fill?: number): Allocation {
  if (size > MOST_BYTES) throw new Undecided(`an allocation of ${size} bytes is too large to model`);
  return { kind, bytes: new Array<Byte>(size).fill(fill), isLive: true };
}

function reach({ target, offset }: Pointer, size: number): Allocation {
  if (target === undefined) throw new Trap('null-dereference');
  if (target.kind === 'function') throw new Undecided('a function is accessed as data');
  if (!target.isLive) throw new Trap(target.kind === 'heap' ? 'use-after-free' : 'use-after-scope');
  if (offset < 0 || offset + size > target.bytes.length) throw new Trap('out-of-bounds');
  return target;
}

export function readBytes(pointer: Pointer, size: number): Byte[] {
  return size === 0 ? [] : reach(pointer, size).bytes.slice(pointer.offset, pointer.offset + size);
}

/** The bytes of the allocation, once it is known that `size` of them may be written at the pointer. */
export function writable(pointer: Pointer, size: number): Byte[] {
  if (size === 0) return [];
  const { kind, bytes } = reach(pointer, size);
  if (kind === 'string') throw new Trap('write-to-constant');
  return bytes;
}

export function writeBytes(pointer: Pointer, bytes: readonly Byte[]): void {
  const target = writable(pointer, bytes.length);
  for (let index = 0; index < bytes.length; index++) target[pointer.offset + index] = bytes[index];
}

const scratch = new DataView(new ArrayBuffer(8));

export function encode(value: Datum, { size }: Type): readonly Byte[] {
  if (isBytes(value)) return value;
  if (value instanceof Pointer && !value.isNull) return opaqueBytes(value, size);
  if (Number.isNaN(value)) return opaqueBytes(size === 4 ? 'f32' : 'f64', size);
  if (typeof value !== 'number') scratch.setBigInt64(0, value instanceof Pointer ? 0n : BigInt(value), true);
  else if (size === 4) scratch.setFloat32(0, value, true);
  else scratch.setFloat64(0, value, true);
  const bytes: Byte[] = [];
  for (let index = 0; index < size; index++) bytes.push(scratch.getUint8(index));
  return bytes;
}

function opaqueBytes(of: OpaqueByte['of'], length: number): OpaqueByte[] {
  return Array.from({ length }, (_, index) => ({ of, index }));
}

export function decode(bytes: readonly Byte[], type: Type): Datum {
  if (type.kind === 'class' || type.kind === 'array') return bytes;
  if (bytes.includes(undefined)) throw new Trap('uninitialized-read');
  const isPointer = type.kind === 'pointer' || type.kind === 'reference' || type.kind === 'function';
  if (!bytes.every((byte) => typeof byte === 'number')) {
    const of = wholeOf(bytes);
    if (of instanceof Pointer && isPointer) return of;
    if (type.kind === 'bool' || (type.kind === 'float' && of !== type.name)) {
      throw new Undecided(`the bytes of a pointer or a NaN are read as ${type.name}`);
    }
    return type.kind === 'float' ? NaN : bytes;
  }
  scratch.setBigUint64(0, 0n);
  bytes.forEach((byte, index) => scratch.setUint8(index, byte));
  if (type.kind === 'float') {
    const value = type.size === 4 ? scratch.getFloat32(0, true) : scratch.getFloat64(0, true);
    return Number.isNaN(value) ? bytes : value;
  }
  const bits = scratch.getBigUint64(0, true);
  if (isPointer) return bits === 0n ? NULL : bytes;
  return type.kind === 'bool' ? bits !== 0n : wrap(bits, type);
}

/** What these bytes are all of, in order, if anything. */
function wholeOf(bytes: readonly Byte[]): OpaqueByte['of'] | undefined {
  const of = typeof bytes[0] === 'object' ? bytes[0].of : undefined;
  return bytes.every((byte, index) => typeof byte === 'object' && byte.of === of && byte.index === index)
    ? of
    : undefined;
}

export function wrap(value: bigint, type: Type): bigint {
  return type.kind === 'integer' && type.signed
    ? BigInt.asIntN(8 * type.size, value)
    : BigInt.asUintN(8 * type.size, value);
}

function isBytes(value: Datum): value is readonly Byte[] {
  return Array.isArray(value);
}

export function asInteger(value: Datum): bigint {
  if (typeof value !== 'bigint') throw new Undecided('the bytes of a pointer or a NaN are used as a number');
  return value;
}

export function asFloat(value: Datum): number {
  return typeof value === 'number' ? value : NaN;
}

export function asPointer(value: Datum): Pointer {
  if (!(value instanceof Pointer)) throw new Undecided('a number is used as a pointer');
  return value;
}

/** A byte whose number matters, as it does to the string functions. */
export function asNumber(byte: Byte): number {
  if (byte === undefined) throw new Trap('uninitialized-read');
  if (typeof byte !== 'number') throw new Undecided('the bytes of a pointer or a NaN are used as text');
  return byte;
}

/** The text up to a zero byte, or up to `most` bytes. */
export function readString(pointer: Pointer, most = Infinity): string {
  let text = '';
  while (text.length < most) {
    const byte = asNumber(readBytes(pointer.plus(text.length), 1)[0]);
    if (byte === 0) break;
    text += String.fromCharCode(byte);
  }
  return text;
}
