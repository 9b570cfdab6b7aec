// Merges the states of two paths, in time that depends only on where they differ.

import { forEach } from '../../analysis/int-map.js';
import type { Range } from '../../analysis/ranges.js';
import type { Type } from '../../mir/types.js';
import { type Integer, intervalOf } from '../bounds/integers.js';
import { IntegerMerge, NO_PHIS, type Phis } from '../bounds/merge.js';
import { close, mergeRegions, withoutSymbols } from '../initialization/regions.js';
import type { Slot } from '../program/procedure.js';
import { boundsOfClosed, Join } from './join.js';
import type { Slots, State } from './state.js';
import { elementTypeOf, isIntegral, memberTypesOf } from './types.js';
import {
  anyOf,
  type Elements,
  elementsOf,
  has,
  HAS_ENDING,
  HAS_NULL,
  HAS_SYMBOL,
  HAS_TARGET,
  HAS_UNSET,
  isInteger,
  membersOf,
  type Region,
  type Turn,
  type Value,
} from './values.js';

/** A state that more paths may be merged into, such as the one at a loop's head. */
export interface Merged {
  readonly state: State;
  readonly phis: Phis;
  /** Those that may hold one of the phis. */
  readonly slots: readonly Slot[];
}

export interface Outcome extends Merged {
  /** If not, the known state already included the arriving one. */
  readonly isChanged: boolean;
  readonly integers: IntegerMerge;
}

export function unmerged(state: State): Merged {
  return { state, phis: NO_PHIS, slots: [] };
}

/** Whether a global with this value can be left out of a state. */
export function isForgettable(value: Value): boolean {
  return value.kind !== 'exposed' && !has(value, HAS_UNSET | HAS_TARGET | HAS_ENDING | HAS_NULL);
}

export function mergeStates(known: Merged, arriving: State, slots: Slots, widens: boolean): Outcome {
  return new StateMerge(known, arriving, slots, widens).run();
}

/** The state with any value for each integer, so that no other numbers can add to it. */
export function withoutNumbers(state: State, slots: Pick<Slots, 'infoOf'>): State {
  const general = state.fork(state.facts.blank());
  const forget = (slot: Slot, value: Value): void => {
    const { type } = slots.infoOf(slot);
    general.set(slot, withAnyNumbers(close(value, type, state.facts), type));
  };
  forEach(state.locals, forget);
  forEach(state.globals, (key, value) => forget(~key, value));
  return general;
}

function withAnyNumbers(value: Value, type: Type): Value {
  if (isInteger(value)) return anyOf(type);
  if (value.kind === 'maybe') return { ...value, value: withAnyNumbers(value.value, type) };
  if (value.kind === 'members')
    return membersOf(value.members.map((member, at) => withAnyNumbers(member, memberTypesOf(type)[at])));
  if (value.kind !== 'elements') return value;
  const element = elementTypeOf(type);
  // Integers that are all set, or all perhaps set, now differ in nothing.
  const differing = value.segments.filter(
    ({ value: each }, at) => !isIntegral(element) || each.kind !== value.segments.at(at + 1)?.value.kind,
  );
  return elementsOf(differing.map(({ end, value: each }) => ({ end, value: withAnyNumbers(each, element) })));
}

/** Makes phis of these variables, before a loop that counts with them. */
export function seedCounters(entering: State, counters: readonly Slot[]): Merged {
  const merge = new IntegerMerge(entering.facts, entering.facts, NO_PHIS, false);
  const state = entering.fork(merge.merged);
  const slots = counters.filter((slot) => {
    const value = state.get(slot);
    if (value?.kind === 'term') state.set(slot, merge.seed(value));
    return value?.kind === 'term';
  });
  return { state, phis: merge.finish(), slots };
}

class StateMerge extends Join {
  private readonly merge: IntegerMerge;
  /** The regions of arrays are filled in last, once all phis exist. */
  private readonly arrays: { regions: Region[]; a: Elements; b: Elements; type: Type }[] = [];
  private isCounter = false;
  private isClosed = false;

  constructor(
    private readonly known: Merged,
    private readonly arriving: State,
    private readonly slots: Slots,
    widens: boolean,
  ) {
    super();
    this.merge = new IntegerMerge(known.state.facts, arriving.facts, known.phis, widens, slots.haste > 0);
  }

  run(): Outcome {
    const { known, arriving, merge } = this;
    const state = known.state.fork(merge.merged);
    const slots: Slot[] = [];
    const visit = (slot: Slot, a: Value | undefined, b: Value | undefined): void => {
      const value = this.slot(slot, a, b);
      state.set(slot, value);
      if (value && has(value, HAS_SYMBOL)) slots.push(slot);
    };
    // Every earlier phi gets a successor, even one that comes back unchanged, since its relations may not.
    for (const slot of known.slots)
      if (known.state.get(slot) === arriving.get(slot)) visit(slot, arriving.get(slot), arriving.get(slot));
    known.state.forEachDifference(arriving, visit);
    const phis = merge.finish();
    for (const { regions, a, b, type } of this.arrays) regions.splice(0, Infinity, ...mergeRegions(a, b, type, merge));
    return { state, phis, slots, isChanged: this.isChanged || merge.isChanged, integers: merge };
  }

  private slot(slot: Slot, a: Value | undefined, b: Value | undefined): Value | undefined {
    const { type, variable, isCounter = false } = this.slots.infoOf(slot);
    this.isCounter = isCounter;
    if (a && b) return this.values(a, b, type);
    const [only, facts] = a ? [a, this.known.state.facts] : [b, this.arriving.facts];
    if (only === undefined) return undefined;
    if (slot < 0)
      return this.changed(
        a,
        isForgettable(only) ? undefined : this.closed(close(only, type, facts), anyOf(type), type),
      );
    // A variable that is in scope on one side only can't be named again, but a reference to it may be followed.
    return this.changed(a, variable?.isAddressTaken ? withoutSymbols(only, facts) : undefined);
  }

  protected override isShared(a: Value, b: Value): boolean {
    return a === b && (this.known.slots.length === 0 || !has(a, HAS_SYMBOL));
  }

  protected override integers(a: Integer, b: Integer, limits: Range): Integer {
    if (!this.isClosed) return this.merge.integers(a, b, limits, this.isCounter);
    const before = boundsOfClosed(a);
    const bounds = this.merge.intervals(before, boundsOfClosed(b), limits);
    return bounds === before ? a : intervalOf(bounds);
  }

  protected override closed(a: Value, b: Value, type: Type): Value {
    const wasClosed = this.isClosed;
    this.isClosed = true;
    const joined = this.values(a, b, type);
    this.isClosed = wasClosed;
    return joined;
  }

  protected override alone(value: Value, isFirst: boolean): Value {
    return withoutSymbols(value, (isFirst ? this.known.state : this.arriving).facts);
  }

  protected override turnOf(isFirst: boolean): Turn | undefined {
    const { parting, turn } = isFirst ? this.known.state : this.arriving;
    return parting ?? turn;
  }

  protected override elements(a: Elements, b: Elements, type: Type): Elements {
    if (this.isClosed) return super.elements(a, b, type);
    const segments = this.segments(a, b, type);
    const recent = a.recent.filter((each) => b.recent.includes(each));
    this.isChanged ||= recent.length < a.recent.length;
    const regions = [...a.regions, ...b.regions];
    if (segments === a.segments && regions.length === 0 && recent.length === a.recent.length) return a;
    const joined = elementsOf(segments, regions, recent);
    if (joined.regions.length > 0) this.arrays.push({ regions, a, b, type });
    return joined;
  }
}
