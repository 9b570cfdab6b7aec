// Numbers and text for literals, drawn mostly from the edges, where engines go wrong.

import { type FloatType, type IntegerType, rangeOf } from '../../mir/types.js';
import { wrap } from '../reference/memory.js';
import type { Choices } from './choices.js';

/** Where an encoding, a width or a float's precision changes. */
const EDGE_POWERS = [3, 4, 5, 6, 7, 8, 15, 16, 24, 31, 32, 53, 63];

export function someInteger(choices: Choices, type: IntegerType): bigint {
  const [least, most] = rangeOf(type);
  const bits = 8 * type.size;
  const nearPower = (): bigint => {
    const power = 1n << BigInt(choices.pick(EDGE_POWERS.filter((each) => each < bits)));
    return (choices.chance(0.3) ? -power : power) + BigInt(choices.between(-1, 1));
  };
  const value = choices.weighted<() => bigint>([
    [4, () => choices.pick([0n, 1n, -1n, least, most, least + 1n, most - 1n])],
    [3, nearPower],
    [2, () => BigInt(choices.between(-3, 9))],
    [3, () => choices.bits(bits)],
    [1, () => choices.bits(choices.between(1, bits))],
  ])();
  return wrap(value, type);
}

const FLOAT_EDGES = {
  f32: [2 ** -149, 2 ** -126, 2 ** -23, 1 + 2 ** -23, 2 ** 24, 2 ** 24 - 1, 2 ** 128 - 2 ** 104],
  f64: [Number.MIN_VALUE, 2 ** -1022, Number.EPSILON, 1 + Number.EPSILON, 2 ** 53, 2 ** 24 + 1, Number.MAX_VALUE],
};
/** Ties, and the points at which printf changes style or carries into another digit. */
const PRINTING_EDGES = [0.5, 1.5, 2.5, 0.125, 0.1, 0.0001, 0.00009999999, 9.9999999, 99999.95, 999999.5, 1e9, 1e17];

export function someFloat(choices: Choices, { name }: FloatType): number {
  const magnitude = choices.weighted<() => number>([
    [4, () => choices.pick([0, 0, 1, 2, NaN, NaN, Infinity])],
    [2, () => choices.pick(FLOAT_EDGES[name])],
    [2, () => choices.pick(PRINTING_EDGES)],
    [3, () => choices.between(1, 9999) / choices.pick([1, 3, 8, 10, 1000])],
    [2, () => Number(choices.bits(53)) * 2 ** choices.between(-90, 30)],
  ])();
  return choices.chance(0.35) ? -magnitude : magnitude;
}

const WORDS = ['', 'a', 'ab', 'abc', 'abd', 'two words', 'tab\t"quote"\\', 'line\nbreak', 'é∑', '100%', ' )'];

/** It has no zero byte. */
export function someText(choices: Choices): Uint8Array {
  if (choices.chance(0.6)) return new TextEncoder().encode(choices.pick(WORDS));
  return Uint8Array.from(choices.several(1, 12, () => choices.between(1, 255)));
}

/** Text for `atoi`. */
export function someNumeral(choices: Choices): string {
  const digits = String(choices.bits(choices.pick([4, 16, 31, 32, 40, 63, 64, 70])));
  const sign = choices.pick(['', '', '-', '-', '+', '+-']);
  return choices.pick(['', '', ' ', '\t\n ', 'x']) + sign + digits + choices.pick(['', '', 'e3', ' 1']);
}
