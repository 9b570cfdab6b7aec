// Keeps a few states apart where paths meet, instead of merging them all.
//
// Two paths are kept apart if they disagree on what the proofs are about (what is set, where a reference points) or on a
// flag. That is how `if (found) use(x)` and `if (read(&x)) use(x)` are proved. The idea is that of Das, Lerner and
// Seigle's property simulation.

import { intersection } from '../../analysis/ranges.js';
import type { Slot } from '../program/procedure.js';
import { type Merged, mergeStates, type Outcome, unmerged } from './merge.js';
import type { Slots, State } from './state.js';
import { HAS_ENDING, HAS_NULL, HAS_UNSET, isInteger, traitsOf, type Value } from './values.js';

/** By haste. */
const MOST_PARTITIONS = [4, 2, 1];

export interface Meeting extends Slots {
  /** Whether the slot's value can still matter there. */
  isLive(slot: Slot): boolean;
}

function disagree(a: Value, b: Value): boolean {
  if (a === b) return false;
  if (a.kind === 'members' && b.kind === 'members')
    return a.members.some((member, at) => disagree(member, b.members[at]));
  const [x, y] = [traitsOf(a), traitsOf(b)];
  if (a.kind === 'reference' && b.kind === 'reference') {
    const isOne = a.targets.length === 1 && b.targets.length === 1;
    return ((x ^ y) & (HAS_ENDING | HAS_NULL)) !== 0 || (isOne && a.targets[0].slot !== b.targets[0].slot);
  }
  return ((x ^ y) & HAS_UNSET) !== 0;
}

/** 0 if merging them loses nothing that matters. A flag weighs most, since a branch on it is sure to follow. */
function costOfMerging(a: State, b: State, meeting: Meeting): number {
  let cost = 0;
  a.forEachDifference(b, (slot, x, y) => {
    if (x === undefined || y === undefined) return;
    if (!isInteger(x) || !isInteger(y)) {
      if (disagree(x, y) && meeting.isLive(slot)) cost += 1;
    } else if (meeting.infoOf(slot).isFlag && meeting.isLive(slot)) {
      const [ours, theirs] = [a.facts.boundsOf(x), b.facts.boundsOf(y)];
      if (!intersection(ours, theirs) && (ours.low === ours.high || theirs.low === theirs.high)) cost += 2;
    }
  });
  return cost;
}

export class Partitions {
  constructor(
    private readonly meeting: Meeting,
    readonly all: Merged[] = [],
    private readonly most = MOST_PARTITIONS[meeting.haste],
  ) {}

  /** Each is the caller's own to change. */
  get states(): State[] {
    return this.all.map(({ state }) => state.fork());
  }

  /** Gives nothing if the state became a partition of its own. */
  add(state: State, widens: boolean): Outcome | undefined {
    const { all, meeting } = this;
    let [best, least] = [0, Infinity];
    for (let at = 0; at < all.length && least > 0; at++) {
      const cost = this.most === 1 ? 0 : costOfMerging(all[at].state, state, meeting);
      if (cost < least) [best, least] = [at, cost];
    }
    if (least > 0 && all.length < this.most) {
      all.push(unmerged(state));
      if (all.length > 1) for (const each of all) each.state.parting ??= each.state.turn;
      return undefined;
    }
    const outcome = mergeStates(all[best], state, meeting, widens);
    if (outcome.isChanged) all[best] = { state: outcome.state, phis: outcome.phis, slots: outcome.slots };
    return outcome;
  }
}

/** Merges down to a few states. Going by halves keeps the cost near linear where thousands of paths meet. */
export function reduceStates(states: State[], meeting: Meeting, most = MOST_PARTITIONS[meeting.haste]): State[] {
  if (states.length <= 1) return states;
  const half = states.length >> 1;
  const partitions = new Partitions(meeting, reduceStates(states.slice(0, half), meeting, most).map(unmerged), most);
  for (const state of reduceStates(states.slice(half), meeting, most)) {
    partitions.add(state, false);
    // Nothing asks whether these merges changed anything, so their phis needn't be tracked.
    partitions.all.forEach(({ state: merged }, at) => (partitions.all[at] = unmerged(merged)));
  }
  const reduced = partitions.all.map(({ state }) => state);
  if (reduced.length === 1) reduced[0].parting = undefined;
  return reduced;
}
