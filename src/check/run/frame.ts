// One run of a context: its temporaries, and what it has seen so far.

import { anyWithin } from '../bounds/arithmetic.js';
import { type Symbol, type Term, ZERO } from '../bounds/integers.js';
import type { State } from '../memory/state.js';
import {
  anyOf,
  forEachTarget,
  has,
  HAS_ENDING,
  HAS_TARGET,
  isInteger,
  type Reference,
  UNKNOWN,
  type Value,
} from '../memory/values.js';
import type { Procedure, Slot, Step } from '../program/procedure.js';
import type { Component, Program } from '../program/program.js';
import type { Budget } from './budget.js';
import type { Context, Group, Observation } from './context.js';

/** What all frames share. */
export interface Analysis {
  /** An edit replaces both. */
  program: Program;
  budget: Budget;
  /** The globals that never change, once the initializers have run. */
  readonly constants: Map<Slot, Value>;
  /** By function and input. */
  readonly exact: Map<string, { readonly context: Context; readonly symbols: readonly Symbol[] }>;
  /** Where calls go once their callee has used up its allowance. */
  readonly sharedGroups: Map<Component, Group>;
}

export class Frame {
  readonly procedure: Procedure;
  readonly observations: Observation[] = [];
  readonly returns: State[] = [];
  /** Its own, without that of its callees. */
  work = 0;
  /** By variable: the slots that have ever held its address. */
  readonly holders = new Map<Slot, Set<Slot>>();
  /** The globals and outside objects that have been given an address, which may be of a variable. */
  readonly sharedHolders = new Set<Slot>();
  /** By operation. Most results are used at once, in their own block, and needn't be part of a state. */
  private readonly values: (Value | undefined)[];
  private readonly places: (Reference | undefined)[];

  constructor(
    readonly analysis: Analysis,
    readonly context: Context,
  ) {
    this.procedure = context.procedure;
    this.values = new Array<Value | undefined>(this.procedure.size);
    this.places = new Array<Reference | undefined>(this.procedure.size);
  }

  spend(work: number): void {
    this.work += work;
    if (this.context.role === 'extra') this.analysis.budget.reserve -= work;
    this.analysis.budget.spend(work, this.procedure);
  }

  contentsOf(state: State, slot: Slot): Value {
    return state.get(slot) ?? this.analysis.constants.get(slot) ?? anyOf(this.context.infoOf(slot).type);
  }

  /** Every value that may hold a new address goes into a state by this. */
  put(state: State, slot: Slot, value: Value, news = value): void {
    state.set(slot, value);
    if (!has(news, HAS_TARGET | HAS_ENDING)) return;
    if (this.context.isShared(slot)) this.sharedHolders.add(slot);
    forEachTarget(news, (target) => {
      if (this.context.isShared(target.slot)) return;
      const holders = this.holders.get(target.slot) ?? new Set();
      this.holders.set(target.slot, holders.add(slot));
    });
  }

  valueOf(state: State, step: Step): Value {
    return (step.valueSlot < 0 ? this.values[step.operation.index] : state.get(step.valueSlot)) ?? anyOf(step.type);
  }

  termOf(state: State, step: Step): Term {
    const value = this.valueOf(state, step);
    if (!isInteger(value)) return ZERO;
    return value.kind === 'term' ? state.facts.simplify(value) : anyWithin(state.facts, value.bounds);
  }

  referenceOf(state: State, step: Step): Reference {
    const value = this.valueOf(state, step);
    return value.kind === 'reference' ? value : UNKNOWN;
  }

  placeOf(state: State, step: Step): Reference {
    const place = step.placeSlot < 0 ? this.places[step.operation.index] : state.get(step.placeSlot);
    return place?.kind === 'reference' ? place : UNKNOWN;
  }

  setValue(state: State, step: Step, value: Value): void {
    if (step.valueSlot < 0) this.values[step.operation.index] = value;
    else this.put(state, step.valueSlot, value);
  }

  setPlace(state: State, step: Step, place: Reference): void {
    if (step.placeSlot < 0) this.places[step.operation.index] = place;
    else this.put(state, step.placeSlot, place);
  }
}
