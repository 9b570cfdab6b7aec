// Works out an operation on constants. It shares nothing with the engines, so comparing them checks both.

import { floatValue } from '../mir/float-literal.js';
import type { Constant } from '../mir/literal.js';
import type { Opcode } from '../mir/opcodes.js';
import { rangeOf, type Type, wrapTo } from '../mir/types.js';

/** Gives nothing for what must be left to run time: a fault, or a NaN, whose bits each engine picks for itself. */
export function evaluate(opcode: Opcode, type: Type, a: Constant, b: Constant = a): Constant | undefined {
  if (type.kind === 'bool') return decide(opcode, a, b);
  if (opcode === 'convert') return convert(a, type);
  const bits = 8 * type.size;
  if (type.kind === 'integer' && typeof a === 'bigint' && typeof b === 'bigint') {
    const exact = onIntegers(opcode, a, b, BigInt(bits));
    return exact === undefined ? undefined : wrapTo(type, exact);
  }
  const value = typeof a === 'number' && typeof b === 'number' ? onFloats(opcode, a, b) : NaN;
  if (Number.isNaN(value)) return undefined;
  // A double has over twice an f32's digits, so rounding + - * / to a double first never changes the f32.
  return bits === 32 ? Math.fround(value) : value;
}

function convert(value: Constant, type: Type): Constant | undefined {
  if (typeof value === 'boolean') return undefined;
  if (type.kind === 'float') {
    if (typeof value === 'bigint') return floatValue(String(value), type.name);
    return Number.isNaN(value) ? undefined : type.size === 4 ? Math.fround(value) : value;
  }
  if (type.kind !== 'integer') return undefined;
  if (typeof value === 'bigint') return wrapTo(type, value);
  const [least, most] = rangeOf(type);
  return value <= least ? least : value >= most ? most : BigInt(Math.trunc(value) || 0);
}

// prettier-ignore
function decide(opcode: Opcode, a: Constant, b: Constant): boolean | undefined {
  switch (opcode) {
    case 'compare-less':          return a < b;
    case 'compare-greater':       return a > b;
    case 'compare-less-equal':    return a <= b;
    case 'compare-greater-equal': return a >= b;
    case 'compare-equal':         return a === b;
    case 'compare-not-equal':     return a !== b;
    case 'logical-and':           return a === true && b === true;
    case 'logical-or':            return a === true || b === true;
    case 'logical-not':           return a === false;
    default:                      return undefined;
  }
}

// prettier-ignore
function onIntegers(opcode: Opcode, a: bigint, b: bigint, bits: bigint): bigint | undefined {
  switch (opcode) {
    case 'add':                 return a + b;
    case 'subtract':            return a - b;
    case 'multiply':            return a * b;
    case 'divide':              return b === 0n ? undefined : a / b;
    case 'modulo':              return b === 0n ? undefined : a % b;
    case 'negate':              return -a;
    case 'bitwise-and':         return a & b;
    case 'bitwise-or':          return a | b;
    case 'bitwise-xor':         return a ^ b;
    case 'bitwise-not':         return ~a;
    case 'bitwise-shift-left':  return a << (b % bits);
    case 'bitwise-shift-right': return a >> (b % bits);
    case 'widen-signed':
    case 'widen-unsigned':      return a;
    default:                    return undefined;
  }
}

// prettier-ignore
function onFloats(opcode: Opcode, a: number, b: number): number {
  switch (opcode) {
    case 'add':         return a + b;
    case 'subtract':    return a - b;
    case 'multiply':    return a * b;
    case 'divide':      return a / b;
    case 'negate':      return -a;
    case 'widen-float': return a;
    default:            return NaN;
  }
}
