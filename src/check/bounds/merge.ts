// Merges the integers of two states. Where they differ it makes a new symbol, a phi, as SSA form does, and keeps the
// bounds and relations that hold on both sides. At the head of a loop it also widens, and sees when nothing has changed.

import { forEachDifference, set } from '../../analysis/int-map.js';
import { contains, hull, max, min, type Range, widen } from '../../analysis/ranges.js';
import { FAR, FAR_BELOW, type Fact, type Facts, isBounded } from './facts.js';
import {
  because,
  type Bounds,
  hint,
  type Integer,
  intervalOf,
  isSameTerm,
  joinBounds,
  plus,
  type Relation,
  type Symbol,
  type Term,
  termOf,
} from './integers.js';

/** Each phi is tried against this many others for a relation. */
const WINDOW = 8;
/** Among more than this many, only those that a test or an index has hinted at are tried, against the one before. */
const MANY_PHIS = 100;
/** A value that is no counter often settles after one or two changes, so it is widened only from the third on. */
const PLAIN_JOINS = 2;
const LAST_HINTED_GROWTH = 5;
/** From this round of widening on, no relation may loosen; and from the next figure on, none is kept. */
const [LAST_LOOSENING, LAST_RELATIONAL_ROUND] = [3, 12];

export interface Phi {
  readonly symbol: Symbol;
  readonly known: Term;
  readonly arriving: Term;
  /** How often its bounds have grown, counting the phis that it replaced. */
  readonly growth: number;
  readonly isFlag: boolean;
}

interface Constraint {
  readonly a: Term;
  readonly b: Term;
  readonly distance: Range;
}

/**
 * The phis of the merge that made a state. Each stands in just one place of that state, and all that is known of it
 * follows from its bounds and these constraints. So another state is included in that one if its values, put in place
 * of the phis, satisfy them.
 */
export interface Phis {
  readonly bySymbol: ReadonlyMap<Symbol, Phi>;
  readonly constraints: readonly Constraint[];
  readonly round: number;
}

export const NO_PHIS: Phis = { bySymbol: new Map(), constraints: [], round: 0 };

export class IntegerMerge {
  /** The arriving state has values that the known one lacks. */
  isChanged = false;
  /** Some phi was widened further than the arriving value needs. */
  isLoose = false;
  readonly phis: Phi[] = [];
  /** What arrives in place of each earlier phi, and the phi that succeeds it. */
  readonly successors = new Map<Symbol, Phi>();
  readonly merged: Facts;

  constructor(
    readonly known: Facts,
    readonly arriving: Facts,
    readonly earlier: Phis,
    readonly widens: boolean,
    /** If so, whatever grows is widened at once, and only once to a hint. */
    private readonly isHurried = false,
  ) {
    this.merged = known.fork();
  }

  /** `limits` are those of the values' type. */
  integers(a: Integer, b: Integer, limits: Range, isCounter = false): Integer {
    const earlier = a.kind === 'term' && a.symbol ? this.earlier.bySymbol.get(a.symbol) : undefined;
    if (a.kind === 'interval') {
      const bounds = this.intervals(a.bounds, this.arriving.boundsOf(b), limits);
      return bounds === a.bounds ? a : intervalOf(bounds);
    }
    if (b.kind === 'interval') {
      if (!a.symbol && this.arriving.valueOf(b) === a.offset) return a;
      this.isChanged = true;
      return intervalOf(this.intervals(this.known.boundsOf(a), b.bounds, limits));
    }
    if (!earlier && (isSameTerm(a, b) || (!a.symbol && this.arriving.valueOf(b) === a.offset))) return a;
    const [known, arriving] = [earlier ? a : this.known.simplify(a), this.arriving.simplify(b)];
    const [before, next] = [earlier?.symbol.bounds ?? this.known.boundsOf(known), this.arriving.boundsOf(arriving)];
    const hasGrown = adds(next, before, limits);
    const growth = earlier?.growth ?? 0;
    let bounds = joinBounds(before, next);
    if (hasGrown && this.widens && (isCounter || this.isHurried || growth >= PLAIN_JOINS)) {
      const isHinted = growth <= (this.isHurried ? 0 : LAST_HINTED_GROWTH);
      const hints = !isHinted ? [] : [known, arriving].flatMap(({ symbol }) => symbol ?? []);
      const { low } = widen(
        before,
        next,
        limits,
        hints.flatMap(({ floors }) => floors),
      );
      const { high } = widen(
        before,
        next,
        limits,
        hints.flatMap(({ ceilings }) => ceilings),
      );
      bounds = {
        ...bounds,
        low,
        high,
        lowCause: low < bounds.low ? undefined : bounds.lowCause,
        highCause: high > bounds.high ? undefined : bounds.highCause,
      };
    }
    this.isChanged ||= hasGrown || !earlier;
    this.isLoose ||=
      growth > 0 &&
      ((before.high === limits.high && next.high < before.high) ||
        (before.low === limits.low && limits.low < 0n && next.low > before.low));
    return termOf(
      this.addPhi(known, arriving, bounds, hasGrown && this.widens ? growth + 1 : growth, limits.high === 1n),
    );
  }

