// Compiles arithmetic and comparisons. An 8- or 16-bit value is kept extended to 32 bits by its own signedness.

import { isFloat, isSignedInteger, SIZE_OF } from '../../lower/operands.js';
import type { InstructionOf, Operand, Scalar } from '../../lower/program.js';
import { type Code, f32, f64, i32, i64, rarely, type Value, when } from '../wasm/code.js';
import type { Context } from './context.js';

// prettier-ignore
const OPERATORS = {
  //               unsigned  signed   float
  'add':           ['add',   'add',   'add'],
  'subtract':      ['sub',   'sub',   'sub'],
  'multiply':      ['mul',   'mul',   'mul'],
  'divide':        ['div_u', 'div_s', 'div'],
  'modulo':        ['rem_u', 'rem_s'],
  'and':           ['and',   'and'],
  'or':            ['or',    'or'],
  'xor':           ['xor',   'xor'],
  'shift-left':    ['shl',   'shl'],
  'shift-right':   ['shr_u', 'shr_u'],
  'equal':         ['eq',    'eq',    'eq'],
  'not-equal':     ['ne',    'ne',    'ne'],
  'less':          ['lt_u',  'lt_s',  'lt'],
  'greater':       ['gt_u',  'gt_s',  'gt'],
  'less-equal':    ['le_u',  'le_s',  'le'],
  'greater-equal': ['ge_u',  'ge_s',  'ge'],
} as const;

type Any = Value<never> | number;

function apply(operator: keyof typeof OPERATORS, type: Scalar, a: Any, b: Any): Value<never> {
  const names = OPERATORS[operator];
  if (!isFloat(type))
    return (SIZE_OF[type] === 8 ? i64 : i32)[names[isSignedInteger(type) ? 1 : 0]](a, b) as Value<never>;
  if (names.length === 2) throw new Error(`floats have no ${operator}`);
  return { f32, f64 }[type][names[2]](a, b) as Value<never>;
}

export function narrowed(value: Value<never>, type: Scalar): Value {
  if (type === 'i8') return i32.extend8_s(value);
  if (type === 'i16') return i32.extend16_s(value);
  return SIZE_OF[type] < 4 ? i32.and(value, 2 ** (8 * SIZE_OF[type]) - 1) : value;
}

/** An integer as a C cast to 64 bits gives it. */
export function toWide(context: Context, operand: Operand): Value<'i64'> {
  const value = context.value(operand);
  return SIZE_OF[operand.type] === 8
    ? value
    : isSignedInteger(operand.type)
      ? i64.extend_s(value)
      : i64.extend_u(value);
}

/** The low 32 bits of an integer. */
export function toWord(context: Context, operand: Operand): Value<'i32'> {
  return SIZE_OF[operand.type] === 8 ? i32.wrap(context.value(operand)) : context.value(operand);
}

/** A C cast of an `int` to any integer type. */
export function fromInt(value: Value<'i32'>, type: Scalar): Value {
  return SIZE_OF[type] === 8 ? i64.extend_s(value) : narrowed(value as Value<never>, type);
}

export function compileNegate(context: Context, { dest, a }: InstructionOf<'negate'>): Code {
  const { type } = dest;
  const value = context.value(a);
  return context.assign(
    dest,
    isFloat(type) ? { f32, f64 }[type].neg(value) : narrowed(apply('subtract', type, 0, value), type),
  );
}

export function compileConvert(context: Context, { dest, a }: InstructionOf<'convert'>): Code {
  return context.assign(dest, converted(context, a, dest.type));
}

function converted(context: Context, a: Operand, to: Scalar): Value {
  if (isFloat(a.type)) {
    const double: Value<'f64'> = a.type === 'f32' ? f64.promote(context.value(a)) : context.value(a);
    return to === 'f64' ? double : to === 'f32' ? f32.demote(double) : truncated(double, to);
  }
  if (isFloat(to)) return { f32, f64 }[to][a.type === 'u64' ? 'convert_u' : 'convert_s'](toWide(context, a));
  return SIZE_OF[to] === 8 ? toWide(context, a) : narrowed(toWord(context, a) as Value<never>, to);
}

/** WebAssembly saturates at 32 and 64 bits only. Its `min` and `max` keep a NaN, which then gives 0. */
function truncated(value: Value<'f64'>, to: Scalar): Value {
  const bits = 8 * SIZE_OF[to];
  if (bits >= 32) return (bits === 64 ? i64 : i32)[isSignedInteger(to) ? 'trunc_sat_s' : 'trunc_sat_u'](value);
  const least = isSignedInteger(to) ? -(2 ** (bits - 1)) : 0;
  return i32.trunc_sat_s(f64.max(least, f64.min(least + 2 ** bits - 1, value)));
}

export function compileCompare(context: Context, { comparison, dest, a, b }: InstructionOf<'compare'>): Code {
  if (a.type !== 'pointer') return context.assign(dest, apply(comparison, a.type, context.value(a), context.value(b)));
  const [left, right] = [context.pointer(a), context.pointer(b)];
  const difference = i32.or(i32.xor(left.handle, right.handle), i32.xor(left.offset, right.offset));
  return context.assign(dest, apply(comparison, 'u32', difference as Value<never>, 0));
}

export function compileBinary(context: Context, { operator, dest, a, b }: InstructionOf<'binary'>): Code {
  const { type } = dest;
  const left = context.value(a);
  const right = operator.startsWith('shift') ? shiftCount(context, b, type) : context.value(b);
  const result = context.assign(dest, narrowed(apply(operator, type, left, right), type));
  if (isFloat(type) || (operator !== 'divide' && operator !== 'modulo')) return result;

  const zeroCheck = rarely(
    apply('equal', type, right, 0),
    context.fail(() => context.machine.divisionByZero()),
  );
  if (operator === 'modulo' || !isSignedInteger(type)) return [zeroCheck, result];
  // WebAssembly traps on MIN / -1, where MIR wraps. V8 folds both tests away for a constant divisor.
  const negated = context.assign(dest, narrowed(apply('subtract', type, 0, left), type));
  return [zeroCheck, when(apply('equal', type, right, -1), negated, result)];
}

/** WebAssembly takes a count modulo 32 or 64 by itself, and wants it as wide as the value. */
function shiftCount(context: Context, count: Operand, type: Scalar): Value<never> {
  const bits = 8 * SIZE_OF[type];
  const word = toWord(context, count);
  return (bits === 64 ? toWide(context, count) : bits === 32 ? word : i32.and(word, bits - 1)) as Value<never>;
}
