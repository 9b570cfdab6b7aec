// MIR's arithmetic in the JVM's, which has only signed 32- and 64-bit integers.
//
// An 8- or 16-bit value is an int within its type's range. A u32 or u64 has the same bits as an int or long.

import { isFloat, isSignedInteger, SIZE_OF } from '../lower/operands.js';
import type { BinaryOperator, Comparison, Scalar } from '../lower/program.js';
import type { JvmType, NumberType } from './class-file/descriptors.js';
import type { Condition } from './class-file/opcodes.js';
import { type Expression, int, invoke, long, number, simple, test } from './routine.js';
import { CASTS, CHECKS, DOUBLE, FLOAT, INTEGER, LONG } from './runtime-methods.js';

export function jvmTypeOf(type: Scalar): NumberType {
  return type === 'i64' || type === 'u64' ? 'J' : type === 'f32' ? 'F' : type === 'f64' ? 'D' : 'I';
}

const STEMS = { add: 'add', subtract: 'sub', multiply: 'mul', divide: 'div' } as const;

export function binary(operator: BinaryOperator, type: Scalar, a: Expression, b: Expression): Expression {
  const prefix = jvmTypeOf(type) === 'J' ? 'l' : 'i';
  if (isFloat(type) && operator in STEMS) {
    return simple(`${type === 'f32' ? 'f' : 'd'}${STEMS[operator as keyof typeof STEMS]}`, a, b);
  }
  switch (operator) {
    case 'add':
    case 'subtract':
    case 'multiply':
      return wrap(simple(`${prefix}${STEMS[operator]}`, a, b), type);
    case 'divide':
    case 'modulo':
      return divide(operator, type, a, nonZero(b));
    case 'and':
    case 'or':
    case 'xor':
      return simple(`${prefix}${operator}`, a, b);
    case 'shift-left':
      return wrap(simple(`${prefix}shl`, a, shiftCount(b, type)), type);
    case 'shift-right':
      return simple(`${prefix}ushr`, a, shiftCount(b, type));
  }
}

/** The JVM's own exception would tell only the line, which several divisions may share. */
function nonZero(divisor: Expression): Expression {
  if (divisor.kind === 'literal' && Number(divisor.value) !== 0) return divisor;
  return invoke(divisor.type === 'J' ? CHECKS.divisor$long : CHECKS.divisor, divisor);
}

function divide(operator: 'divide' | 'modulo', type: Scalar, a: Expression, b: Expression): Expression {
  if (type === 'u32' || type === 'u64') return divideUnsigned(operator, type, a, b);
  const prefix = type === 'i64' ? 'l' : 'i';
  if (operator === 'modulo') return simple(`${prefix}rem`, a, b);
  // Only MIN / -1 can leave the range of a narrow type.
  return isSignedInteger(type) ? wrap(simple(`${prefix}div`, a, b), type) : simple('idiv', a, b);
}

function divideUnsigned(operator: 'divide' | 'modulo', type: 'u32' | 'u64', a: Expression, b: Expression): Expression {
  const divisor = b.kind === 'literal' ? BigInt.asUintN(8 * SIZE_OF[type], BigInt(b.value)) : 0n;
  if (divisor > 0n && (divisor & (divisor - 1n)) === 0n) {
    return operator === 'divide'
      ? binary('shift-right', type, a, int(divisor.toString(2).length - 1))
      : binary('and', type, a, number(jvmTypeOf(type), divisor - 1n));
  }
  const methods = type === 'u32' ? INTEGER : LONG;
  return invoke(operator === 'divide' ? methods.divideUnsigned : methods.remainderUnsigned, a, b);
}

/** The JVM takes a count modulo 32 or 64 by itself, but not modulo 8 or 16. */
function shiftCount(count: Expression, shifted: Scalar): Expression {
  const mask = 8 * SIZE_OF[shifted] - 1;
  const low = lowInt(count);
  if (low.kind === 'literal') return int(Number(low.value) & mask);
  return mask < 31 ? simple('iand', low, int(mask)) : low;
}

export function negate(type: Scalar, a: Expression): Expression {
  return wrap(simple(({ I: 'ineg', J: 'lneg', F: 'fneg', D: 'dneg' } as const)[jvmTypeOf(type)], a), type);
}

/** Brings an int back into the range of a narrow type. */
function wrap(value: Expression, type: Scalar): Expression {
  if (type === 'u8') return simple('iand', value, int(0xff));
  if (type === 'i8') return simple('i2b', value);
  if (type === 'u16') return simple('i2c', value);
  return type === 'i16' ? simple('i2s', value) : value;
}

