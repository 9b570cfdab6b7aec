// What a path has learned about symbols: narrower bounds, and how far apart two of them are.
//
// The relations are those of the zone domain, `low <= a - b <= high`, but kept sparse: each is stored once, with the
// younger symbol, and a query follows two links at most. So no operation's cost depends on the size of the function.

import { get, type IntMap, set } from '../../analysis/int-map.js';
import {
  type Comparison,
  contains,
  exactly,
  hull,
  intersection,
  max,
  min,
  NEGATION,
  type Range,
  satisfying,
  whole,
  wrapOffset,
} from '../../analysis/ranges.js';
import {
  because,
  type Bounds,
  type Cache,
  type Cause,
  type Relation,
  type Definition,
  type Integer,
  meetBounds,
  plus,
  shifted,
  type Symbol,
  type Term,
  termOf,
} from './integers.js';

/** Further than any two integers are apart. */
export const FAR = 1n << 66n;
export const FAR_BELOW = -FAR;
export const ANY_DISTANCE: Range = { low: FAR_BELOW, high: FAR };

const MOST_RELATIONS = 8;
/** How many definitions and relations one new fact is carried through. */
const REACH = 6;

export interface Fact {
  readonly symbol: Symbol;
  readonly bounds: Bounds;
  readonly relations: readonly Relation[];
}

const NO_RELATIONS: readonly Relation[] = [];
const NO_HINTS: readonly bigint[] = [];
const ZERO_RANGE = exactly(0n);

function sum(a: Range, b: Range): Range {
  return {
    low: a.low === FAR_BELOW || b.low === FAR_BELOW ? FAR_BELOW : a.low + b.low,
    high: a.high === FAR || b.high === FAR ? FAR : a.high + b.high,
  };
}

function negated({ low, high }: Range): Range {
  return { low: -high, high: -low };
}

export function isBounded({ low, high }: Range): boolean {
  return low !== FAR_BELOW || high !== FAR;
}

export class Facts {
  constructor(
    /** All the facts of one analysis number their symbols together. */
    private readonly symbols: { count: number },
    public entries?: IntMap<Fact>,
    /** No younger symbol exists on this path. */
    public newest = symbols.count,
  ) {}

  fork(): Facts {
    return new Facts(this.symbols, this.entries, this.newest);
  }

  /** Facts of the same analysis that say nothing yet. */
  blank(): Facts {
    return new Facts(this.symbols);
  }

  newSymbol(bounds: Bounds, definition?: Definition): Symbol {
    this.newest = this.symbols.count++;
    return {
      id: this.newest,
      bounds,
      definition,
      ceilings: NO_HINTS,
      floors: NO_HINTS,
      results: undefined,
      cache: undefined,
    };
  }

  relationsOf(symbol: Symbol): readonly Relation[] {
    return get(this.entries, symbol.id)?.relations ?? NO_RELATIONS;
  }

  boundsOf(value: Integer): Bounds {
    if (value.kind === 'interval') return value.bounds;
    const { symbol, offset, cause } = value;
    if (symbol === undefined) return { low: offset, high: offset, lowCause: cause, highCause: cause };
    const fact = get(this.entries, symbol.id);
    if (fact === undefined) return shifted(symbol.bounds, offset);
    return shifted(fact.relations.length === 0 ? fact.bounds : this.cacheOf(fact).bounds, offset);
  }

  private cacheOf({ symbol, bounds, relations }: Fact): Cache {
    const { cache } = symbol;
    if (cache && cache.facts === this.entries) return cache;
    if (cache?.previous && cache.previous.facts === this.entries) return cache.previous;
    for (const { other, distance } of relations) {
      const theirs = get(this.entries, other.id)?.bounds;
      if (theirs) bounds = meetBounds(bounds, moved(theirs, distance)) ?? bounds;
    }
    if (cache) cache.previous = undefined;
    return (symbol.cache = { facts: this.entries, bounds, neighbours: undefined, previous: cache });
  }

  /** The value, if it has just one. */
  valueOf(value: Integer): bigint | undefined {
    if (value.kind === 'term' && value.symbol === undefined) return value.offset;
    const { low, high } = this.boundsOf(value);
    return low === high ? low : undefined;
  }

  /** The values of `a - b`. */
  difference(a: Integer, b: Integer): Range {
    if (a.kind === 'term' && b.kind === 'term' && a.symbol === b.symbol) return exactly(a.offset - b.offset);
    const [x, y] = [this.boundsOf(a), this.boundsOf(b)];
    const byBounds = { low: x.low - y.high, high: x.high - y.low };
    return intersection(byBounds, this.distance(a, b)) ?? byBounds;
  }