  /** Turns a term into a phi before any path has come back, so that a loop's first pass already shows its tests. */
  seed(term: Term): Term {
    return termOf(this.addPhi(term, term, this.known.boundsOf(term), 0, false));
  }

  private addPhi(known: Term, arriving: Term, bounds: Bounds, growth: number, isFlag: boolean): Symbol {
    const symbol = this.merged.newSymbol(bounds);
    const phi = { symbol, known, arriving, growth, isFlag };
    for (const side of [known, arriving]) if (side.symbol) hint(termOf(symbol), side.symbol);
    if (known.symbol && this.earlier.bySymbol.has(known.symbol)) this.successors.set(known.symbol, phi);
    this.phis.push(phi);
    return symbol;
  }

  /** Bounds with no identity have no hints and no count of their own, so they go by the round. */
  intervals(a: Bounds, b: Bounds, limits: Range): Bounds {
    if (!adds(b, a, limits)) return a;
    this.isChanged = true;
    if (!this.widens || (this.earlier.round <= PLAIN_JOINS && !this.isHurried)) return joinBounds(a, b);
    return joinBounds(a, because(widen(a, b, limits), undefined));
  }

  /** Whether some phi moves by a constant on each turn, through no more values than this. */
  countsAtMost(turns: number): boolean {
    return this.phis.some(({ known, arriving }) => {
      const bounds = this.arriving.boundsOf(arriving);
      const stride = arriving.offset - known.offset;
      return (
        known.symbol === arriving.symbol &&
        stride !== 0n &&
        bounds.high - bounds.low <= BigInt(turns) * max(stride, -stride)
      );
    });
  }

  /** What a term of the known state stands for in the arriving one. */
  onArrival(term: Term): Term {
    const phi = term.symbol && this.successors.get(term.symbol);
    return phi ? plus(phi.arriving, term.offset) : term;
  }

  /** Call it once all values are merged. It completes `merged`. */
  finish(): Phis {
    for (const { a, b, distance } of this.earlier.constraints) {
      this.isChanged ||= !contains(distance, this.arriving.difference(this.onArrival(a), this.onArrival(b)));
    }
    const { merged } = this;
    forEachDifference(this.known.entries, this.arriving.entries, (id, fact, arriving) => {
      if (fact === undefined || this.earlier.bySymbol.has(fact.symbol)) return;
      // Most of these are of symbols that only one side has. A loop's head looks closer, since a change costs it a pass.
      const isDropped = arriving === undefined && !this.widens;
      this.isChanged ||= isDropped;
      merged.entries = set(merged.entries, id, isDropped ? undefined : this.sharedPart(fact));
    });
    for (const { id } of this.earlier.bySymbol.keys()) merged.entries = set(merged.entries, id, undefined);
    const round = this.earlier.round + (this.widens ? 1 : 0);
    const constraints = round > LAST_RELATIONAL_ROUND ? [] : this.findConstraints();
    for (const { a, b, distance } of constraints) merged.relate(a, b, distance);
    return { bySymbol: new Map(this.phis.map((phi) => [phi.symbol, phi])), constraints, round };
  }

