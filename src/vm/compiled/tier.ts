// Decides what to compile and when, and carries calls between the interpreter and compiled code.

import type { DefinedFunction } from '../../lower/program.js';
import { brief } from '../../mir/wording.js';
import type { Interpreter } from '../interpreter/interpreter.js';
import { type Accelerator, DECLINED } from '../interpreter/slow-step.js';
import type { Machine } from '../machine.js';
import { CONTROL } from '../memory/arena.js';
import type { Routine } from '../routine.js';
import { MOST_LIKELY_CALLEES } from './calls.js';
import { Dispatcher, INTERPRET, type Slow } from './dispatcher.js';
import { CROSSING_FUEL, fuelOfFrames, fuelOfStack, GAUGE_FUEL, newGauge, readGauge } from './gauge.js';
import { markInlinedFrames, type Point } from './linkage.js';
import { sizeOf, Survey } from './survey.js';
import { type Needs, type RunState, Unit, whyNotCompilable } from './unit.js';

/** A module takes about as long to compile as the interpreter does to run it so many times, and so many instructions more. */
const [TURNS_TO_COMPILE, INSTRUCTIONS_PER_MODULE] = [50, 3000];
/** A function or a loop that leads to a hot spot is compiled in its place, if it has been through this many calls or turns. */
const HEAT_OF_OUTER = 3;
/** What has been compiled as a part of something else, or has had its hot parts compiled, waits this much longer. */
const DELAY_FACTOR = 10;
/** A loop around a compiled one has little to gain but that call, and would compile all those bytes again. */
const TURNS_PER_REPEATED_BYTE = 3;
/** A call that is too deep for compiled code is mostly followed by deeper ones. */
const HEAT_TO_RETRY = 100;
const MODULES_BEFORE_BATCHING = 30;
const BATCH_INSTRUCTIONS = { targets: 50_000, others: 2000 };
/** A call from compiled code into the interpreter costs as much as this many ordinary ones. */
const HEAT_OF_CROSSING = 20;
/** V8's optimizer takes about a millisecond for each thousand bytes, and more than that on a large function. */
const LARGEST_OPTIMIZED_BYTES = 100_000;
const NEVER = 2 ** 31 - 1;

export interface TierOptions {
  /** The calls and loop turns after which a function or a loop is compiled. */
  readonly hotThreshold?: number;
  /** Hears what is compiled, and why anything isn't. */
  readonly log?: (message: string) => void;
  /** The size of this thread's stack, if it isn't Node's default. */
  readonly stackBytes?: number;
  /** Is called at about every hundredth call or loop turn that is interpreted because that stack is full. */
  readonly onStackFull?: () => void;
  /** Compiles a module that is too large to wait for V8's optimizer, where V8 has been told always to wait. */
  readonly compileQuickly?: (bytes: Uint8Array<ArrayBuffer>) => object;
}

/** The start of a function or the head of a loop, where the interpreter counts. */
interface Spot {
  readonly id: number;
  readonly head: number;
  /** The heat that it starts with. */
  readonly threshold: number;
  /** A `waiting` one is hot, but lets a `chosen` one further out go first. */
  state: 'counting' | 'waiting' | 'chosen' | 'delayed';
  isCalledByCompiled: boolean;
  /** Until its code has declined once. It is then compiled again, with a plain version. */
  mayDecline: boolean;
  compiled: { readonly run: (frame: number, gauge: number, id: number) => number; readonly needs: Needs } | undefined;
}

export class Tier implements Accelerator {
  readonly heat: Int32Array;
  /** Set by whoever makes the interpreter, since each needs the other. */
  interpreter: Interpreter | undefined;
  /** By counter. The starts of functions come first, by their ids. */
  private readonly spots: Spot[];
  private readonly loopCounters: (Map<number, number> | undefined)[];
  private readonly points: Point[] = [];
  private readonly refused = new Set<DefinedFunction>();
  private modules = 0;
  /** A spot has been chosen, and is compiled when the program next comes to it. */
  private isAwaiting = false;
  private shared: { state: RunState; dispatcher: Dispatcher } | undefined;
  /** What is left of Node's stack, and the depth and fuel with which compiled code was last entered. */
  private fuelLeft: number;
  private enteredDepth = 0;
  private enteredFuel = 0;

