// Which elements of an array are set, where their indexes aren't constants.
//
// A write to `a[i]` adds the region from `i` to `i + 1`. Regions that touch become one, and a merge rewrites their ends
// in terms of its phis. So a loop's head learns that `a` is set from 0 to `i`, and a stack that it is up to its count.

import type { Type } from '../../mir/types.js';
import type { Facts } from '../bounds/facts.js';
import { constant, type Integer, intervalOf, isSameTerm, plus, type Term, termOf } from '../bounds/integers.js';
import type { IntegerMerge } from '../bounds/merge.js';
import { changeElements, describeElements, indexesIn } from '../memory/segments.js';
import { elementTypeOf, memberTypesOf } from '../memory/types.js';
import {
  type Elements,
  elementsOf,
  has,
  HAS_SYMBOL,
  HAS_UNSET,
  mapScalars,
  membersOf,
  type Region,
  type Selector,
  type Slice,
  type Value,
} from '../memory/values.js';

/** For one array, and for one member of its elements. */
const [MOST_REGIONS, MOST_ALIKE] = [24, 5];
const MOST_PHIS_TRIED = 24;
/** Later rounds of widening only keep or drop regions, so that they come to an end. */
const LAST_GUESSING_ROUND = 4;

/** The regions that a write of this value to this path sets. There are none if an index has no identity. */
export function regionsSetBy(path: readonly Selector[], value: Value): Region[] {
  const region: (number | Slice)[] = [];
  for (const selector of path) {
    if (typeof selector !== 'number' && selector.kind === 'interval') return [];
    region.push(typeof selector === 'number' ? selector : { from: selector, to: plus(selector, 1n) });
  }
  return setPartsOf(value).map((part) => [...region, ...part]);
}

function setPartsOf(value: Value): readonly Region[] {
  if (!has(value, HAS_UNSET)) return [[]];
  if (value.kind !== 'members') return value.kind === 'elements' ? value.regions : [];
  return value.members.flatMap((member, at) => setPartsOf(member).map((part) => [at, ...part])).slice(0, MOST_REGIONS);
}

/** Whether the region is sure to leave out the element at this index. */
export function excludes(region: Region, index: Integer, facts: Facts): boolean {
  const { from, to } = region[0] as Slice;
  return facts.difference(index, from).high < 0n || facts.isAtMost(to, index);
}

/** What describes each element from `first` to `last`, with all that the regions say of them. */
export function elementsBetween(array: Elements, first: Integer, last: Integer, type: Type, facts: Facts): Value {
  const indexes = indexesIn(array, { low: facts.boundsOf(first).low, high: facts.boundsOf(last).high });
  let element = describeElements(array, indexes, type);
  if (array.regions.length === 0 || !has(element, HAS_UNSET)) return element;
  // A region need cover only those that the segments don't know to be set.
  let [start, lowest, highest] = [0, Infinity, -1];
  for (const { end, value } of array.segments) {
    if (has(value, HAS_UNSET) && end > indexes[0] && start <= indexes[1])
      [lowest, highest] = [Math.min(lowest, start), end];
    start = end;
  }
  for (const region of array.regions) {
    const { from, to } = region[0] as Slice;
    if (!facts.isAtMost(from, first) && facts.boundsOf(from).high > lowest) continue;
    if (facts.difference(last, to).high >= 0n && facts.boundsOf(to).low < highest) continue;
    element = withRegion(element, region.slice(1), elementTypeOf(type), facts);
  }
  return element;
}

export function markSet(value: Value): Value {
  return mapScalars(value, HAS_UNSET, (scalar) => (scalar.kind === 'maybe' ? scalar.value : scalar));
}

/** The value, with the news that this region of it is set. */
export function withRegion(value: Value, region: Region, type: Type, facts: Facts): Value {
  const [head] = region;
  if (region.length === 0 || !has(value, HAS_UNSET)) return markSet(value);
  if (value.kind === 'members' && typeof head === 'number') {
    const member = withRegion(value.members[head], region.slice(1), memberTypesOf(type)[head], facts);
    return member === value.members[head] ? value : membersOf(value.members.with(head, member));
  }
  return value.kind === 'elements'
    ? elementsOf(value.segments, addRegion(value.regions, region, facts), value.recent)
    : value;
}

function isEmpty(region: Region, facts: Facts): boolean {
  return region.some((part) => typeof part !== 'number' && facts.isAtMost(part.to, part.from));
}

