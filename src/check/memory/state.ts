// All that is known at one point of one path through a function.

import { forEachDifference, get, type IntMap, set } from '../../analysis/int-map.js';
import type { Facts } from '../bounds/facts.js';
import type { Slot, SlotInfo } from '../program/procedure.js';
import type { Turn, Value } from './values.js';

/** The operations change it in place. Its parts are persistent, so a fork costs nothing. */
export class State {
  /** The last branch at which the path could have gone either way. */
  turn: Turn | undefined = undefined;
  /** What that was when the path was last kept apart from another. */
  parting: Turn | undefined = undefined;

  constructor(
    readonly facts: Facts,
    /** A variable that is missing is out of scope. */
    public locals?: IntMap<Value>,
    /** By `~slot`. A global that is missing is set, to anything, and holds the address of no slot. */
    public globals?: IntMap<Value>,
  ) {}

  fork(facts = this.facts.fork()): State {
    const fork = new State(facts, this.locals, this.globals);
    fork.turn = this.turn;
    fork.parting = this.parting;
    return fork;
  }

  get(slot: Slot): Value | undefined {
    return slot < 0 ? get(this.globals, ~slot) : get(this.locals, slot);
  }

  set(slot: Slot, value: Value | undefined): void {
    if (slot < 0) this.globals = set(this.globals, ~slot, value);
    else this.locals = set(this.locals, slot, value);
  }

  forEachDifference(
    other: State,
    visit: (slot: Slot, ours: Value | undefined, theirs: Value | undefined) => void,
  ): void {
    forEachDifference(this.locals, other.locals, visit);
    forEachDifference(this.globals, other.globals, (key, ours, theirs) => visit(~key, ours, theirs));
  }
}

/** The higher it is, the coarser merges are, so that a fixed point comes sooner. */
export type Haste = 0 | 1 | 2;

export interface Slots {
  readonly haste: Haste;
  infoOf(slot: Slot): SlotInfo;
}
