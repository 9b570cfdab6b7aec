// What operators and casts mean on numbers. Integers are bigints, so that nothing is lost before it wraps.

import type { Comparison, NumericOperator, Scalar } from '../tree.js';
import { type NumberType, rangeOf } from '../types.js';

export function wrap({ family, bits }: NumberType, value: bigint): bigint {
  return family === 'signed' ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value);
}

function round({ bits }: NumberType, value: number): number {
  return bits === 32 ? Math.fround(value) : value;
}

const ON_INTEGERS: Readonly<Record<NumericOperator, (a: bigint, b: bigint, bits: number) => bigint>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '&': (a, b) => a & b,
  '^': (a, b) => a ^ b,
  '|': (a, b) => a | b,
  '<<': (a, b, bits) => a << (b % BigInt(bits)),
  '>>': (a, b, bits) => a >> (b % BigInt(bits)),
};

/** An integer divisor must not be zero. */
export function calculate(operator: NumericOperator, type: NumberType, a: Scalar, b: Scalar): Scalar {
  if (typeof a === 'bigint') return wrap(type, ON_INTEGERS[operator](a, BigInt(b), type.bits));
  const [x, y] = [Number(a), Number(b)];
  return round(type, operator === '+' ? x + y : operator === '-' ? x - y : operator === '*' ? x * y : x / y);
}

export const COMPARE: Readonly<Record<Comparison, (a: Scalar, b: Scalar) => boolean>> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
};

export function convertNumber(value: Scalar, to: NumberType): Scalar {
  if (to.family === 'float') return round(to, typeof value === 'bigint' ? toFloat(value, to) : Number(value));
  if (typeof value !== 'number') return wrap(to, BigInt(value));
  const [least, most] = rangeOf(to);
  if (Number.isNaN(value)) return 0n;
  return value <= least ? least : value >= most ? most : BigInt(Math.trunc(value));
}

/** On the way to an f32, the bits that a double lacks are gathered into one, so that nothing is rounded twice. */
function toFloat(value: bigint, { bits }: NumberType): number {
  const magnitude = value < 0n ? -value : value;
  if (bits === 64 || magnitude < 2n ** 53n) return Number(value);
  const kept = Number((magnitude & ~0xfffn) | (magnitude & 0xfffn ? 0x1000n : 0n));
  return value < 0n ? -kept : kept;
}
