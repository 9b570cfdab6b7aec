// The least value that describes two others.

import { contains, type Range } from '../../analysis/ranges.js';
import type { Type } from '../../mir/types.js';
import { because, type Bounds, type Integer, intervalOf, joinBounds, limitsOf } from '../bounds/integers.js';
import { elementTypeOf, memberTypesOf } from './types.js';
import {
  type Elements,
  elementsOf,
  EXPOSED,
  type Functions,
  has,
  HAS_UNSET,
  isInteger,
  type Members,
  membersOf,
  type Reference,
  type Segment,
  type Selector,
  type Target,
  type Turn,
  type Value,
} from './values.js';

/** Any index that passed its check. */
const INDEXES: Range = { low: 0n, high: 1n << 32n };

/** Past this many segments, neighbours that are both set are joined; and past the second figure, any neighbours. */
const [MANY_SEGMENTS, MOST_SEGMENTS] = [16, 160];

/** Joins values without symbols. Merging two states extends it to those with symbols. */
export class Join {
  /** It has met something in the second value that the first lacks. */
  isChanged = false;

  /** Gives back `a` itself if it describes `b` too. */
  values(a: Value, b: Value, type: Type): Value {
    if (this.isShared(a, b)) return a;
    if (isInteger(a) && isInteger(b)) return this.integers(a, b, limitsOf(type));
    if (a.kind === 'members' && b.kind === 'members') return this.members(a, b, memberTypesOf(type));
    if (a.kind === 'elements' && b.kind === 'elements') return this.elements(a, b, type);
    if (a.kind === 'reference' && b.kind === 'reference') return this.references(a, b);
    if (a.kind === 'functions' && b.kind === 'functions') return this.changed(a, joinFunctions(a, b));
    if (a.kind === 'exposed' || b.kind === 'exposed') return this.changed(a, EXPOSED);
    return this.partlySet(a, b, type);
  }

  private members(a: Members, b: Members, types: readonly Type[]): Members {
    const members = a.members.map((member, at) => this.values(member, b.members[at], types[at]));
    return members.every((member, at) => member === a.members[at]) ? a : membersOf(members);
  }

