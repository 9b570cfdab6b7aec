// Gathers what all the contexts saw of each access. An access is proved if no visit had a doubt about it.

import { type Bounds, joinBounds } from './bounds/integers.js';
import type { Procedure, Step } from './program/procedure.js';
import type { Program } from './program/program.js';
import { Analyser } from './run/analyse.js';
import { type BudgetOptions, OutOfBudget } from './run/budget.js';
import { type CallSeen, type Context, type Doubt, type IndexSeen, isInRange } from './run/context.js';

/** A context, and one chain of calls that leads to it. */
export interface Trail {
  readonly context: Context;
  readonly from: { readonly call: CallSeen; readonly trail: Trail } | undefined;
}

export interface Seen<What> {
  readonly what: What;
  readonly trail: Trail;
}

export interface Verdict {
  /** Of an index, over all visits. */
  bounds: Bounds | undefined;
  length: number;
  /** The visit at which the index is furthest out of range. */
  stray: Seen<IndexSeen> | undefined;
  indexMayPass: boolean;
  /** One of each kind. */
  readonly doubts: Seen<Doubt>[];
  /** Some visit may get past the checks other than that of the index. */
  mayPass: boolean;
}

export class Verdicts {
  readonly bySteps = new Map<Step, Verdict>();
  readonly reached = new Set<Procedure>();
  private readonly visited = new Set<Context>();

  /** Only the contexts that the last passes called are visited, and the nearest callers first. */
  addAllFrom(entries: readonly Context[]): void {
    const trails: Trail[] = entries.map((context) => ({ context, from: undefined }));
    for (const trail of trails) {
      for (const call of this.add(trail)) {
        if (this.visited.has(call.context)) continue;
        this.visited.add(call.context);
        trails.push({ context: call.context, from: { call, trail } });
      }
    }
  }

  /** Gives the context's calls. */
  add(trail: Trail): CallSeen[] {
    const calls: CallSeen[] = [];
    this.reached.add(trail.context.procedure);
    for (const observation of trail.context.observations) {
      if (!('seen' in observation)) this.verdictOf(observation).mayPass = true;
      else if (observation.seen === 'call') calls.push(observation);
      else if (observation.seen === 'index') addIndex(this.verdictOf(observation.step), { what: observation, trail });
      else addDoubt(this.verdictOf(observation.step), { what: observation, trail });
    }
    return calls;
  }

  private verdictOf(step: Step): Verdict {
    let verdict = this.bySteps.get(step);
    if (verdict === undefined) {
      verdict = { bounds: undefined, length: 0, stray: undefined, indexMayPass: false, doubts: [], mayPass: false };
      this.bySteps.set(step, verdict);
    }
    return verdict;
  }
}

/** Of one function's own steps, whatever it is passed. There are none if the budget runs out. */
export function verdictsForAnyArguments(program: Program, procedure: Procedure, options: BudgetOptions): Verdicts {
  const verdicts = new Verdicts();
  try {
    verdicts.add({ context: new Analyser(program, options).withAnyArguments(procedure), from: undefined });
  } catch (error) {
    if (!(error instanceof OutOfBudget)) throw error;
  }
  return verdicts;
}

function addIndex(verdict: Verdict, seen: Seen<IndexSeen>): void {
  const { bounds, length } = seen.what;
  const joined = joinBounds(verdict.bounds ?? bounds, bounds);
  if (!isInRange(seen.what) && (verdict.stray === undefined || joined !== verdict.bounds)) verdict.stray = seen;
  verdict.bounds = joined;
  verdict.length = length;
  verdict.indexMayPass ||= length > 0 && bounds.high >= 0n && bounds.low < length;
}

function addDoubt(verdict: Verdict, seen: Seen<Doubt>): void {
  const { what } = seen;
  verdict.mayPass ||= !what.isCertain;
  const isSame = ({ what: other }: Seen<Doubt>): boolean =>
    other.seen === 'escape' && what.seen === 'escape'
      ? other.ending.variable === what.ending.variable
      : other.seen === what.seen;
  if (!verdict.doubts.some(isSame)) verdict.doubts.push(seen);
}
