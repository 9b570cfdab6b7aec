// What the operators mean, in the plainest terms: exact integers, wrapped afterwards.

import type { Operator } from '../../mir/builder/api.js';
import { rangeOf, type Type } from '../../mir/types.js';
import { asFloat, asInteger, asPointer, type Datum, type Pointer, Trap, Undecided, wrap } from './memory.js';

/** The type is that of the first operand. */
type Meaning = (a: Datum, b: Datum, type: Type) => Datum;

function integer(compute: (a: bigint, b: bigint, bits: bigint) => bigint): Meaning {
  return (a, b, type) => wrap(compute(asInteger(a), asInteger(b), BigInt(8 * type.size)), type);
}

/** A double holds enough bits that rounding it again gives the correctly rounded f32. */
function numeric(whole: (a: bigint, b: bigint) => bigint, float: (a: number, b: number) => number): Meaning {
  const onIntegers = integer(whole);
  return (a, b, type) => {
    if (type.kind !== 'float') return onIntegers(a, b, type);
    const result = float(asFloat(a), asFloat(b));
    return type.size === 4 ? Math.fround(result) : result;
  };
}

function orPointer(direction: bigint, onNumbers: Meaning): Meaning {
  return (a, b, type) =>
    type.kind === 'pointer'
      ? asPointer(a).plus(Number(direction * asInteger(b) * BigInt(type.target.size)))
      : onNumbers(a, b, type);
}

function order(holds: (a: bigint | number, b: bigint | number) => boolean): Meaning {
  return (a, b, { kind }) => (kind === 'float' ? holds(asFloat(a), asFloat(b)) : holds(asInteger(a), asInteger(b)));
}

function nonzero(divisor: bigint): bigint {
  if (divisor === 0n) throw new Trap('division-by-zero');
  return divisor;
}

function comparable(value: Datum): Pointer {
  const pointer = asPointer(value);
  const { target, offset } = pointer;
  const isData = target !== undefined && target.kind !== 'function';
  if (isData ? target.isLive && offset >= 0 && offset < target.bytes.length : offset === 0) return pointer;
  throw new Undecided('a pointer that is dead or outside its allocation is compared');
}

function isEqual(a: Datum, b: Datum, { kind }: Type): boolean {
  if (kind === 'bool') return a === b;
  if (kind === 'float') return asFloat(a) === asFloat(b);
  if (kind === 'integer' || kind === 'enum') return asInteger(a) === asInteger(b);
  const [first, second] = [comparable(a), comparable(b)];
  return first.target === second.target && first.offset === second.offset;
}

export function convert(value: Datum, from: Type, to: Type): Datum {
  const exact = from.kind === 'float' ? asFloat(value) : asInteger(value);
  if (to.kind !== 'integer') return to.size === 8 ? Number(exact) : Math.fround(toRoundOnce(exact));
  if (typeof exact === 'bigint') return wrap(exact, to);
  if (Number.isNaN(exact)) return 0n;
  const [least, most] = rangeOf(to);
  return exact < least ? least : exact > most ? most : BigInt(Math.trunc(exact));
}

/** A double that is on the same side of every halfway point between two f32s as the value is. */
function toRoundOnce(value: bigint | number): number {
  if (typeof value === 'number' || BigInt(Number(value)) === value) return Number(value);
  return Number((value >> 12n) * 4096n + 2048n);
}

/** An operator of one operand gets it twice. */
// prettier-ignore
export const OPERATORS: Readonly<Record<Operator, Meaning>> = {
  'add':                   orPointer(1n, numeric((a, b) => a + b, (a, b) => a + b)),
  'subtract':              orPointer(-1n, numeric((a, b) => a - b, (a, b) => a - b)),
  'multiply':              numeric((a, b) => a * b, (a, b) => a * b),
  'divide':                numeric((a, b) => a / nonzero(b), (a, b) => a / b),
  'modulo':                integer((a, b) => a % nonzero(b)),
  'negate':                numeric((a) => -a, (a) => -a),
  'bitwise-and':           integer((a, b) => a & b),
  'bitwise-or':            integer((a, b) => a | b),
  'bitwise-xor':           integer((a, b) => a ^ b),
  'bitwise-not':           integer((a) => ~a),
  'bitwise-shift-left':    integer((a, b, bits) => a << (b % bits)),
  'bitwise-shift-right':   integer((a, b, bits) => a >> (b % bits)),
  'logical-and':           (a, b) => a === true && b === true,
  'logical-or':            (a, b) => a === true || b === true,
  'logical-not':           (a) => a === false,
  'compare-less':          order((a, b) => a < b),
  'compare-greater':       order((a, b) => a > b),
  'compare-less-equal':    order((a, b) => a <= b),
  'compare-greater-equal': order((a, b) => a >= b),
  'compare-equal':         isEqual,
  'compare-not-equal':     (a, b, type) => !isEqual(a, b, type),
};
