// Notes the calls that were in progress when chosen allocations were made and ended.
//
// Keeping a stack for every allocation would slow every run. But a run is deterministic, down to its handles. So one
// that has faulted or leaked is repeated on its recorded input, and then it is known which handles are worth watching.

import type { Machine } from './machine.js';
import type { Grave, Watcher } from './memory/allocations.js';
import { CONTROL } from './memory/arena.js';

/** A stack of more than twice this many calls keeps only this many at each end. */
export const STACK_ENDS = 50;
/** Leaks that agree in this many of their innermost calls are reported as one. */
const CALLS_COMPARED = 64;

/** The ids of sites, innermost first. */
export type Stack = readonly number[];

export function callsOf(machine: Machine): number[] {
  return Array.from(machine.activations(), ({ site }) => site);
}

export function shortened(calls: Stack): Stack {
  return calls.length > 2 * STACK_ENDS ? [...calls.slice(0, STACK_ENDS), ...calls.slice(-STACK_ENDS)] : calls;
}

/** Follows the one allocation that a fault is about. */
export class Life implements Watcher {
  madeIn: Stack | undefined;
  endedIn: Stack | undefined;
  grave: Grave | undefined;

  constructor(
    private readonly machine: Machine,
    handle: number,
  ) {
    machine.arena.words[CONTROL.watchedHandle >> 2] = handle;
  }

  made(): void {
    this.madeIn = shortened(callsOf(this.machine));
  }

  ended(grave: Grave): void {
    this.endedIn = shortened(callsOf(this.machine));
    this.grave = grave;
  }
}

/** Ends a repeated run that has nothing more to tell. */
export class SeenEnough extends Error {}

/** Finds where each of some blocks is allocated. Their handles must be in the order of their making. */
export class Origins implements Watcher {
  readonly grave = undefined;
  /** By handle. Blocks that come from the same calls, recursion apart, share one array. */
  readonly stacks = new Map<number, Stack>();
  private readonly byPath = new Map<string, Stack>();

  constructor(
    private readonly machine: Machine,
    private readonly handles: readonly number[],
  ) {
    this.watchNext();
  }

  made(handle: number): void {
    const path = this.pathWithoutRecursion();
    const stack = this.byPath.get(path) ?? shortened(callsOf(this.machine));
    this.byPath.set(path, stack);
    this.stacks.set(handle, stack);
    if (this.stacks.size === this.handles.length) throw new SeenEnough();
    this.watchNext();
  }

  ended(): void {
    // These blocks are never freed.
  }

  private watchNext(): void {
    this.machine.arena.words[CONTROL.watchedHandle >> 2] = this.handles[this.stacks.size];
  }

  /** Without this, a leaked tree would be a leak for each of its nodes. */
  private pathWithoutRecursion(): string {
    const path: { site: number; id: number }[] = [];
    let calls = 0;
    for (const { site, routine } of this.machine.activations()) {
      const { id } = routine.defined;
      const earlier = path.findIndex((call) => call.id === id);
      if (earlier >= 0) path.length = earlier + 1;
      else path.push({ site, id });
      if (++calls === CALLS_COMPARED) break;
    }
    return path.map(({ site }) => site).join();
  }
}
