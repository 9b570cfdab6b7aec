// What the operations on integers and bools make of terms.

import {
  applyUnwrapped,
  type Comparison,
  contains,
  exactly,
  MIRROR,
  NEGATION,
  type Operator,
  type Range,
  satisfying,
  whole,
  wrap,
  wrapOffset,
} from '../../analysis/ranges.js';
import type { IntegerType } from '../../mir/types.js';
import type { Step } from '../program/procedure.js';
import { FAR_BELOW, type Facts } from './facts.js';
import {
  because,
  type Bounds,
  constant,
  type Definition,
  hint,
  isSameTerm,
  plus,
  type Term,
  termOf,
  ZERO,
} from './integers.js';

const MOST_RESULTS = 8;

/** A term for a value of which only the bounds are known. */
export function anyWithin(facts: Facts, bounds: Bounds, definition?: Definition): Term {
  if (bounds.low === bounds.high) return constant(bounds.low, bounds.lowCause);
  return termOf(facts.newSymbol(bounds, definition));
}

/** The symbol that this expression had before, if that one can have these values, and else a new one. */
function resultOf(facts: Facts, operator: string, type: IntegerType, a: Term, b: Term, bounds: Bounds): Term {
  const holder = (a.symbol?.id ?? -1) > (b.symbol?.id ?? -1) ? a.symbol : b.symbol;
  if (holder === undefined || bounds.low === bounds.high) return anyWithin(facts, bounds);
  const results = (holder.results ??= []);
  for (const each of results) {
    const isSame = each.operator === operator && each.type === type && isSameTerm(each.a, a) && isSameTerm(each.b, b);
    if (!isSame || !contains(each.symbol.bounds, bounds)) continue;
    facts.restrict(termOf(each.symbol), bounds, 0);
    return termOf(each.symbol);
  }
  const symbol = facts.newSymbol(bounds);
  if (results.unshift({ operator, type, a, b, symbol }) > MOST_RESULTS) results.pop();
  return termOf(symbol);
}

function define({ symbol }: Term, definition: Definition): void {
  if (symbol) symbol.definition = definition;
}

/** Keeps the low bits of a term. This is also a conversion to the type. */
export function wrapped(facts: Facts, exact: Term, type: IntegerType, at: Step): Term {
  const offset = wrapOffset(facts.boundsOf(exact), type);
  if (offset !== undefined)
    return exact.symbol ? plus(exact, offset) : constant(exact.offset + offset, exact.cause ?? at);
  const result = resultOf(facts, 'wrap', type, exact, ZERO, because(whole(type), at));
  define(result, { kind: 'wrapped', a: exact, type });
  return result;
}

/** Nothing if it always divides by zero. */
export function compute(
  facts: Facts,
  operator: Operator,
  a: Term,
  b: Term,
  type: IntegerType,
  at: Step,
): Term | undefined {
  if (operator === 'add' && !a.symbol && b.symbol) return compute(facts, operator, b, a, type, at);
  if ((operator === 'add' || operator === 'subtract') && !b.symbol) {
    const offset = a.offset + (operator === 'add' ? b.offset : -b.offset);
    return wrapped(facts, a.symbol ? termOf(a.symbol, offset) : constant(offset, at), type, at);
  }
  if ((operator === 'divide' || operator === 'modulo') && !facts.assume(b, 'not-equal', ZERO, at)) return undefined;
  const [x, y] = [facts.boundsOf(a), facts.boundsOf(b)];
  if (operator === 'modulo' && x.low >= 0n && facts.difference(a, b).high < 0n) {
    hint(a, { ceilings: [y.high - 1n], floors: [] });
    return a;
  }
  const exact = operator === 'subtract' ? facts.difference(a, b) : applyUnwrapped(operator, x, y, type);
  if (wrapOffset(exact, type) !== 0n) {
    return resultOf(facts, `wrapped ${operator}`, type, a, b, because(wrap(exact, type), at));
  }
  const result = resultOf(facts, operator, type, a, b, because(exact, at));
  if (result.symbol) relateResult(facts, operator, result, a, b, x, y);
  return result;
}

function atMost(high: bigint): Range {
  return { low: FAR_BELOW, high };
}