  constructor(
    private readonly machine: Machine,
    private readonly options: TierOptions,
  ) {
    const spotAt = (id: number, head: number): Spot => {
      const threshold =
        options.hotThreshold ?? TURNS_TO_COMPILE + INSTRUCTIONS_PER_MODULE / ownSize(machine.routines[id], head);
      return {
        id,
        head,
        threshold: Math.floor(Math.min(threshold, NEVER / DELAY_FACTOR)),
        state: 'counting',
        isCalledByCompiled: false,
        mayDecline: true,
        compiled: undefined,
      };
    };
    this.fuelLeft = fuelOfStack(options.stackBytes);
    this.spots = machine.routines.map((_, id) => spotAt(id, 0));
    this.loopCounters = machine.routines.map(({ loopHeads }, id) =>
      loopHeads.size === 0
        ? undefined
        : new Map(Array.from(loopHeads, (head) => [head, this.spots.push(spotAt(id, head)) - 1])),
    );
    this.heat = Int32Array.from(this.spots, ({ threshold }) => threshold);
  }

  readonly counterAt = (id: number, head: number): number => this.loopCounters[id]?.get(head) ?? id;

  takeOver(counter: number, frame: number, depth: number, callers: () => Iterable<number>): number {
    const spot = this.spots[counter];
    if (spot.compiled === undefined) this.consider(counter, callers());
    if (spot.compiled === undefined) return DECLINED;
    const { run, needs } = spot.compiled;
    const depthLeft = this.machine.options.maxDepth - depth;
    const stackLeft = this.machine.arena.words[CONTROL.stackLimit >> 2] - frame;
    const fuel = needs.isLeaf ? needs.fuel : Math.min(this.fuelLeft, depthLeft, fuelOfFrames(stackLeft), GAUGE_FUEL);
    if (fuel < needs.fuel || depthLeft < needs.levels || stackLeft < needs.stackBytes) {
      this.heat[counter] = HEAT_TO_RETRY;
      if (!needs.isLeaf && this.fuelLeft < needs.fuel) this.options.onStackFull?.();
      return DECLINED;
    }

    const { enteredDepth, enteredFuel } = this;
    this.heat[counter] = 0;
    this.enteredDepth = depth;
    this.enteredFuel = fuel;
    const block = run(frame, newGauge(fuel), spot.id);
    this.enteredDepth = enteredDepth;
    this.enteredFuel = enteredFuel;
    if (block === DECLINED) [spot.compiled, spot.mayDecline] = [undefined, false];
    return block;
  }

  /** The run is over. */
  close(): void {
    this.shared?.dispatcher.close();
  }

  /** Compiling the outermost thing that is warm spares compiling the inner ones twice, alone and then as a part of it. */
  private consider(counter: number, callers: Iterable<number>): void {
    const { heat, spots } = this;
    const spot = spots[counter];
    const { threshold } = spot;
    const outer: number[] = [];
    for (const inner of threshold === 0 ? [] : [counter, ...callers]) {
      for (let around = inner; around >= 0; around = this.counterAround(spots[around])) {
        if (around !== counter && isCounting(spots[around])) outer.push(around);
      }
    }
    const chosen = isCounting(spot)
      ? outer.findLast((each) => heat[each] <= patienceOf(spots[each]) * (spots[each].threshold - HEAT_OF_OUTER))
      : undefined;
    if (chosen !== undefined) [spots[chosen].state, heat[chosen]] = ['chosen', 0];
    if (chosen !== undefined || (isCounting(spot) && this.isAwaiting)) {
      [spot.state, heat[counter], this.isAwaiting] = ['waiting', 2 * threshold, true];
      return;
    }
    [spot.state, heat[counter], this.isAwaiting] = ['waiting', NEVER, false];
    const bytes = this.compile(spot);
    for (const each of outer) this.delay(each);
    for (let around = this.counterAround(spot); around >= 0; around = this.counterAround(spots[around]))
      if (isCounting(spots[around])) heat[around] += Math.min(TURNS_PER_REPEATED_BYTE * bytes, NEVER - heat[around]);
  }

  /** A function's start has none, and gives -1. */
  private counterAround({ id, head }: Spot): number {
    const loop = this.machine.routines[id].loops?.nest.loopOf[head];
    return head === 0 ? -1 : this.counterAt(id, (loop?.head === head ? loop.parent : loop)?.head ?? 0);
  }

  private delay(counter: number): void {
    const spot = this.spots[counter];
    if (spot.compiled || spot.state === 'delayed' || this.heat[counter] > DELAY_FACTOR * spot.threshold) return;
    spot.state = 'delayed';
    this.heat[counter] = DELAY_FACTOR * spot.threshold;
  }

  private readonly slow: Slow = (point, frame, x, y, z) => {
    if (point === INTERPRET) return this.interpret(frame, x, y);
    const { site, scope, action } = this.points[point];
    markInlinedFrames(this.machine.arena.words, frame, scope);
    this.machine.moveTo(site.id, frame + scope.offset);
    // Most actions give nothing, and V8 is slow to turn that into an i32 itself.
    const result = action(x, y, z);
    return typeof result === 'number' ? result : 0;
  };