  /** What the relations alone say of `a - b`. */
  distance(a: Integer, b: Integer): Range {
    if (a.kind !== 'term' || b.kind !== 'term' || !a.symbol || !b.symbol) return ANY_DISTANCE;
    if (a.symbol === b.symbol) return exactly(a.offset - b.offset);
    if (this.relationsOf(a.symbol.id > b.symbol.id ? a.symbol : b.symbol).length === 0) return ANY_DISTANCE;
    let { low, high } = ANY_DISTANCE;
    const fromB = this.neighboursOf(b.symbol);
    for (const x of this.neighboursOf(a.symbol)) {
      for (const y of fromB) {
        if (x.other !== y.other) continue;
        if (x.distance.low !== FAR_BELOW && y.distance.high !== FAR) low = max(low, x.distance.low - y.distance.high);
        if (x.distance.high !== FAR && y.distance.low !== FAR_BELOW) high = min(high, x.distance.high - y.distance.low);
      }
    }
    if (low > high || (low === FAR_BELOW && high === FAR)) return ANY_DISTANCE;
    return a.offset === b.offset ? { low, high } : sum({ low, high }, exactly(a.offset - b.offset));
  }

  /** The symbol itself, and the older ones that are one or two relations away. */
  neighboursOf(symbol: Symbol): readonly Relation[] {
    const fact = get(this.entries, symbol.id);
    if (fact === undefined || fact.relations.length === 0) return [{ other: symbol, distance: ZERO_RANGE }];
    return (this.cacheOf(fact).neighbours ??= this.findNeighbours(symbol, fact.relations));
  }

  private findNeighbours(symbol: Symbol, direct: readonly Relation[]): Relation[] {
    const found = [{ other: symbol, distance: ZERO_RANGE }, ...direct];
    for (const near of direct) {
      for (const far of this.relationsOf(near.other)) {
        if (found.length > MOST_RELATIONS) return found;
        if (direct.some(({ other }) => other === far.other)) continue;
        const distance = sum(near.distance, far.distance);
        if (isBounded(distance)) found.push({ other: far.other, distance });
      }
    }
    return found;
  }

  isAtMost(a: Integer, b: Integer): boolean {
    if (a.kind === 'term' && b.kind === 'term' && a.symbol === b.symbol) return a.offset <= b.offset;
    const [x, y] = [this.boundsOf(a), this.boundsOf(b)];
    return x.high <= y.low || (x.low <= y.high && this.distance(a, b).high <= 0n);
  }

  /** The same value without a wrapped symbol, if what it was wrapped from has since turned out to fit. */
  simplify(term: Term): Term {
    const definition = term.symbol?.definition;
    if (definition?.kind !== 'wrapped') return term;
    const offset = wrapOffset(this.boundsOf(definition.a), definition.type);
    if (offset === undefined) return term;
    const simpler = plus(definition.a, offset + term.offset);
    this.restrict(simpler, this.boundsOf(term));
    return simpler;
  }

  // Each of the following adds a fact, and returns false if no values can satisfy it.

  assume(a: Term, comparison: Comparison, b: Term, cause?: Cause, reach = REACH): boolean {
    const known = this.difference(a, b);
    const possible = satisfying(known, comparison, ZERO_RANGE);
    if (possible === undefined) return false;
    // The side that the comparison bounds is stored even if the bounds imply it, since widening may lose those.
    const stated = satisfying(ANY_DISTANCE, comparison, ZERO_RANGE) ?? ANY_DISTANCE;
    const low = possible.low > known.low ? possible.low : stated.low;
    return this.relate(a, b, { low, high: possible.high < known.high ? possible.high : stated.high }, cause, reach);
  }

  assumeBool(condition: Term, isTrue: boolean, cause?: Cause, reach = REACH): boolean {
    const wanted = because(exactly(isTrue ? 1n : 0n), cause);
    const { symbol } = condition;
    const wasKnown = this.valueOf(condition) !== undefined;
    if (!this.restrict(condition, wanted, reach)) return false;
    return (
      !wasKnown || symbol === undefined || this.followDefinition(symbol, shifted(wanted, -condition.offset), reach)
    );
  }

  /** The same for a bool that nothing else will look at, so that only what it says of others is worth keeping. */
  assumeTest(condition: Term, isTrue: boolean, cause: Cause): boolean {
    const { symbol } = condition;
    const wanted = because(exactly(isTrue ? 1n : 0n), cause);
    if (symbol?.definition?.kind !== 'comparison') return this.assumeBool(condition, isTrue, cause);
    return contains(symbol.bounds, wanted) && this.followDefinition(symbol, wanted, REACH);
  }

  /** `a - b` is within the distance. */
  relate(a: Term, b: Term, distance: Range, cause?: Cause, reach = REACH): boolean {
    if (a.symbol === b.symbol) return contains(distance, exactly(a.offset - b.offset));
    if (!isBounded(distance)) return true;
    if (!this.restrict(a, moved(this.boundsOf(b), distance, cause), reach)) return false;
    if (!this.restrict(b, moved(this.boundsOf(a), negated(distance), cause), reach)) return false;
    if (!a.symbol || !b.symbol) return true;
    const between = sum(distance, exactly(b.offset - a.offset));
    const [younger, older, apart] =
      a.symbol.id > b.symbol.id ? [a.symbol, b.symbol, between] : [b.symbol, a.symbol, negated(between)];
    // A query only walks towards older symbols, so what the younger one implies about two older ones is stored too.
    for (const { other, distance: known } of this.relationsOf(younger)) {
      if (other !== older && !this.link(other, older, sum(negated(known), apart), true)) return false;
    }
    return this.link(younger, older, apart, false);
  }

