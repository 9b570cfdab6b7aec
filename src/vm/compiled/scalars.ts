// How each type of scalar is held in WebAssembly. An 8- or 16-bit value is kept extended by its own signedness.

import { isFloat, SIZE_OF } from '../../lower/operands.js';
import type { Scalar } from '../../lower/program.js';
import { f32, f64, i32, i64, type Load, type Store, type ValueType } from '../wasm/code.js';
import type { Builder } from './builder.js';
import type { Node } from './ssa.js';

/** One node, or for a pointer its address and then its handle, so that arithmetic leaves the handle alone. */
export type Held = readonly Node[];

export function wasmTypeOf(type: Scalar): ValueType {
  return isFloat(type) ? type : SIZE_OF[type] === 8 ? 'i64' : 'i32';
}

/** The types of a `Held`. */
export function wasmTypesOf(type: Scalar): ValueType[] {
  return type === 'pointer' ? ['i32', 'i32'] : [wasmTypeOf(type)];
}

export interface Transfer {
  readonly load: Load<ValueType>;
  readonly store: Store<never>;
}

/** Loads and stores of a whole value, as a frame's cell holds it. */
export const WHOLE: Readonly<Record<ValueType, Transfer>> = { i32, i64, f32, f64 };

const NARROW: Partial<Record<Scalar, Transfer>> = {
  i8: { load: i32.load8_s, store: i32.store8 },
  u8: { load: i32.load8_u, store: i32.store8 },
  i16: { load: i32.load16_s, store: i32.store16 },
  u16: { load: i32.load16_u, store: i32.store16 },
};

/** For a pointer, that of each half. */
export function transferOf(type: Scalar): Transfer {
  return NARROW[type] ?? WHOLE[type === 'pointer' ? 'i32' : wasmTypeOf(type)];
}

/** A shadow is held as the signed integer of its size, so that a full one is -1 at any size. */
export function shadowTypeOf(size: number): Scalar {
  return size === 8 ? 'i64' : size === 4 ? 'i32' : size === 2 ? 'i16' : 'i8';
}

export function hasUnsetByte(builder: Builder, shadow: Node): Node {
  return shadow.type === 'i64'
    ? builder.apply(i64.ne, shadow, builder.wide(-1))
    : builder.apply(i32.ne, shadow, builder.word(-1));
}

export function narrowed(builder: Builder, value: Node, type: Scalar): Node {
  if (type === 'i8') return builder.apply(i32.extend8_s, value);
  if (type === 'i16') return builder.apply(i32.extend16_s, value);
  return SIZE_OF[type] < 4 ? builder.apply(i32.and, value, builder.word(2 ** (8 * SIZE_OF[type]) - 1)) : value;
}

/** The bits of a value, as an integer. */
export function bitsOf(builder: Builder, [first, handle]: readonly [Node, Node?] | Held): Node {
  if (first.type === 'f32') return builder.apply(i32.reinterpret, first);
  if (first.type === 'f64') return builder.apply(i64.reinterpret, first);
  if (handle === undefined) return first;
  const high = builder.apply(i64.shl, builder.apply(i64.extend_u, handle), builder.wide(32));
  return builder.apply(i64.or, high, builder.apply(i64.extend_u, first));
}

/** The value of a type that lies so many bytes into an integer. */
export function fromBits(builder: Builder, bits: Node, type: Scalar, skipped = 0): Held {
  if (type === 'pointer') return [...fromBits(builder, bits, 'u32'), ...fromBits(builder, bits, 'u32', 4)];
  const isWide = bits.type === 'i64';
  const count = builder.constant(isWide ? 'i64' : 'i32', 8 * skipped);
  const shifted = skipped === 0 ? bits : builder.apply((isWide ? i64 : i32).shr_s, bits, count);
  const low = isWide && SIZE_OF[type] < 8 ? builder.apply(i32.wrap, shifted) : shifted;
  return [isFloat(type) ? builder.apply({ f32, f64 }[type].reinterpret, low) : narrowed(builder, low, type)];
}