  /** Compiled code calls this for a function that isn't compiled, or that it has no room to run. */
  private interpret(frame: number, gauge: number, id: number): number {
    const { fuel, calls } = readGauge(gauge);
    const { fuelLeft } = this;
    this.fuelLeft -= this.enteredFuel - fuel + CROSSING_FUEL;
    const spot = this.spots[id];
    spot.isCalledByCompiled = true;
    if (!spot.compiled && this.heat[id] < NEVER / 2) this.heat[id] = Math.max(this.heat[id] - HEAT_OF_CROSSING, 0);
    this.interpreter?.start(id, frame, this.enteredDepth + calls);
    this.interpreter?.finish();
    this.fuelLeft = fuelLeft;
    return 0;
  }

  private readonly hasRun = (id: number): boolean =>
    this.spots[id].threshold === 0 || this.heat[id] !== this.spots[id].threshold || this.spots[id].state !== 'counting';

  /**
   * A module has a fixed cost. So the targets of a pointer are compiled together if they are many, and so are any
   * functions once a program has needed many modules.
   */
  private batchWith(hot: DefinedFunction, head: number, survey: Survey): DefinedFunction[] {
    const { routines, program } = this.machine;
    const targets = head === 0 && this.spots[hot.id].isCalledByCompiled ? survey.pointedTo(hot.signature) : [];
    const isOneOfMany = targets.length > MOST_LIKELY_CALLEES && targets.includes(hot);
    const following =
      ++this.modules > MODULES_BEFORE_BATCHING ? program.functions.slice(hot.id + 1, hot.id + 1000) : [];
    let room = isOneOfMany ? BATCH_INSTRUCTIONS.targets : BATCH_INSTRUCTIONS.others;
    return (isOneOfMany ? targets : following).filter(({ id }) => {
      if (room <= 0 || this.spots[id].compiled || !this.hasRun(id) || whyNotCompilable(routines[id], 0, survey))
        return false;
      room -= survey.sizes[id];
      return true;
    });
  }

  private share(): NonNullable<Tier['shared']> {
    const { machine, points, hasRun } = this;
    const { program, routines } = machine;
    const sizes = program.functions.map(({ body }) => sizeOf(body.blocks, body.homes.length));
    const state = { machine, routines, survey: new Survey(program, sizes), points, hasRun, compiled: new Map() };
    return { state, dispatcher: new Dispatcher(routines.length, this.slow) };
  }

  private refuse(hot: DefinedFunction, reason: string): 0 {
    if (!this.refused.has(hot)) this.options.log?.(`${brief(hot.name)} stays interpreted: ${reason}`);
    this.refused.add(hot);
    return 0;
  }

  /** Gives the size of the module, if it makes one. */
  private compile({ id, head, mayDecline }: Spot): number {
    const { routines, arena } = this.machine;
    const { log } = this.options;
    const hot = routines[id].defined;
    const memory = arena.wasmMemory;
    if (memory === undefined) return this.refuse(hot, 'WebAssembly is not available');
    const { state, dispatcher } = (this.shared ??= this.share());
    const reason = whyNotCompilable(routines[id], head, state.survey);
    if (reason !== undefined) return this.refuse(hot, reason);

    const { bytes, imports, entries, covered } = new Unit(state).build(
      hot,
      head,
      this.batchWith(hot, head, state.survey),
      mayDecline,
    );
    const env = { ...imports, memory, table: dispatcher.services };
    const quickly = bytes.length > LARGEST_OPTIMIZED_BYTES ? this.options.compileQuickly : undefined;
    const { exports } = new WebAssembly.Instance(quickly?.(bytes) ?? new WebAssembly.Module(bytes), { env });
    for (const entry of entries) {
      const counter = this.counterAt(entry.id, entry.head);
      const run = exports[entry.name] as NonNullable<Spot['compiled']>['run'];
      this.spots[counter].compiled = { run, needs: entry.needs };
      this.heat[counter] = 0;
      if (entry.head !== 0) continue;
      dispatcher.table.set(entry.id, run);
      state.compiled.set(entry.id, exports[entry.id]);
    }
    for (const [each, heads] of covered) for (const inner of heads) this.delay(this.counterAt(each, inner));
    const callees = entries
      .filter((each) => each.id !== id || each.head !== head)
      .map((each) => brief(routines[each.id].defined.name));
    const { block, line, endLine } = hot.body.blocks[head].terminator.site;
    const from =
      head === 0 ? '' : ` from its loop at ${block !== undefined && endLine === undefined ? block : `line ${line}`}`;
    log?.(`compiled ${brief(hot.name)}${from}${callees.length > 0 ? `, with ${brief(callees.join(', '), 200)}` : ''}`);
    return bytes.length;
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
