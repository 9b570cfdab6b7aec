// One scalar's bytes and their shadow, wherever they are kept.

import { isFloat, SIZE_OF } from '../../lower/operands.js';
import type { Scalar } from '../../lower/program.js';
import { type Code, i32, i64, type Input, type Value } from '../wasm/code.js';
import { cellAccess, type Transfer } from './context.js';
import type { Promoted } from './promotion.js';

/** A local, or bytes of memory. A narrow integer is loaded with its sign extended, so a full shadow is -1 at any size. */
export interface Holder {
  readonly get: Value<never>;
  set(value: Input<never>): Code;
}

export interface Storage {
  readonly size: number;
  readonly data: Holder;
  readonly shadow: Holder;
}

const INTEGERS: Readonly<Record<1 | 2 | 4 | 8, Transfer>> = {
  1: { load: i32.load8_s, store: i32.store8 },
  2: { load: i32.load16_s, store: i32.store16 },
  4: i32,
  8: i64,
};

/** `shadow` is the distance from any byte to its shadow. */
export function inMemory(type: Scalar, address: Value<'i32'>, offset: number, shadow: number): Storage {
  const size = SIZE_OF[type];
  const holder = ({ load, store }: Transfer, at: number): Holder => ({
    get: load(address, at) as Value<never>,
    set: (value) => store(address, value, at),
  });
  return {
    size,
    data: holder(isFloat(type) ? cellAccess(type) : INTEGERS[size], offset),
    shadow: holder(INTEGERS[size], shadow + offset),
  };
}

export function inLocals({ type, data, shadow }: Promoted): Storage {
  return { size: SIZE_OF[type], data: { get: data, set: data.set }, shadow: { get: shadow, set: shadow.set } };
}

export function hasUnsetByte({ size, shadow }: Storage): Value<'i32'> {
  return (size === 8 ? i64 : i32).ne(shadow.get, -1);
}

/** All loads come before any store, since the two may overlap. */
export function transfer(moves: readonly (readonly [to: Storage, from: Storage])[]): Code {
  const region = (name: 'data' | 'shadow'): Code =>
    moves.reduceRight<Code>((inner, [to, from]) => to[name].set([from[name].get, inner]), []);
  return [region('data'), region('shadow')];
}
