// How a value of each type sits in an 8-byte cell of a frame.
//
// An integer of 32 bits or fewer is the low word, extended by its own signedness; the high word is then undefined.

import { castInteger } from '../lower/operands.js';
import type { Scalar } from '../lower/program.js';
import type { Arena } from './memory/arena.js';

/** A number for a float, and a bigint for anything else. */
export function readCell(arena: Arena, cell: number, type: Scalar): bigint | number {
  if (type === 'f32') return arena.singles[cell >> 2];
  if (type === 'f64') return arena.doubles[cell >> 3];
  return castInteger(arena.longs[cell >> 3], type);
}

export function writeCell(arena: Arena, cell: number, type: Scalar, value: bigint | number): void {
  if (type === 'f32') arena.singles[cell >> 2] = Number(value);
  else if (type === 'f64') arena.doubles[cell >> 3] = Number(value);
  else arena.longs[cell >> 3] = castInteger(BigInt(value), type);
}

export function pointerBits(handle: number, address: number): bigint {
  return (BigInt(handle >>> 0) << 32n) | BigInt(address >>> 0);
}

export function splitPointer(bits: bigint): [handle: number, address: number] {
  return [Number(BigInt.asIntN(32, bits >> 32n)), Number(BigInt.asIntN(32, bits))];
}
