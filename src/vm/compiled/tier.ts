// Has hot spots compiled, and carries calls between the interpreter and compiled code.

import type { DefinedFunction } from '../../lower/program.js';
import { brief } from '../../mir/wording.js';
import type { Interpreter } from '../interpreter/interpreter.js';
import { type Accelerator, DECLINED } from '../interpreter/slow-step.js';
import type { Machine } from '../machine.js';
import { CONTROL } from '../memory/arena.js';
import { MOST_LIKELY_CALLEES } from './calls.js';
import { Dispatcher, INTERPRET, type Slow } from './dispatcher.js';
import { CROSSING_FUEL, fuelOfFrames, fuelOfStack, GAUGE_FUEL, newGauge, readGauge } from './gauge.js';
import { HotSpots, type Spot } from './hot-spots.js';
import { markInlinedFrames, type Point } from './linkage.js';
import { sizeOf, Survey } from './survey.js';
import { type RunState, Unit, whyNotCompilable } from './unit.js';

/** A call that is too deep for compiled code is mostly followed by deeper ones. */
const HEAT_TO_RETRY = 100;
const MODULES_BEFORE_BATCHING = 30;
const BATCH_INSTRUCTIONS = { targets: 50_000, others: 2000 };
/** V8's optimizer takes about a millisecond for each thousand bytes, and more than that on a large function. */
const LARGEST_OPTIMIZED_BYTES = 100_000;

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

export class Tier implements Accelerator {
  readonly heat: Int32Array;
  /** Set by whoever makes the interpreter, since each needs the other. */
  interpreter: Interpreter | undefined;
  private readonly spots: HotSpots;
  private readonly points: Point[] = [];
  private readonly refused = new Set<DefinedFunction>();
  private modules = 0;
  private shared: { state: RunState; dispatcher: Dispatcher } | undefined;
  /** What is left of Node's stack, and the depth and fuel with which compiled code was last entered. */
  private fuelLeft: number;
  private enteredDepth = 0;
  private enteredFuel = 0;

  constructor(
    private readonly machine: Machine,
    private readonly options: TierOptions,
  ) {
    this.fuelLeft = fuelOfStack(options.stackBytes);
    this.spots = new HotSpots(machine.routines, options.hotThreshold);
    this.heat = this.spots.heat;
  }

  readonly counterAt = (id: number, head: number): number => this.spots.at(id, head).counter;

  takeOver(counter: number, frame: number, depth: number, callers: () => Iterable<number>): number {
    const spot = this.spots.all[counter];
    if (spot.compiled === undefined) this.spots.consider(spot, callers(), this.compile);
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
    this.spots.noteCrossing(id);
    this.interpreter?.start(id, frame, this.enteredDepth + calls);
    this.interpreter?.finish();
    this.fuelLeft = fuelLeft;
    return 0;
  }

  /**
   * A module has a fixed cost. So the targets of a pointer are compiled together if they are many, and so are any
   * functions once a program has needed many modules.
   */
  private batchWith(hot: DefinedFunction, head: number, survey: Survey): DefinedFunction[] {
    const { routines, program } = this.machine;
    const targets = head === 0 && this.spots.all[hot.id].isCalledByCompiled ? survey.pointedTo(hot.signature) : [];
    const isOneOfMany = targets.length > MOST_LIKELY_CALLEES && targets.includes(hot);
    const following =
      ++this.modules > MODULES_BEFORE_BATCHING ? program.functions.slice(hot.id + 1, hot.id + 1000) : [];
    let room = isOneOfMany ? BATCH_INSTRUCTIONS.targets : BATCH_INSTRUCTIONS.others;
    return (isOneOfMany ? targets : following).filter(({ id }) => {
      if (
        room <= 0 ||
        this.spots.all[id].compiled ||
        !this.spots.hasRun(id) ||
        whyNotCompilable(routines[id], 0, survey)
      )
        return false;
      room -= survey.sizes[id];
      return true;
    });
  }

  private share(): NonNullable<Tier['shared']> {
    const { machine, points, spots } = this;
    const { program, routines } = machine;
    const sizes = program.functions.map(({ body }) => sizeOf(body.blocks, body.homes.length));
    const state = {
      machine,
      routines,
      survey: new Survey(program, sizes),
      points,
      profile: spots,
      compiled: new Map(),
    };
    return { state, dispatcher: new Dispatcher(routines.length, this.slow) };
  }

  private refuse(hot: DefinedFunction, reason: string): 0 {
    if (!this.refused.has(hot)) this.options.log?.(`${brief(hot.name)} stays interpreted: ${reason}`);
    this.refused.add(hot);
    return 0;
  }

  /** Gives the size of the module, if it makes one. */
  private readonly compile = ({ id, head, mayDecline }: Spot): number => {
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
      const spot = this.spots.at(entry.id, entry.head);
      const run = exports[entry.name] as NonNullable<Spot['compiled']>['run'];
      spot.compiled = { run, needs: entry.needs };
      this.heat[spot.counter] = 0;
      if (entry.head !== 0) continue;
      dispatcher.table.set(entry.id, run);
      state.compiled.set(entry.id, exports[entry.id]);
    }
    for (const [each, heads] of covered) for (const inner of heads) this.spots.delay(this.spots.at(each, inner));
    const callees = entries
      .filter((each) => each.id !== id || each.head !== head)
      .map((each) => brief(routines[each.id].defined.name));
    const { block, line, endLine } = hot.body.blocks[head].terminator.site;
    const from =
      head === 0 ? '' : ` from its loop at ${block !== undefined && endLine === undefined ? block : `line ${line}`}`;
    log?.(`compiled ${brief(hot.name)}${from}${callees.length > 0 ? `, with ${brief(callees.join(', '), 200)}` : ''}`);
    return bytes.length;
  };
}