  /** As much of a known fact as holds on arrival too. */
  private sharedPart(fact: Fact): Fact | undefined {
    const { symbol } = fact;
    const term = termOf(symbol);
    let bounds = joinBounds(fact.bounds, this.arriving.boundsOf(term));
    if (this.widens && bounds !== fact.bounds)
      bounds = joinBounds(bounds, because(widen(fact.bounds, bounds, symbol.bounds), undefined));
    const relations: Relation[] = [];
    const theirs = this.arriving.relationsOf(symbol);
    let isSame = bounds === fact.bounds;
    for (const relation of fact.relations) {
      const next = theirs.includes(relation)
        ? relation.distance
        : this.arriving.difference(term, termOf(relation.other));
      if (contains(relation.distance, next)) {
        relations.push(relation);
        continue;
      }
      isSame = false;
      const distance = this.widens ? stablePart(relation.distance, next) : hull(relation.distance, next);
      const useful = beyond(distance, bounds, relation.other.bounds);
      if (isBounded(useful)) relations.push({ other: relation.other, distance: useful });
    }
    if (isSame) return fact;
    this.isChanged = true;
    return relations.length === 0 && contains(bounds, symbol.bounds) ? undefined : { symbol, bounds, relations };
  }

  private findConstraints(): Constraint[] {
    const constraints: Constraint[] = [];
    const consider = (phi: Phi, other: Term, known: Term, arriving: Term): void => {
      const [before, next] = [
        this.known.difference(phi.known, known),
        this.arriving.difference(phi.arriving, arriving),
      ];
      let distance = hull(before, next);
      if (this.widens && distance !== before) {
        // A bound that moved is dropped, unless the loop's own test has just given it a limit.
        const stable = stablePart(before, next);
        const tested = hull(before, this.arriving.distance(phi.arriving, arriving));
        const mayLoosen =
          this.earlier.round < (this.isHurried ? 1 : LAST_LOOSENING) && phi.arriving.symbol !== arriving.symbol;
        distance = mayLoosen ? { low: max(stable.low, tested.low), high: min(stable.high, tested.high) } : stable;
      }
      distance = beyond(distance, phi.symbol.bounds, this.merged.boundsOf(other));
      if (isBounded(distance)) constraints.push({ a: termOf(phi.symbol), b: other, distance });
    };
    // A flag is kept apart rather than related.
    const areMany = this.phis.length > MANY_PHIS;
    const phis = this.phis.filter(({ isFlag, symbol }) => !isFlag && (!areMany || symbol.ceilings.length > 0));
    const window = areMany ? 1 : WINDOW;
    phis.forEach((phi, index) => {
      for (const symbol of this.neighboursOf(phi)) consider(phi, termOf(symbol), termOf(symbol), termOf(symbol));
      for (const other of phis.slice(Math.max(0, index - window), index)) {
        consider(phi, termOf(other.symbol), other.known, other.arriving);
      }
    });
    return constraints;
  }

  /** The symbols that a phi may be related to: those near its value on one side that exist on the other too. */
  private neighboursOf({ known, arriving }: Phi): Set<Symbol> {
    const found = new Set<Symbol>();
    const newest = Math.min(this.known.newest, this.arriving.newest);
    for (const [facts, { symbol }] of [
      [this.known, known],
      [this.arriving, arriving],
    ] as const) {
      for (const { other } of symbol ? facts.neighboursOf(symbol) : []) {
        if (found.size < WINDOW && other.id <= newest && !this.earlier.bySymbol.has(other)) found.add(other);
      }
    }
    return found;
  }
}

/** Whether `next` has values that `before` lacks. Bounds may reach past the type's limits, but no value does. */
function adds(next: Range, before: Range, limits: Range): boolean {
  return max(next.low, limits.low) < before.low || min(next.high, limits.high) > before.high;
}

/** The ends of `before` that still hold. */
function stablePart(before: Range, next: Range): Range {
  return { low: next.low < before.low ? FAR_BELOW : before.low, high: next.high > before.high ? FAR : before.high };
}

/** The ends of a distance `a - b` that the bounds of the two don't imply anyway. */
function beyond({ low, high }: Range, a: Range, b: Range): Range {
  return { low: low > a.low - b.high ? low : FAR_BELOW, high: high < a.high - b.low ? high : FAR };
}