  private link(a: Symbol, b: Symbol, distance: Range, isImplied: boolean): boolean {
    if (a.id < b.id) return this.link(b, a, negated(distance), isImplied);
    if (!isBounded(distance)) return true;
    if (isImplied && contains(distance, this.difference(termOf(a), termOf(b)))) return true;
    const fact = get(this.entries, a.id);
    const relations = fact?.relations ?? NO_RELATIONS;
    const known = relations.find(({ other }) => other === b);
    const narrowed = intersection(known?.distance ?? ANY_DISTANCE, distance);
    if (narrowed === undefined) return false;
    if (narrowed === known?.distance || (isImplied && !known && relations.length >= MOST_RELATIONS)) return true;
    const others = relations.filter((each) => each !== known).slice(1 - MOST_RELATIONS);
    others.push({ other: b, distance: narrowed });
    this.entries = set(this.entries, a.id, { symbol: a, bounds: fact?.bounds ?? a.bounds, relations: others });
    return true;
  }

  restrict({ symbol, offset }: Term, wanted: Bounds, reach = REACH): boolean {
    if (symbol === undefined) return wanted.low <= offset && offset <= wanted.high;
    const fact = get(this.entries, symbol.id);
    const known = fact?.bounds ?? symbol.bounds;
    const bounds = meetBounds(known, shifted(wanted, -offset));
    if (bounds === undefined || bounds === known) return bounds !== undefined;
    const relations = fact?.relations ?? NO_RELATIONS;
    this.entries = set(this.entries, symbol.id, { symbol, bounds, relations });
    if (reach <= 0) return true;
    for (const { other, distance } of relations) {
      if (!this.restrict(termOf(other), moved(bounds, negated(distance)), reach - 3)) return false;
    }
    return this.followDefinition(symbol, bounds, reach);
  }

  /** What a symbol's bounds say of the values that it was computed from. */
  private followDefinition({ definition }: Symbol, bounds: Bounds, reach: number): boolean {
    if (definition === undefined || reach <= 0) return true;
    const [isTrue, isFalse] = [bounds.low > 0n, bounds.high === 0n];
    const { a } = definition;
    switch (definition.kind) {
      case 'comparison': {
        const { comparison, b, at } = definition;
        if (!isTrue && !isFalse) return true;
        return this.assume(
          this.simplify(a),
          isTrue ? comparison : NEGATION[comparison],
          this.simplify(b),
          at,
          reach - 1,
        );
      }
      case 'and':
      case 'or':
        if (definition.kind === 'and' ? !isTrue : !isFalse) return true;
        return [a, definition.b].every((each) => this.assumeBool(each, isTrue, undefined, reach - 1));
      case 'sum':
        return (
          this.restrict(a, moved(bounds, negated(this.boundsOf(definition.b))), reach - 3) &&
          this.restrict(definition.b, moved(bounds, negated(this.boundsOf(a))), reach - 3)
        );
      case 'difference':
        return this.relate(a, definition.b, bounds, bounds.highCause, reach - 3);
      case 'wrapped': {
        const { low, high } = whole(definition.type);
        const [lap, known] = [high - low + 1n, this.boundsOf(a)];
        if (known.low < low - lap || known.high > high + lap) return true;
        const laps = [-lap, 0n, lap].flatMap((amount) => intersection(known, shifted(bounds, amount)) ?? []);
        return laps.length > 0 && this.restrict(a, { ...bounds, ...rangeOnly(laps.reduce(hull)) }, reach - 1);
      }
      case 'class':
        return !isTrue || this.restrict(a, definition.bounds, reach - 1);
    }
  }
}

function rangeOnly({ low, high }: Range): Range {
  return { low, high };
}

/** The bounds of a value that is this far from one within `bounds`. */
function moved(bounds: Bounds, distance: Range, cause?: Cause): Bounds {
  const { low, high } = sum(bounds, distance);
  return { low, high, lowCause: cause ?? bounds.lowCause, highCause: cause ?? bounds.highCause };
}

/** Gives the images of some symbols, in `to`, the relations that those symbols have in `from`. */
export function copyRelations(from: Facts, to: Facts, images: ReadonlyMap<Symbol, Term>): boolean {
  for (const [symbol, image] of images) {
    if (from.relationsOf(symbol).length === 0) continue;
    // Two symbols may be related only by way of a third that has no image. Trying all pairs finds that too.
    const others = images.size <= MOST_RELATIONS ? images.keys() : from.neighboursOf(symbol).map(({ other }) => other);
    for (const other of others) {
      const otherImage = other.id < symbol.id ? images.get(other) : undefined;
      if (otherImage && !to.relate(image, otherImage, from.distance(termOf(symbol), termOf(other)))) return false;
    }
  }
  return true;
}
