// The literals and operators of the debugger's expressions, on values that have been read.
//
// Results are those of Gyoji. Where Gyoji would ask for a cast, the debugger answers anyway: a float wins over an
// integer, a mix of signed and unsigned is an i64, and comparisons are exact.

import { floatValue } from '../../mir/float-literal.js';
import type { Opcode } from '../../mir/opcodes.js';
import { type FloatType, type IntegerType, isNumeric, PRIMITIVES, rangeOf, type Type } from '../../mir/types.js';
import { brief } from '../../mir/wording.js';
import { evaluate } from '../../opt/evaluate.js';
import type { Infix } from './expression.js';
import { Refusal } from './refusal.js';

/** A number for a float, and a bigint for any other scalar. */
export interface Scalar {
  readonly type: Type;
  readonly bits: bigint | number;
}

type Numeric = IntegerType | FloatType;
export type Operator = Exclude<Infix, '&&' | '||' | '@'>;

const { bool, f64, i32, i64, u8, u32, u64 } = PRIMITIVES;

// prettier-ignore
const OPCODE_OF: Readonly<Record<Operator, Opcode>> = {
  '+': 'add', '-': 'subtract', '*': 'multiply', '/': 'divide', '%': 'modulo',
  '&': 'bitwise-and', '|': 'bitwise-or', '^': 'bitwise-xor', '<<': 'bitwise-shift-left', '>>': 'bitwise-shift-right',
  '<': 'compare-less', '>': 'compare-greater', '<=': 'compare-less-equal', '>=': 'compare-greater-equal',
  '==': 'compare-equal', '!=': 'compare-not-equal',
};
const ESCAPES = new Map(
  Object.entries({ a: 7, b: 8, e: 27, f: 12, n: 10, r: 13, t: 9, 0: 0, '\\': 92, "'": 39, '"': 34 }),
);
const INTEGER = /^(-?)(0x[\da-fA-F]+|0o[0-7]+|0b[01]+|\d+)([iu](?:8|16|32|64))?$/;
const FLOAT = /^(-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(f32|f64)?$/;

export function truth(isTrue: boolean): Scalar {
  return { type: bool, bits: isTrue ? 1n : 0n };
}

export function hasSuffix(literal: string): boolean {
  return /[iu]\d+$|^(?!-?0x).*f\d+$/.test(literal);
}

/** Without a suffix, it takes the `wanted` type if it fits that. */
export function numberLiteral(text: string, wanted?: Numeric): Scalar {
  const digits = text.replaceAll('_', '');
  const integer = INTEGER.exec(digits);
  if (integer) {
    const bits = BigInt(integer[2]) * (integer[1] ? -1n : 1n);
    const suffix = integer.at(3) as IntegerType['name'] | undefined;
    if (suffix === undefined && wanted?.kind === 'float') return convert({ type: i64, bits }, wanted);
    const usual = [...(wanted?.kind === 'integer' ? [wanted] : []), ...(bits < 0n ? [i32, i64] : [u32, u64])];
    const type = (suffix ? [PRIMITIVES[suffix]] : usual).find(
      (each) => bits >= rangeOf(each)[0] && bits <= rangeOf(each)[1],
    );
    if (type) return { type, bits };
    throw new Refusal(`${brief(text)} doesn't fit ${suffix ?? 'any type'}`);
  }
  const float = FLOAT.exec(digits);
  const suffix = float?.at(2) as FloatType['name'] | undefined;
  const type = suffix ? PRIMITIVES[suffix] : wanted?.kind === 'float' ? wanted : f64;
  const bits = float ? floatValue(float[1], type.name) : undefined;
  if (bits === undefined) throw new Refusal(`${brief(text)} is not a number`);
  return { type, bits };
}

export function characterLiteral(text: string): Scalar {
  const body = text.slice(1, -1);
  const escaped = /^\\x[\da-f]{2}$/i.test(body) ? parseInt(body.slice(2), 16) : ESCAPES.get(body.slice(1));
  const byte = body.startsWith('\\') ? escaped : /^[ -~]$/.test(body) ? body.charCodeAt(0) : undefined;
  if (byte === undefined) throw new Refusal(`${brief(text)} is not one byte`);
  return { type: u8, bits: BigInt(byte) };
}

/** As `cast` does. */
export function convert({ bits }: Scalar, type: Numeric): Scalar {
  return { type, bits: fold('convert', type, bits) };
}

export function negate(operator: '-' | '~', operand: Scalar): Scalar {
  const type = numericType(operand, operator);
  if (operator === '~' && type.kind === 'float') throw new Refusal(`~ needs an integer, not ${type.name}`);
  const result = operator === '-' && type.kind === 'integer' && !type.signed ? i64 : type;
  return { type: result, bits: fold(operator === '-' ? 'negate' : 'bitwise-not', result, operand.bits) };
}

export function apply(operator: Operator, left: Scalar, right: Scalar): Scalar {
  const opcode = OPCODE_OF[operator];
  const isEquality = operator === '==' || operator === '!=';
  if (isEquality && !(isNumber(left.type) && isNumber(right.type))) {
    const isNull = (each: Scalar): boolean => each.bits === 0n && each.type.kind === 'integer';
    if (kindOf(left.type) === kindOf(right.type) || isNull(left) || isNull(right))
      return truth((left.bits === right.bits) === (operator === '=='));
    throw new Refusal(`can't compare ${brief(left.type.name)} with ${brief(right.type.name)}`);
  }
  const common = commonType(numericType(left, operator), numericType(right, operator));
  const isShift = operator === '<<' || operator === '>>';
  const [a, b] = [left, right].map((each) => (common.kind === 'float' ? convert(each, common) : each).bits);
  if (opcode.startsWith('compare')) return truth(evaluate(opcode, bool, a, b) === true);
  if (common.kind === 'float' && !'+-*/'.includes(operator))
    throw new Refusal(`${operator} needs integers, not ${common.name}`);
  if (b === 0n && (operator === '/' || operator === '%')) throw new Refusal('the divisor is zero');
  const type = isShift ? numericType(left, operator) : common;
  return { type, bits: fold(opcode, type, a, isShift ? BigInt.asUintN(64, BigInt(b)) : b) };
}

/** The optimizer's folding, which declines only a division by zero and a NaN. */
function fold(opcode: Opcode, type: Numeric, a: bigint | number, b?: bigint | number): bigint | number {
  const result = evaluate(opcode, type, a, b);
  return typeof result === 'bigint' || typeof result === 'number' ? result : NaN;
}

function isNumber(type: Type): boolean {
  return isNumeric(type) || type.kind === 'enum';
}

function kindOf(type: Type): string {
  return type.kind === 'reference' || type.kind === 'function' ? 'pointer' : type.kind;
}

function numericType({ type }: Scalar, operator: string): Numeric {
  if (isNumeric(type)) return type;
  if (type.kind === 'enum') return u32;
  throw new Refusal(`${operator} needs numbers, not ${brief(type.name)}`);
}

function commonType(a: Numeric, b: Numeric): Numeric {
  if (a.kind !== b.kind) return a.kind === 'float' ? a : b;
  if (a.kind === 'float' || b.kind === 'float' || a.signed === b.signed) return a.size >= b.size ? a : b;
  const [signed, unsigned] = a.signed ? [a, b] : [b, a];
  return signed.size > unsigned.size ? signed : i64;
}
