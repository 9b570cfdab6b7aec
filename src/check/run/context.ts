// One analysis of a function, for one description of what it is called with, and what that analysis saw.

import type { Bounds } from '../bounds/integers.js';
import type { Merged } from '../memory/merge.js';
import { Partitions } from '../memory/partitions.js';
import type { Haste } from '../memory/state.js';
import type { Ending, Selector, Turn } from '../memory/values.js';
import type { Procedure, Slot, SlotInfo, Step } from '../program/procedure.js';
import type { Program } from '../program/program.js';
import type { Budget } from './budget.js';

/** One visit to an access or a call. A step that passed all its other checks stands for itself. */
export type Observation = Step | IndexSeen | Doubt | CallSeen;

export interface IndexSeen {
  readonly seen: 'index';
  readonly step: Step;
  readonly bounds: Bounds;
  readonly length: number;
}

/** It is certain if the step faults whenever it is reached in this way. */
export type Doubt = { readonly step: Step; readonly isCertain: boolean } & (
  | { readonly seen: 'unset'; readonly slot: Slot | undefined; readonly skippedAt: Turn | undefined }
  | { readonly seen: 'null'; readonly skippedAt: Turn | undefined }
  | { readonly seen: 'ended'; readonly ending: Ending }
  /** The reference is left in this slot, or else in memory of unknown origin. */
  | { readonly seen: 'escape'; readonly ending: Ending; readonly slot: Slot | undefined }
);

export interface CallSeen {
  readonly seen: 'call';
  readonly step: Step;
  readonly context: Context;
  /** Where the caller's path went its own way. */
  readonly turn: Turn | undefined;
  /** For each of the callee's outside objects, the caller's slots that it stands for. */
  readonly origins: readonly (readonly Slot[])[];
}

export function isInRange({ bounds, length }: IndexSeen): boolean {
  return bounds.low >= 0n && bounds.high < length;
}

export function stepOf(observation: Observation): Step {
  return 'seen' in observation ? observation.step : observation;
}

export function isDoubtful(observation: Observation): boolean {
  if (!('seen' in observation)) return false;
  if (observation.seen === 'call') return observation.context.isDoubtful;
  return observation.seen !== 'index' || (!isInRange(observation) && !observation.step.isRaw);
}

/** The parts of a slot that a call may write: all of it, or some of its members. */
export type Written = true | Map<number, Written>;

/** The contexts of functions that may call each other. They are analysed again until no result changes. */
export class Group {
  /** By function and shape of its input: the context that takes all such calls. */
  readonly merged = new Map<string, Context>();
  readonly stale = new Set<Context>();
  /** How many shapes of input each function has had. */
  readonly shapes = new Map<Procedure, number>();
  readonly running = new Set<Procedure>();
}

export class Context {
  /** The states at its returns, with only the result, the outside objects and the globals. */
  outputs: Partitions;
  readonly written = new Map<Slot, Written>();
  /** It may write memory of unknown origin, which any foreign slot may be. */
  writesUnknown = false;
  /** What it may write has grown since this was last reset. */
  hasGrown = false;
  /** Of its last run. */
  observations: readonly Observation[] = [];
  isDoubtful = false;
  hasRun = false;
  /** A context with a wider input has taken its place. */
  isReplaced = false;
  /** Those in its group that have used its outputs. */
  readonly dependents = new Set<Context>();

  constructor(
    private readonly analysis: { readonly program: Program; readonly budget: Budget },
    readonly procedure: Procedure,
    readonly input: Merged,
    /** The callers' objects that it can reach. Their slots follow the function's own. */
    readonly outside: readonly SlotInfo[],
    readonly group: Group,
    /** An `extra` one is beyond its function's allowance, and is paid for from the budget's reserve. */
    readonly role: 'entry' | 'exact' | 'extra' | 'merged',
  ) {
    this.outputs = new Partitions(this);
  }

  get program(): Program {
    return this.analysis.program;
  }

  get haste(): Haste {
    return this.analysis.budget.hasteIn(this.program.componentOf(this.procedure));
  }

  infoOf(slot: Slot): SlotInfo {
    const { slots } = this.procedure;
    if (slot < 0) return this.program.globals[~slot];
    return slot < slots.length ? slots[slot] : this.outside[slot - slots.length];
  }

  isLive(): boolean {
    return true;
  }

  /** Whether a caller can see the slot. */
  isShared(slot: Slot): boolean {
    return slot < 0 || slot >= this.procedure.slots.length;
  }

  noteWrite(slot: Slot, path: readonly Selector[]): void {
    if (!this.isShared(slot)) return;
    let [parts, key] = [this.written, slot];
    for (const selector of path) {
      if (typeof selector !== 'number') break;
      const inner = parts.get(key) ?? new Map<number, Written>();
      if (inner === true) return;
      parts.set(key, inner);
      [parts, key] = [inner, selector];
    }
    this.hasGrown ||= parts.get(key) !== true;
    parts.set(key, true);
  }
}
