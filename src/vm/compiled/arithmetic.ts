// Translates arithmetic, comparisons and conversions.

import { isFloat, isSignedInteger, SIZE_OF } from '../../lower/operands.js';
import type { InstructionOf, Operand, Scalar } from '../../lower/program.js';
import { f32, f64, i32, i64, type Operator } from '../wasm/code.js';
import type { Builder } from './builder.js';
import type { Context } from './context.js';
import { narrowed, wasmTypeOf } from './scalars.js';
import type { Node } from './ssa.js';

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

function operatorFor(name: keyof typeof OPERATORS, type: Scalar): Operator {
  const names = OPERATORS[name];
  if (!isFloat(type)) return (SIZE_OF[type] === 8 ? i64 : i32)[names[isSignedInteger(type) ? 1 : 0]];
  if (names.length === 2) throw new Error(`floats have no ${name}`);
  return (type === 'f32' ? f32 : f64)[names[2]];
}

/** An integer as a C cast to 64 bits gives it. */
export function toWide(context: Context, operand: Operand): Node {
  const value = context.node(operand);
  if (SIZE_OF[operand.type] === 8) return value;
  return context.builder.apply(isSignedInteger(operand.type) ? i64.extend_s : i64.extend_u, value);
}

/** The low 32 bits of an integer. */
export function toWord(context: Context, operand: Operand): Node {
  const value = context.node(operand);
  return SIZE_OF[operand.type] === 8 ? context.builder.apply(i32.wrap, value) : value;
}

/** A C cast of an `int` to any integer type. */
export function fromInt(builder: Builder, value: Node, type: Scalar): Node {
  return SIZE_OF[type] === 8 ? builder.apply(i64.extend_s, value) : narrowed(builder, value, type);
}

export function translateNegate(context: Context, { dest: { type }, a }: InstructionOf<'negate'>): Node {
  const { builder } = context;
  if (isFloat(type)) return builder.apply({ f32, f64 }[type].neg, context.node(a));
  const zero = builder.constant(wasmTypeOf(type), 0);
  return narrowed(builder, builder.apply(operatorFor('subtract', type), zero, context.node(a)), type);
}

export function translateConvert(context: Context, { dest: { type: to }, a }: InstructionOf<'convert'>): Node {
  const { builder } = context;
  if (isFloat(a.type)) {
    const double = a.type === 'f32' ? builder.apply(f64.promote, context.node(a)) : context.node(a);
    return to === 'f64' ? double : to === 'f32' ? builder.apply(f32.demote, double) : truncated(builder, double, to);
  }
  if (isFloat(to))
    return builder.apply({ f32, f64 }[to][a.type === 'u64' ? 'convert_u' : 'convert_s'], toWide(context, a));
  if (SIZE_OF[to] === 8) return toWide(context, a);
  const fits = SIZE_OF[a.type] < SIZE_OF[to] && (isSignedInteger(to) || !isSignedInteger(a.type));
  return fits ? context.node(a) : narrowed(builder, toWord(context, a), to);
}

/** WebAssembly saturates at 32 and 64 bits only. Its `min` and `max` keep a NaN, which then gives 0. */
function truncated(builder: Builder, value: Node, to: Scalar): Node {
  const bits = 8 * SIZE_OF[to];
  if (bits >= 32)
    return builder.apply((bits === 64 ? i64 : i32)[isSignedInteger(to) ? 'trunc_sat_s' : 'trunc_sat_u'], value);
  const least = isSignedInteger(to) ? -(2 ** (bits - 1)) : 0;
  const capped = builder.apply(f64.min, value, builder.constant('f64', least + 2 ** bits - 1));
  return builder.apply(i32.trunc_sat_s, builder.apply(f64.max, capped, builder.constant('f64', least)));
}

export function translateCompare(context: Context, { comparison, a, b }: InstructionOf<'compare'>): Node {
  const { builder } = context;
  if (a.type !== 'pointer') return builder.apply(operatorFor(comparison, a.type), context.node(a), context.node(b));
  const [left, right] = [context.held(a), context.held(b)];
  const [addresses, handles] = [0, 1].map((half) => builder.apply(i32.xor, left[half], right[half]));
  return builder.apply(operatorFor(comparison, 'u32'), builder.apply(i32.or, handles, addresses), builder.word(0));
}

export function translateBinary(context: Context, { operator, dest: { type }, a, b }: InstructionOf<'binary'>): Node {
  const { builder } = context;
  const left = context.node(a);
  const right =
    operator === 'shift-left' || operator === 'shift-right' ? shiftCount(context, b, type) : context.node(b);
  const divides = (operator === 'divide' || operator === 'modulo') && !isFloat(type);
  const result = divides
    ? divided(context, operator, type, left, right)
    : builder.apply(operatorFor(operator, type), left, right);
  return SIZE_OF[type] < 4 ? narrowed(builder, result, type) : result;
}

function divided(context: Context, operator: 'divide' | 'modulo', type: Scalar, left: Node, right: Node): Node {
  const { builder, machine } = context;
  const number = (value: number): Node => builder.constant(wasmTypeOf(type), value);
  const equal = operatorFor('equal', type);
  builder.guard(
    builder.apply(equal, right, number(0)),
    context.fault(() => machine.divisionByZero()),
  );
  if (operator === 'modulo' || !isSignedInteger(type)) return builder.apply(operatorFor(operator, type), left, right);
  // WebAssembly traps on MIN / -1, where MIR wraps.
  const isMinusOne = builder.apply(equal, right, number(-1));
  const quotient = builder.apply(operatorFor('divide', type), left, builder.select(isMinusOne, number(1), right));
  return builder.select(isMinusOne, builder.apply(operatorFor('subtract', type), number(0), left), quotient);
}

/** WebAssembly takes a count modulo 32 or 64 by itself, and wants it as wide as the value. */
function shiftCount(context: Context, count: Operand, type: Scalar): Node {
  const bits = 8 * SIZE_OF[type];
  if (bits === 64) return toWide(context, count);
  const word = toWord(context, count);
  return bits === 32 ? word : context.builder.apply(i32.and, word, context.builder.word(bits - 1));
}
