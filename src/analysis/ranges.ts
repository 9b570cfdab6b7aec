// Ranges of integers, and what each operation makes of them, wrap-around included.

import { type IntegerName, type IntegerType, PRIMITIVES, rangeOf, wrapTo } from '../mir/types.js';

/** Both ends belong to it, and it is never empty. */
export interface Range {
  readonly low: bigint;
  readonly high: bigint;
}

export type Operator =
  'add' | 'subtract' | 'multiply' | 'divide' | 'modulo' | 'and' | 'or' | 'xor' | 'shift-left' | 'shift-right';
export type Comparison = 'less' | 'greater' | 'less-equal' | 'greater-equal' | 'equal' | 'not-equal';

/** What holds if a comparison of integers doesn't. */
export const NEGATION: Readonly<Record<Comparison, Comparison>> = {
  less: 'greater-equal',
  greater: 'less-equal',
  'less-equal': 'greater',
  'greater-equal': 'less',
  equal: 'not-equal',
  'not-equal': 'equal',
};

export const min = (a: bigint, b: bigint): bigint => (a < b ? a : b);
export const max = (a: bigint, b: bigint): bigint => (a > b ? a : b);

const WHOLE = Object.fromEntries(
  Object.values(PRIMITIVES)
    .filter((type) => type.kind === 'integer')
    .map((type) => [type.name, { low: rangeOf(type)[0], high: rangeOf(type)[1] }]),
) as Record<IntegerName, Range>;

/** Every value of the type. */
export function whole({ name }: IntegerType): Range {
  return WHOLE[name];
}

export function exactly(value: bigint): Range {
  return { low: value, high: value };
}

export function contains(outer: Range, inner: Range): boolean {
  return outer.low <= inner.low && inner.high <= outer.high;
}

/** The least range that holds both. It is `a` itself if that will do. */
export function hull(a: Range, b: Range): Range {
  return contains(a, b) ? a : { low: min(a.low, b.low), high: max(a.high, b.high) };
}

/** Nothing if they share no value. It is `a` itself if that will do. */
export function intersection(a: Range, b: Range): Range | undefined {
  if (contains(b, a)) return a;
  return a.low > b.high || b.low > a.high ? undefined : { low: max(a.low, b.low), high: min(a.high, b.high) };
}

/** As `hull`, but an end that moves goes on to the nearest threshold, or else to the end of `limits`. */
export function widen(known: Range, arriving: Range, limits: Range, thresholds: readonly bigint[] = []): Range {
  if (contains(known, arriving)) return known;
  let { low, high } = limits;
  for (const threshold of thresholds) {
    if (threshold <= arriving.low) low = max(low, threshold);
    if (threshold >= arriving.high) high = min(high, threshold);
  }
  return { low: arriving.low < known.low ? low : known.low, high: arriving.high > known.high ? high : known.high };
}

/** What wrapping to the type adds to each value of the range, if that is the same for all of them. */
export function wrapOffset(range: Range, type: IntegerType): bigint | undefined {
  const limits = whole(type);
  if (contains(limits, range)) return 0n;
  const offset = wrapTo(type, range.low) - range.low;
  return range.high + offset <= limits.high ? offset : undefined;
}

/** The values that keep the low bits of these. This is also a conversion to the type. */
export function wrap(range: Range, type: IntegerType): Range {
  const offset = wrapOffset(range, type);
  if (offset === undefined) return whole(type);
  return offset === 0n ? range : { low: range.low + offset, high: range.high + offset };
}

/** The results of an operation whose first operand and result have this type. A division by zero has no result. */
export function apply(operator: Operator, a: Range, b: Range, type: IntegerType): Range {
  return wrap(applyUnwrapped(operator, a, b, type), type);
}