/** Whether all of the region is sure to be set in the value. */
function isSet(value: Value, region: Region, type: Type, facts: Facts): boolean {
  for (const part of region) {
    if (!has(value, HAS_UNSET)) return true;
    if (value.kind === 'members' && typeof part === 'number') {
      [value, type] = [value.members[part], memberTypesOf(type)[part]];
    } else if (value.kind === 'elements' && typeof part !== 'number') {
      [value, type] = [elementsBetween(value, part.from, plus(part.to, -1n), type, facts), elementTypeOf(type)];
    }
  }
  return !has(value, HAS_UNSET) || isEmpty(region, facts);
}

function holds(outer: Slice, inner: Slice, facts: Facts): boolean {
  return facts.isAtMost(outer.from, inner.from) && facts.isAtMost(inner.to, outer.to);
}

function includes(outer: Region, inner: Region, facts: Facts): boolean {
  if (outer.length > inner.length) return false;
  return outer.every((part, at) => {
    const other = inner[at];
    return typeof part === 'number' || typeof other === 'number' ? part === other : holds(part, other, facts);
  });
}

/** Whether they differ only in their slices. */
function areAlike(a: Region, b: Region): boolean {
  return a.length === b.length && a.every((part, at) => typeof part !== 'number' || part === b[at]);
}

/** A region that goes from the start of `a` to the end of `b` in one slice, if the two leave no gap there. */
function bridge(a: Region, b: Region, facts: Facts): Region | undefined {
  if (!areAlike(a, b)) return undefined;
  for (let at = 0; at < a.length; at++) {
    const [first, second] = [a[at], b[at]];
    if (typeof first === 'number' || typeof second === 'number') continue;
    if (
      !facts.isAtMost(second.from, first.to) ||
      isSameTerm(first.from, second.from) ||
      isSameTerm(first.to, second.to)
    )
      continue;
    // In every other slice it takes the narrower of the two.
    const common = a.map((part, other) => {
      const theirs = b[other];
      if (other === at) return { from: first.from, to: second.to };
      if (typeof part === 'number' || typeof theirs === 'number' || holds(theirs, part, facts)) return part;
      return holds(part, theirs, facts) ? theirs : undefined;
    });
    if (common.every((part) => part !== undefined) && !isEmpty(common, facts)) return common;
  }
  return undefined;
}

/** The newest comes last. */
export function addRegion(regions: readonly Region[], added: Region, facts: Facts): readonly Region[] {
  let all = regions;
  const add = (region: Region): boolean => {
    if (all.some((each) => includes(each, region, facts))) return false;
    const others = all.filter((each) => !includes(region, each, facts));
    const alike = others.filter((each) => areAlike(each, region));
    // The oldest is the likeliest to be long, so the next one gives way.
    all = [...others.filter((each) => alike.length < MOST_ALIKE || each !== alike[1]).slice(1 - MOST_REGIONS), region];
    return true;
  };
  const isNew = add(added);
  let grown = added;
  for (const region of regions) {
    const longer = bridge(region, grown, facts) ?? (isNew ? bridge(grown, region, facts) : undefined);
    if (longer && add(longer) && includes(longer, grown, facts)) grown = longer;
  }
  return all;
}

/** The simplest term that is equal: a constant, or else the oldest symbol. That one is the likeliest to outlive a loop. */
function simplest(term: Term, facts: Facts): Term {
  const value = facts.valueOf(term);
  if (value !== undefined || term.symbol === undefined)
    return term.symbol && value !== undefined ? constant(value) : term;
  let best = term;
  for (const { other, distance } of facts.neighboursOf(term.symbol)) {
    if (distance.low === distance.high && other.id < (best.symbol?.id ?? 0))
      best = termOf(other, term.offset + distance.low);
  }
  return best;
}

export function mapEnds(region: Region, change: (end: Term) => Term): Region {
  return region.map((part) => (typeof part === 'number' ? part : { from: change(part.from), to: change(part.to) }));
}

/** Marks in the segments as much of the region as is there for certain. */
function markCertain(value: Value, region: Region, type: Type, facts: Facts): Value {
  const [head] = region;
  if (region.length === 0 || !has(value, HAS_UNSET)) return markSet(value);
  if (value.kind === 'members' && typeof head === 'number') {
    const member = markCertain(value.members[head], region.slice(1), memberTypesOf(type)[head], facts);
    return member === value.members[head] ? value : membersOf(value.members.with(head, member));
  }
  if (value.kind !== 'elements' || typeof head === 'number') return value;
  const certain = indexesIn(value, { low: facts.boundsOf(head.from).high, high: facts.boundsOf(head.to).low - 1n });
  const segments = changeElements(value, certain, type, (each) =>
    markCertain(each, region.slice(1), elementTypeOf(type), facts),
  );
  return segments === value.segments ? value : elementsOf(segments, value.regions, value.recent);
}