/** Says how a result that didn't wrap stands to its operands, whose bounds are `x` and `y`. */
function relateResult(facts: Facts, operator: Operator, result: Term, a: Term, b: Term, x: Range, y: Range): void {
  switch (operator) {
    case 'add':
      define(result, { kind: 'sum', a, b });
      facts.relate(result, a, y);
      facts.relate(result, b, x);
      undoDifference(facts, result, a, b);
      return undoDifference(facts, result, b, a);
    case 'subtract':
      define(result, { kind: 'difference', a, b });
      facts.relate(result, a, { low: -y.high, high: -y.low });
      return;
    case 'multiply':
      if (x.low >= 0n && y.low >= 1n) facts.relate(a, result, atMost(0n));
      if (y.low >= 0n && x.low >= 1n) facts.relate(b, result, atMost(0n));
      return;
    case 'modulo':
      hint(result, { ceilings: [y.high - 1n], floors: [] });
      if (y.low > 0n) facts.relate(result, b, atMost(-1n));
      if (x.low >= 0n) facts.relate(result, a, atMost(0n));
      return;
    case 'and':
      hint(result, { ceilings: [y.high], floors: [] });
      facts.relate(result, a, atMost(0n));
      facts.relate(result, b, atMost(0n));
      return;
    case 'divide':
    case 'shift-right': {
      if (x.low < 0n || y.low < 0n) return;
      const half = operator === 'divide' ? 2n : 1n;
      const shrinks = x.low > 0n && y.low >= half && (operator === 'divide' || y.high < 8n);
      facts.relate(result, a, atMost(shrinks ? -1n : 0n));
      if (y.low === half && y.high === half) relateMidpoint(facts, result, a);
      return;
    }
    default:
  }
}

/** `low + part`, where the part is at most `high - low`, is at most `high`. */
function undoDifference(facts: Facts, result: Term, base: Term, part: Term): void {
  if (part.symbol === undefined) return;
  for (const { other } of facts.neighboursOf(part.symbol)) {
    const { definition } = other;
    if (definition?.kind !== 'difference' || definition.b.symbol !== base.symbol) continue;
    facts.relate(result, plus(definition.a, base.offset - definition.b.offset), facts.distance(part, termOf(other)));
  }
}

/** Half of a sum lies between its two parts. */
function relateMidpoint(facts: Facts, half: Term, { symbol, offset }: Term): void {
  const definition = symbol?.definition;
  if (definition?.kind !== 'sum') return;
  for (const [one, other] of [
    [definition.a, definition.b],
    [definition.b, definition.a],
  ]) {
    const { low, high } = facts.difference(other, one);
    facts.relate(half, one, { low: (low + offset) >> 1n, high: (high + offset) >> 1n });
  }
}

export function compare(facts: Facts, comparison: Comparison, a: Term, b: Term, at: Step): Term {
  const difference = facts.difference(a, b);
  const low = satisfying(difference, NEGATION[comparison], exactly(0n)) ? 0n : 1n;
  const high = satisfying(difference, comparison, exactly(0n)) ? 1n : 0n;
  if (!a.symbol && !b.symbol) return constant(low, at);
  hintAtTest(facts, a, comparison, b);
  hintAtTest(facts, b, MIRROR[comparison], a);
  return termOf(facts.newSymbol(because({ low, high }, at), { kind: 'comparison', comparison, a, b, at }));
}

/** A counter that moves in steps of one stops at the first value for which its test comes out the other way. */
function hintAtTest(facts: Facts, tested: Term, comparison: Comparison, limit: Term): void {
  if (tested.symbol === undefined) return;
  const { low, high } = facts.boundsOf(limit);
  const ceiling = comparison === 'less-equal' || comparison === 'greater' ? high + 1n : high;
  const floor = comparison === 'less' || comparison === 'greater-equal' ? low - 1n : low;
  const { definition } = tested.symbol;
  const hints = { ceilings: [ceiling], floors: [floor] };
  hint(definition?.kind === 'wrapped' ? plus(definition.a, tested.offset) : tested, hints);
}

/** `logical-and` and `logical-or`, which have evaluated both sides. */
export function combine(facts: Facts, kind: 'and' | 'or', a: Term, b: Term, at: Step): Term {
  const [x, y] = [facts.boundsOf(a), facts.boundsOf(b)];
  const range =
    kind === 'and' ? { low: x.low & y.low, high: x.high & y.high } : { low: x.low | y.low, high: x.high | y.high };
  return anyWithin(facts, because(range, at), { kind, a, b });
}