/** The low 32 bits of any integer. */
export function lowInt(value: Expression): Expression {
  if (value.kind === 'literal' && value.type === 'J') return int(Number(BigInt.asIntN(32, value.value)));
  return value.type === 'J' ? simple('l2i', value) : value;
}

/** MIR's `convert`, which between integers is a C cast. */
export function convert(value: Expression, from: Scalar, to: Scalar): Expression {
  if (from === to) return value;
  if (isFloat(from)) return fromDouble(from === 'f32' ? simple('f2d', value) : value, to);
  if (isFloat(to)) return toFloat(value, from, to);
  if (jvmTypeOf(to) === 'I') {
    const fits = SIZE_OF[from] < SIZE_OF[to] && (isSignedInteger(to) || !isSignedInteger(from));
    return fits ? value : wrap(lowInt(value), to);
  }
  if (value.type === 'J') return value;
  if (value.kind === 'literal') return long(BigInt(from === 'u32' ? Number(value.value) >>> 0 : value.value));
  return from === 'u32' ? invoke(INTEGER.toUnsignedLong, value) : simple('i2l', value);
}

/** Java's own casts truncate, saturate and make 0 of a NaN too, but only for an int or a long. */
function fromDouble(value: Expression, to: Scalar): Expression {
  if (to === 'f64') return value;
  if (to === 'u64') return invoke(CASTS.toUnsignedLong, value);
  if (to === 'f32' || to === 'i32' || to === 'i64') {
    return simple(({ f32: 'd2f', i32: 'd2i', i64: 'd2l' } as const)[to], value);
  }
  const count = 1n << BigInt(8 * SIZE_OF[to]);
  const least = isSignedInteger(to) ? -count / 2n : 0n;
  return invoke(CASTS.toRange, value, long(least), long(least + count - 1n));
}

function toFloat(value: Expression, from: Scalar, to: 'f32' | 'f64'): Expression {
  if (from === 'u64') return invoke(to === 'f32' ? CASTS.unsignedToFloat : CASTS.unsignedToDouble, value);
  const signed = from === 'u32' ? convert(value, from, 'i64') : value;
  return simple(`${signed.type === 'J' ? 'l' : 'i'}2${to === 'f32' ? 'f' : 'd'}`, signed);
}

// prettier-ignore
const CONDITION_OF: Readonly<Record<Comparison, Condition>> = {
  'less': 'lt', 'greater': 'gt', 'less-equal': 'le', 'greater-equal': 'ge', 'equal': 'eq', 'not-equal': 'ne',
};

export function compare(comparison: Comparison, type: Scalar, a: Expression, b: Expression): Expression {
  const condition = CONDITION_OF[comparison];
  if (isFloat(type)) {
    // On a NaN, `cmpg` gives 1 and `cmpl` gives -1. Each condition takes the one that makes it false.
    const onNaN = condition === 'lt' || condition === 'le' ? 'g' : 'l';
    return test(condition, simple(`${type === 'f32' ? 'f' : 'd'}cmp${onNaN}`, a, b));
  }
  const isOrdered = condition !== 'eq' && condition !== 'ne';
  const [left, right] = isOrdered ? [inSignedOrder(a, type), inSignedOrder(b, type)] : [a, b];
  if (left.type === 'J') return test(condition, simple('lcmp', left, right));
  return right.kind === 'literal' && right.value === 0 ? test(condition, left) : test(condition, left, right);
}

/** A value that the JVM's signed comparisons put in the same order as the type's own would. */
function inSignedOrder(value: Expression, type: Scalar): Expression {
  // Flipping the sign bit would serve a u32 too, but HotSpot 17 makes slower loops of that.
  if (type === 'u32') return convert(value, type, 'i64');
  if (type !== 'u64') return value;
  const signBit = 1n << 63n;
  return value.kind === 'literal' ? long(BigInt(value.value) + signBit) : simple('ladd', value, long(signBit));
}

/** Any number's bits as a long, for an array that holds values of every type. */
export function toBits(value: Expression): Expression {
  if (value.type === 'D') return invoke(DOUBLE.doubleToRawLongBits, value);
  if (value.type === 'F') return simple('i2l', invoke(FLOAT.floatToRawIntBits, value));
  return value.type === 'I' ? convert(value, 'i32', 'i64') : value;
}

export function fromBits(bits: Expression, type: JvmType): Expression {
  if (type === 'D') return invoke(DOUBLE.longBitsToDouble, bits);
  if (type === 'F') return invoke(FLOAT.intBitsToFloat, lowInt(bits));
  return type === 'I' ? lowInt(bits) : bits;
}
