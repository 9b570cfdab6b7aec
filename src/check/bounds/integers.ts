// How the proofs hold an integer, a bool or an enum.
//
// A symbol stands for one value that the program computed, and never changes. Variables, members and temporaries that
// hold the same symbol are equal, so a test on one of them bounds them all, and an assignment invalidates nothing.

import { type Comparison, contains, type Range, whole } from '../../analysis/ranges.js';
import { type IntegerType, PRIMITIVES, type Type } from '../../mir/types.js';
import type { Step } from '../program/procedure.js';

/** Why an end of a range is where it is: an operation set, computed or tested the value, or a caller passed it. */
export type Cause = Step | 'caller' | undefined;

export interface Bounds extends Range {
  readonly lowCause: Cause;
  readonly highCause: Cause;
}

/** What a symbol was computed from, where knowing more of one side tells more of the other. */
export type Definition =
  | {
      readonly kind: 'comparison';
      readonly comparison: Comparison;
      readonly a: Term;
      readonly b: Term;
      readonly at: Step;
    }
  /** Of bools. */
  | { readonly kind: 'and' | 'or'; readonly a: Term; readonly b: Term }
  /** Without wrap-around. */
  | { readonly kind: 'sum' | 'difference'; readonly a: Term; readonly b: Term }
  /** The low bits of `a`, which may not fit the type. */
  | { readonly kind: 'wrapped'; readonly a: Term; readonly type: IntegerType }
  /** Zero, unless `a` is within the bounds. */
  | { readonly kind: 'class'; readonly a: Term; readonly bounds: Bounds };

export interface Symbol {
  /** A younger symbol has a greater one. */
  readonly id: number;
  /** They hold wherever it exists. A state's facts may narrow them. */
  readonly bounds: Bounds;
  definition: Definition | undefined;
  /** Where it is likely to stop if it rises, and if it falls, going by what it was compared with. Widening tries these. */
  ceilings: readonly bigint[];
  floors: readonly bigint[];
  /** What has been computed from it, so that the same expression gives the same symbol. */
  results: Result[] | undefined;
  /** The last answers that a set of facts gave about it. A merge asks the same questions many times. */
  cache: Cache | undefined;
}

/** The symbol minus an older one. */
export interface Relation {
  readonly other: Symbol;
  readonly distance: Range;
}

export interface Cache {
  readonly facts: unknown;
  readonly bounds: Bounds;
  neighbours: readonly Relation[] | undefined;
  /** The answer before it, since a merge asks two sides in turn. */
  previous: Cache | undefined;
}

export interface Result {
  readonly operator: string;
  readonly type: IntegerType;
  readonly a: Term;
  readonly b: Term;
  readonly symbol: Symbol;
}

/** A symbol plus a constant, in true arithmetic, or just a constant. */
export interface Term {
  readonly kind: 'term';
  readonly symbol: Symbol | undefined;
  readonly offset: bigint;
  /** Where a constant comes from. */
  readonly cause: Cause;
}

/** Some value within bounds, with no identity. It can describe many elements of an array at once. */
export interface Interval {
  readonly kind: 'interval';
  readonly bounds: Bounds;
}

export type Integer = Term | Interval;

export function constant(offset: bigint, cause?: Cause): Term {
  return { kind: 'term', symbol: undefined, offset, cause };
}

export const ZERO = constant(0n);

export function termOf(symbol: Symbol, offset = 0n): Term {
  return { kind: 'term', symbol, offset, cause: undefined };
}

export function plus(term: Term, amount: bigint): Term {
  return amount === 0n ? term : { kind: 'term', symbol: term.symbol, offset: term.offset + amount, cause: term.cause };
}

export function isSameTerm(a: Term, b: Term): boolean {
  return a.symbol === b.symbol && a.offset === b.offset;
}

export function intervalOf(bounds: Bounds): Interval {
  return { kind: 'interval', bounds };
}

export function because({ low, high }: Range, cause: Cause): Bounds {
  return { low, high, lowCause: cause, highCause: cause };
}

export function shifted(bounds: Bounds, amount: bigint): Bounds {
  if (amount === 0n) return bounds;
  return {
    low: bounds.low + amount,
    high: bounds.high + amount,
    lowCause: bounds.lowCause,
    highCause: bounds.highCause,
  };
}

/** Each end with its cause. It is `a` itself if that will do. */
export function joinBounds(a: Bounds, b: Bounds): Bounds {
  if (contains(a, b)) return a;
  const [lower, upper] = [b.low < a.low ? b : a, b.high > a.high ? b : a];
  return { low: lower.low, high: upper.high, lowCause: lower.lowCause, highCause: upper.highCause };
}

/** Nothing if they share no value. It is `a` itself if that will do. */
export function meetBounds(a: Bounds, b: Bounds): Bounds | undefined {
  if (contains(b, a)) return a;
  const [lower, upper] = [b.low > a.low ? b : a, b.high < a.high ? b : a];
  if (lower.low > upper.high) return undefined;
  return { low: lower.low, high: upper.high, lowCause: lower.lowCause, highCause: upper.highCause };
}

const BOOLS: Range = { low: 0n, high: 1n };

/** Every value of an integer, a bool or an enum. */
export function limitsOf(type: Type): Range {
  return type.kind === 'bool' ? BOOLS : whole(type.kind === 'integer' ? type : PRIMITIVES.u32);
}

const MOST_HINTS = 4;

function withHints(hints: readonly bigint[], more: readonly bigint[], amount: bigint): readonly bigint[] {
  if (amount === 0n && (hints.length === 0 || hints === more)) return more;
  for (const each of more) {
    if (hints.length < MOST_HINTS && !hints.includes(each + amount)) hints = hints.concat(each + amount);
  }
  return hints;
}

/** Notes that the term is likely to stop at one of these values. Hints only guide widening, so a wrong one does no harm. */
export function hint({ symbol, offset }: Term, from: Pick<Symbol, 'ceilings' | 'floors'>): void {
  if (symbol === undefined) return;
  symbol.ceilings = withHints(symbol.ceilings, from.ceilings, -offset);
  symbol.floors = withHints(symbol.floors, from.floors, -offset);
}