/** The same, before they wrap. The bitwise operators and the shifts take unsigned operands only. */
export function applyUnwrapped(operator: Operator, a: Range, b: Range, type: IntegerType): Range {
  switch (operator) {
    case 'add':
      return { low: a.low + b.low, high: a.high + b.high };
    case 'subtract':
      return { low: a.low - b.high, high: a.high - b.low };
    case 'multiply':
      return atCorners(a, b, (x, y) => x * y);
    case 'divide':
      return quotient(a, b);
    case 'modulo':
      return remainder(a, b);
    case 'and':
    case 'or':
    case 'xor':
      return bitwise(operator, a, b);
    case 'shift-left':
    case 'shift-right': {
      const count = remainder(b, exactly(BigInt(8 * type.size)));
      if (operator === 'shift-left') return { low: a.low << count.low, high: a.high << count.high };
      return { low: a.low >> count.high, high: a.high >> count.low };
    }
  }
}

/** For an operation that only rises or only falls with each operand. */
function atCorners(a: Range, b: Range, operation: (x: bigint, y: bigint) => bigint): Range {
  const [p, q] = [operation(a.low, b.low), operation(a.low, b.high)];
  const [r, s] = [operation(a.high, b.low), operation(a.high, b.high)];
  return { low: min(min(p, q), min(r, s)), high: max(max(p, q), max(r, s)) };
}

function quotient(a: Range, { low, high }: Range): Range {
  const byNegative = low < 0n ? atCorners(a, { low, high: min(high, -1n) }, (x, y) => x / y) : undefined;
  const byPositive = high > 0n ? atCorners(a, { low: max(low, 1n), high }, (x, y) => x / y) : undefined;
  return byNegative && byPositive ? hull(byNegative, byPositive) : (byNegative ?? byPositive ?? a);
}

function remainder(a: Range, b: Range): Range {
  const greatest = max(max(b.high, -b.low), 1n);
  const least = max(max(b.low, -b.high), 1n);
  if (-least < a.low && a.high < least) return a;
  if (least === greatest && a.low / least === a.high / least) return { low: a.low % least, high: a.high % least };
  return { low: max(min(a.low, 0n), 1n - greatest), high: min(max(a.high, 0n), greatest - 1n) };
}

/** The bits that all values of the range have, and the bits that any may have. */
function bitsOf({ low, high }: Range): [sure: bigint, possible: bigint] {
  const varying = low === high ? 0n : (1n << BigInt((low ^ high).toString(2).length)) - 1n;
  return [low & ~varying, low | varying];
}

function bitwise(operator: 'and' | 'or' | 'xor', a: Range, b: Range): Range {
  const [[sureA, possibleA], [sureB, possibleB]] = [bitsOf(a), bitsOf(b)];
  if (operator === 'and') return { low: sureA & sureB, high: min(possibleA & possibleB, min(a.high, b.high)) };
  const high = min(possibleA | possibleB, a.high + b.high);
  if (operator === 'or') return { low: max(sureA | sureB, max(a.low, b.low)), high };
  return {
    low: (sureA & ~possibleB) | (sureB & ~possibleA),
    high: min(high, (possibleA | possibleB) & ~(sureA & sureB)),
  };
}

function partOf(range: Range, low: bigint, high: bigint): Range | undefined {
  return low > high ? undefined : intersection(range, { low, high });
}

/** The values of `a` for which the comparison can hold with some value of `b`, if there are any. */
export function satisfying(a: Range, comparison: Comparison, b: Range): Range | undefined {
  switch (comparison) {
    case 'less':
      return partOf(a, a.low, b.high - 1n);
    case 'less-equal':
      return partOf(a, a.low, b.high);
    case 'greater':
      return partOf(a, b.low + 1n, a.high);
    case 'greater-equal':
      return partOf(a, b.low, a.high);
    case 'equal':
      return intersection(a, b);
    case 'not-equal':
      if (b.low !== b.high) return a;
      return partOf(a, a.low === b.low ? a.low + 1n : a.low, a.high === b.low ? a.high - 1n : a.high);
  }
}

/** The same comparison with its operands exchanged. */
export const MIRROR: Readonly<Record<Comparison, Comparison>> = {
  less: 'greater',
  greater: 'less',
  'less-equal': 'greater-equal',
  'greater-equal': 'less-equal',
  equal: 'equal',
  'not-equal': 'not-equal',
};
