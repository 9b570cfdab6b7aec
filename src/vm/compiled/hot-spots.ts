// Decides what to compile and when, from the calls and loop turns that the interpreter counts.

import type { Routine } from '../routine.js';
import type { Needs } from './unit.js';

/** A module takes about as long to compile as the interpreter does to run it so many times, and so many instructions more. */
const [TURNS_TO_COMPILE, INSTRUCTIONS_PER_MODULE] = [50, 3000];
/** A function or a loop that leads to a hot spot is compiled in its place, if it has been through this many calls or turns. */
const HEAT_OF_OUTER = 3;
/** What has been compiled as a part of something else, or has had its hot parts compiled, waits this much longer. */
const DELAY_FACTOR = 10;
/** A call from compiled code into the interpreter costs as much as this many ordinary ones. */
const HEAT_OF_CROSSING = 20;
/** A loop is brief if its head is reached fewer times than this, for each turn of what is around it. */
const LEAST_TURNS = 6;
const NEVER = 2 ** 31 - 1;

/** The start of a function or the head of a loop, where the interpreter counts. */
export interface Spot {
  /** Its index in `heat`. */
  readonly counter: number;
  readonly id: number;
  readonly head: number;
  /** The heat that it starts with. */
  readonly threshold: number;
  /** All the heat that it has been given. What is gone of that is its count, until it is compiled. */
  given: number;
  /** A `waiting` one is hot, but lets a `chosen` one further out go first. */
  state: 'counting' | 'waiting' | 'chosen' | 'delayed';
  isCalledByCompiled: boolean;
  /** Until its code has declined once. It is then compiled again, with a plain version. */
  mayDecline: boolean;
  compiled: { readonly run: (frame: number, gauge: number, id: number) => number; readonly needs: Needs } | undefined;
}

export class HotSpots {
  /** By counter. The starts of functions come first, by their ids. */
  readonly all: Spot[] = [];
  readonly heat: Int32Array;
  private readonly loops: (Map<number, Spot> | undefined)[];
  /** A spot has been chosen, and is compiled when the program next comes to it. */
  private isAwaiting = false;

  constructor(
    private readonly routines: readonly Routine[],
    hotThreshold: number | undefined,
  ) {
    const add = (id: number, head: number): Spot => {
      const wanted = hotThreshold ?? TURNS_TO_COMPILE + INSTRUCTIONS_PER_MODULE / ownSize(routines[id], head);
      const threshold = Math.floor(Math.min(wanted, NEVER / DELAY_FACTOR));
      const counter = this.all.length;
      return (this.all[counter] = {
        counter,
        id,
        head,
        threshold,
        given: threshold,
        state: 'counting',
        isCalledByCompiled: false,
        mayDecline: true,
        compiled: undefined,
      });
    };
    routines.forEach((_, id) => add(id, 0));
    this.loops = routines.map(({ loopHeads }, id) =>
      loopHeads.size === 0 ? undefined : new Map(Array.from(loopHeads, (head) => [head, add(id, head)])),
    );
    this.heat = Int32Array.from(this.all, ({ threshold }) => threshold);
  }

  at(id: number, head: number): Spot {
    return this.loops[id]?.get(head) ?? this.all[id];
  }

  /** Whether the function has been called so far. */
  hasRun(id: number): boolean {
    const spot = this.all[id];
    return spot.threshold === 0 || spot.state !== 'counting' || this.countOf(spot) > 0;
  }

  /** Whether the loop has so far made only a few turns at a time. */
  isBrief(id: number, head: number): boolean {
    const spot = this.at(id, head);
    const around = this.around(spot);
    if (around === undefined || spot.threshold === 0 || spot.compiled) return false;
    return this.countOf(spot) < LEAST_TURNS * this.countOf(around);
  }

  /**
   * For a spot whose heat has run out. Compiling the outermost thing that is warm spares compiling the inner ones twice,
   * alone and then as a part of it. `compile` gives the bytes of code that it has made.
   */
  consider(spot: Spot, callers: Iterable<number>, compile: (spot: Spot) => number): void {
    const { heat } = this;
    const outer: Spot[] = [];
    for (const inner of spot.threshold === 0 ? [] : [spot.counter, ...callers]) {
      for (let each: Spot | undefined = this.all[inner]; each; each = this.around(each))
        if (each !== spot && isCounting(each)) outer.push(each);
    }
    const isWarm = (each: Spot): boolean => heat[each.counter] <= patienceOf(each) * (each.threshold - HEAT_OF_OUTER);
    const chosen = isCounting(spot) ? outer.findLast(isWarm) : undefined;
    if (chosen) this.change(chosen, 'chosen', 0);
    this.isAwaiting = chosen !== undefined || (isCounting(spot) && this.isAwaiting);
    this.change(spot, 'waiting', this.isAwaiting ? 2 * spot.threshold : NEVER);
    if (this.isAwaiting) return;

    const bytes = compile(spot);
    for (const each of outer) this.delay(each);
    // The loops around it would compile that again, and a byte takes about as long as one of their turns does now.
    for (let each = this.around(spot); each && each.head !== 0; each = this.around(each))
      if (isCounting(each)) this.change(each, each.state, Math.min(heat[each.counter] + bytes, NEVER));
  }

  delay(spot: Spot): void {
    const heat = DELAY_FACTOR * spot.threshold;
    if (!spot.compiled && spot.state !== 'delayed' && this.heat[spot.counter] <= heat)
      this.change(spot, 'delayed', heat);
  }

  /** Compiled code has had the interpreter run the function. */
  noteCrossing(id: number): void {
    const [spot, heat] = [this.all[id], this.heat[id]];
    spot.isCalledByCompiled = true;
    if (!spot.compiled && heat < NEVER / 2) this.change(spot, spot.state, Math.max(heat - HEAT_OF_CROSSING, 0));
  }

  private change(spot: Spot, state: Spot['state'], heat: number): void {
    spot.given += heat - this.heat[spot.counter];
    spot.state = state;
    this.heat[spot.counter] = heat;
  }

  private countOf({ counter, given }: Spot): number {
    return given - this.heat[counter];
  }

  /** The next loop out, or else the function's start. */
  private around({ id, head }: Spot): Spot | undefined {
    const loop = this.routines[id].loops?.nest.loopOf[head];
    return head === 0 ? undefined : this.at(id, (loop?.head === head ? loop.parent : loop)?.head ?? 0);
  }
}

function isCounting({ state, compiled }: Spot): boolean {
  return compiled === undefined && (state === 'counting' || state === 'delayed');
}

function patienceOf({ state }: Spot): number {
  return state === 'delayed' ? DELAY_FACTOR : 1;
}

/** The instructions of a function or a loop, without those of the loops in it. */
function ownSize({ defined: { body }, loops }: Routine, head: number): number {
  const items = loops?.nest.loopOf[head].items ?? [...body.blocks.keys()];
  return items.reduce<number>(
    (size, item) => size + (typeof item === 'number' ? body.blocks[item].instructions.length + 1 : 1),
    0,
  );
}