  protected isShared(a: Value, b: Value): boolean {
    return a === b;
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- A merge of states needs it.
  protected integers(a: Integer, b: Integer, _limits: Range): Integer {
    const [x, y] = [boundsOfClosed(a), boundsOfClosed(b)];
    return contains(x, y) ? a : this.changed<Integer>(a, intervalOf(joinBounds(x, y)));
  }

  /** A value of one side, without its symbols. */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- A merge of states needs it.
  protected alone(value: Value, _isFirst: boolean): Value {
    return value;
  }

  /** Where the path of that side went its own way. */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- A merge of states needs it.
  protected turnOf(_isFirst: boolean): Turn | undefined {
    return undefined;
  }

  protected changed<Part>(old: Part, joined: Part): Part {
    this.isChanged ||= joined !== old;
    return joined;
  }

  /** One of the scalars may be unset. */
  private partlySet(a: Value, b: Value, type: Type): Value {
    const x = this.ifSet(a, true);
    const y = this.ifSet(b, false);
    const value = x && y ? this.closed(x, y, type) : (x ?? y);
    if (value === undefined || (a.kind === 'maybe' && a.value === value)) return a;
    const lacking = has(a, HAS_UNSET) ? a : b;
    const skippedAt = lacking.kind === 'maybe' ? lacking.skippedAt : this.turnOf(lacking === a);
    return this.changed(a, { kind: 'maybe', value, skippedAt });
  }

  private ifSet(scalar: Value, isFirst: boolean): Value | undefined {
    return scalar.kind === 'unset' ? undefined : scalar.kind === 'maybe' ? scalar.value : this.alone(scalar, isFirst);
  }

  /** Joins two values that have no symbols, and must get none. */
  protected closed(a: Value, b: Value, type: Type): Value {
    return this.values(a, b, type);
  }

  protected elements(a: Elements, b: Elements, type: Type): Elements {
    const segments = this.segments(a, b, type);
    return segments === a.segments ? a : elementsOf(segments);
  }

  protected segments({ segments: first }: Elements, { segments: second }: Elements, type: Type): readonly Segment[] {
    if (first === second) return first;
    const element = elementTypeOf(type);
    const segments: Segment[] = [];
    let isSame = true;
    for (let [i, j] = [0, 0]; i < first.length && j < second.length;) {
      const end = Math.min(first[i].end, second[j].end);
      const value = this.closed(first[i].value, second[j].value, element);
      isSame &&= value === first[i].value;
      segments.push({ end, value });
      if (first[i].end === end) i++;
      if (second[j].end === end) j++;
    }
    return isSame ? first : compact(segments, element);
  }

  private references(a: Reference, b: Reference): Reference {
    const unmatched = new Map(b.targets.map((target) => [shapeOf(target), target]));
    const onOneSide = (target: Target, isFirst: boolean): Target => {
      const path = target.path.map((each) =>
        typeof each === 'number' ? each : (this.alone(each, isFirst) as Integer),
      );
      return path.every((each, at) => each === target.path[at]) ? target : { ...target, path };
    };
    const targets = a.targets.map((target) => {
      const other = unmatched.get(shapeOf(target));
      unmatched.delete(shapeOf(target));
      if (other === undefined) return this.changed(target, onOneSide(target, true));
      const path = target.path.map((each, at) => this.selectors(each, other.path[at]));
      return path.every((each, at) => each === target.path[at]) ? target : { ...target, path };
    });
    for (const target of unmatched.values()) targets.push(onOneSide(target, false));
    const ending = a.ending ?? b.ending;
    const [mayBeNull, mayBeUnknown] = [a.mayBeNull || b.mayBeNull, a.mayBeUnknown || b.mayBeUnknown];
    const isWider =
      unmatched.size > 0 || ending !== a.ending || mayBeNull !== a.mayBeNull || mayBeUnknown !== a.mayBeUnknown;
    this.isChanged ||= isWider;
    if (!isWider && targets.every((target, at) => target === a.targets[at])) return a;
    return { kind: 'reference', targets, ending, mayBeNull, mayBeUnknown };
  }

  private selectors(a: Selector, b: Selector): Selector {
    return typeof a === 'number' || typeof b === 'number' ? a : this.integers(a, b, INDEXES);
  }
}

/** What a target is apart from its indexes. No two targets of a reference have the same. */
export function shapeOf({ slot, path, kind }: Target): string {
  let shape = `${slot}${kind[0]}`;
  for (const selector of path) shape += typeof selector === 'number' ? `.${selector}` : '[';
  return shape;
}

export function boundsOfClosed(value: Integer): Bounds {
  return value.kind === 'interval' ? value.bounds : because({ low: value.offset, high: value.offset }, value.cause);
}

const PLAIN = new Join();

/** Neither may have symbols. */
export function joinClosed(a: Value, b: Value, type: Type): Value {
  return PLAIN.values(a, b, type);
}

function joinFunctions(a: Functions, b: Functions): Functions {
  if (a.callees === undefined || b.callees === undefined) return a.callees ? b : a;
  const byName = new Map([...a.callees, ...b.callees].map((callee) => [callee.name, callee]));
  return byName.size === a.callees.length ? a : { ...a, callees: [...byName.values()].sort((x, y) => x.id - y.id) };
}

/** Keeps the number of segments bounded, and loses what is set only as a last resort. */
export function compact(segments: readonly Segment[], element: Type): Segment[] {
  const kept: Segment[] = [];
  let count = segments.length;
  for (const segment of segments) {
    const last = kept.at(-1);
    const areSet = last !== undefined && !has(last.value, HAS_UNSET) && !has(segment.value, HAS_UNSET);
    if (last && (last.value === segment.value || count > (areSet ? MANY_SEGMENTS : MOST_SEGMENTS))) {
      kept[kept.length - 1] = { end: segment.end, value: joinClosed(last.value, segment.value, element) };
      count--;
    } else {
      kept.push(segment);
    }
  }
  return kept;
}