/** Brings the regions in a value up to date with the facts, as after a loop, when its counter has reached its limit. */
export function settle(value: Value, type: Type, facts: Facts): Value {
  if (!has(value, HAS_SYMBOL) || !has(value, HAS_UNSET)) return value;
  if (value.kind === 'members') {
    const types = memberTypesOf(type);
    const members = value.members.map((member, at) => settle(member, types[at], facts));
    return members.every((member, at) => member === value.members[at]) ? value : membersOf(members);
  }
  if (value.kind !== 'elements' || value.regions.length === 0) return value;
  let regions: readonly Region[] = [];
  for (const region of value.regions) {
    if (!isEmpty(region, facts))
      regions = addRegion(
        regions,
        mapEnds(region, (end) => simplest(end, facts)),
        facts,
      );
  }
  const settled: Value = elementsOf(value.segments, regions, value.recent);
  return regions.reduce<Value>((array, region) => markCertain(array, region, type, facts), settled);
}

/** The value without symbols, as it must be in an array. */
export function close(value: Value, type: Type, facts: Facts): Value {
  return withoutSymbols(settle(value, type, facts), facts);
}

export function withoutSymbols(value: Value, facts: Facts): Value {
  if (!has(value, HAS_SYMBOL)) return value;
  const closeInteger = (integer: Integer): Integer => {
    const bounds = facts.boundsOf(integer);
    return bounds.low === bounds.high ? constant(bounds.low, bounds.lowCause) : intervalOf(bounds);
  };
  switch (value.kind) {
    case 'term':
      return closeInteger(facts.simplify(value));
    case 'members':
      return membersOf(value.members.map((member) => withoutSymbols(member, facts)));
    case 'elements':
      return elementsOf(value.segments);
    case 'reference': {
      const targets = value.targets.map((target) => ({
        ...target,
        path: target.path.map((each) => (typeof each === 'number' ? each : closeInteger(each))),
      }));
      return { ...value, targets };
    }
    default:
      return value;
  }
}

/**
 * The regions that hold after a merge, found by guess and test. A guess is a region of either side, perhaps with one end
 * replaced by a phi that equals it there. It holds if it is set on both sides, each with its own values for the phis.
 */
export function mergeRegions(a: Elements, b: Elements, type: Type, merge: IntegerMerge): readonly Region[] {
  const { known, arriving, merged, successors, earlier } = merge;
  const phis = new Map(merge.phis.map((phi) => [phi.symbol, phi]));
  const isSetOn = (guess: Region, side: 'known' | 'arriving'): boolean => {
    const there = mapEnds(guess, (end) => {
      const phi = end.symbol && phis.get(end.symbol);
      return phi ? plus(phi[side], end.offset) : end;
    });
    return isSet(side === 'known' ? a : b, there, type, merge[side]);
  };
  const isCurrent = ({ symbol }: Term): boolean => !symbol || phis.has(symbol) || !earlier.bySymbol.has(symbol);
  // From then on regions may only be lost. Even joining two could bring back one that the next round loses again.
  const isSettling = earlier.round > LAST_GUESSING_ROUND;
  let regions: readonly Region[] = [];
  const consider = (guess: Region): boolean => {
    if (!guess.every((part) => typeof part === 'number' || (isCurrent(part.from) && isCurrent(part.to)))) return false;
    if (!isSetOn(guess, 'arriving') || !isSetOn(guess, 'known')) return false;
    if (!isEmpty(guess, merged)) regions = isSettling ? [...regions, guess] : addRegion(regions, guess, merged);
    return true;
  };
  const successorOf = (end: Term): Term => {
    const phi = end.symbol && successors.get(end.symbol);
    return phi ? termOf(phi.symbol, end.offset) : end;
  };
  for (const region of a.regions) if (!consider(mapEnds(region, successorOf))) merge.isChanged = true;
  if (isSettling) return regions;
  for (const [array, facts, side] of [
    [a, known, 'known'],
    [b, arriving, 'arriving'],
  ] as const) {
    for (const original of array.regions) {
      const region = mapEnds(original, (end) => simplest(end, facts));
      if (side === 'arriving') consider(region);
      region.forEach((part, at) => {
        if (typeof part === 'number') return;
        for (const phi of merge.phis.slice(0, MOST_PHIS_TRIED)) {
          for (const end of ['from', 'to'] as const) {
            const { low, high } = facts.difference(part[end], phi[side]);
            if (low === high && low >= -2n && low <= 2n)
              consider(region.with(at, { ...part, [end]: termOf(phi.symbol, low) }));
          }
        }
      });
    }
  }
  return regions;
}
