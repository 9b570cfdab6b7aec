// Decides what to compile and when, and carries calls between the interpreter and compiled code.

import type { DefinedFunction } from '../../lower/program.js';
import { brief } from '../../mir/wording.js';
import type { Interpreter } from '../interpreter/interpreter.js';
import type { Accelerator } from '../interpreter/slow-step.js';
import type { Machine } from '../machine.js';
import { CONTROL } from '../memory/arena.js';
import { findPointedTo } from './calls.js';
import { Dispatcher } from './dispatcher.js';
import type { Needs } from './function.js';
import { CROSSING_FUEL, fuelOfStack, GAUGE_FUEL, newGauge, readGauge } from './gauge.js';
import { markInlinedFrames, sizeOf } from './inline.js';
import { type Point, type Surroundings, Unit, whyNotCompilable } from './unit.js';
import { findSpoilers } from './views.js';

/** Compiling takes about as long as this many calls or loop turns do in the interpreter: some, and more by size. */
const [HEAT_TO_START, HEAT_PER_INSTRUCTION] = [400, 4];
/** A call that is too deep for compiled code is mostly followed by deeper ones. */
const HEAT_TO_RETRY = 100;
const MODULES_BEFORE_BATCHING = 50;
const NEVER = 2 ** 31 - 1;

export interface TierOptions {
  /** The calls and loop turns after which a function is compiled. By default that depends on its size. */
  readonly hotThreshold?: number;
  /** Hears what is compiled, and why anything isn't. */
  readonly log?: (message: string) => void;
  /** The size of this thread's stack, if it isn't Node's default. */
  readonly stackBytes?: number;
  /** Is called at about every hundredth call or loop turn that is interpreted because that stack is full. */
  readonly onStackFull?: () => void;
}

interface Compiled {
  readonly run: (frame: number, gauge: number, id: number) => void;
  readonly needs: Needs;
}

export class Tier implements Accelerator {
  readonly heat: Int32Array;
  /** Set by whoever makes the interpreter, since each needs the other. */
  interpreter: Interpreter | undefined;
  /** By function id and then by block. A number counts down to compiling. */
  private readonly entries: (Map<number, Compiled | number> | undefined)[];
  private readonly refused = new Set<number>();
  private readonly sizes: readonly number[];
  private readonly points: Point[] = [];
  private modules = 0;
  private shared: { surroundings: Surroundings; dispatcher: Dispatcher } | undefined;
  /** What is left of Node's stack, and the depth and fuel with which compiled code was last entered. */
  private fuelLeft: number;
  private enteredDepth = 0;
  private enteredFuel = 0;

  constructor(
    private readonly machine: Machine,
    private readonly options: TierOptions,
  ) {
    this.fuelLeft = fuelOfStack(options.stackBytes);
    this.sizes = machine.program.functions.map(({ body }) => sizeOf(body));
    this.heat = Int32Array.from(this.sizes, (_, id) => this.thresholdOf(id));
    this.entries = this.sizes.map(() => undefined);
  }

  private thresholdOf(id: number): number {
    return Math.min(this.options.hotThreshold ?? HEAT_TO_START + HEAT_PER_INSTRUCTION * this.sizes[id], NEVER);
  }

  finish(id: number, block: number, frame: number, depth: number): boolean {
    const compiled = this.compiledFor(id, block);
    this.heat[id] = this.refused.has(id) ? NEVER : 0;
    if (compiled === undefined) return false;
    const { needs } = compiled;
    const depthLeft = this.machine.options.maxDepth - depth;
    const fuel = needs.isLeaf ? needs.fuel : Math.min(this.fuelLeft, depthLeft, GAUGE_FUEL);
    const stackLimit = this.machine.arena.words[CONTROL.stackLimit >> 2];
    if (fuel < needs.fuel || depthLeft < needs.levels || frame + needs.stackBytes > stackLimit) {
      this.heat[id] = HEAT_TO_RETRY;
      if (!needs.isLeaf && this.fuelLeft < needs.fuel) this.options.onStackFull?.();
      return false;
    }

    const { enteredDepth, enteredFuel } = this;
    this.enteredDepth = depth;
    this.enteredFuel = fuel;
    compiled.run(frame, newGauge(fuel), id);
    this.enteredDepth = enteredDepth;
    this.enteredFuel = enteredFuel;
    return true;
  }

  /** The run is over. */
  close(): void {
    this.shared?.dispatcher.close();
  }

  /** Compiled code calls this for a function that isn't compiled, or that it has no room to run. */
  private readonly handOver = (frame: number, gauge: number, id: number): void => {
    const { fuel, calls } = readGauge(gauge);
    const { fuelLeft } = this;
    this.fuelLeft -= this.enteredFuel - fuel + CROSSING_FUEL;
    this.interpreter?.start(id, frame, this.enteredDepth + calls);
    this.interpreter?.finish();
    this.fuelLeft = fuelLeft;
  };

  private readonly slow = (point: number, frame: number, x: number, y: number, z: number): number => {
    const { site, scope, action } = this.points[point];
    markInlinedFrames(this.machine.arena.words, frame, scope);
    this.machine.moveTo(site.id, frame + scope.offset);
    // Most actions give nothing, and V8 is slow to turn that into an i32 itself.
    const result = action(x, y, z);
    return typeof result === 'number' ? result : 0;
  };

  private compiledFor(id: number, block: number): Compiled | undefined {
    const entries = (this.entries[id] ??= new Map<number, Compiled | number>());
    // A loop waits a while longer. If its function is called again by then, one compilation serves every later turn.
    const known = entries.get(block) ?? (block === 0 ? 0 : this.thresholdOf(id) >> 1);
    if (typeof known !== 'number') return known;
    if (known > 0) entries.set(block, known - 1);
    if (known > 0 || this.refused.has(id)) return undefined;
    this.compile(this.machine.program.functions[id], block);
    const compiled = entries.get(block);
    return typeof compiled === 'number' ? undefined : compiled;
  }

  /** A module has a fixed cost, so a program that has needed many gets its functions compiled in batches. */
  private *batchAfter({ id: first }: DefinedFunction): Generator<DefinedFunction> {
    const { functions } = this.machine.program;
    if (++this.modules <= MODULES_BEFORE_BATCHING) return;
    for (let id = first + 1; id < Math.min(functions.length, first + 1000); id++)
      if (!this.entries[id]) yield functions[id];
  }

  private compile(hot: DefinedFunction, block: number): void {
    const { machine, sizes, points } = this;
    const { log } = this.options;
    const memory = machine.arena.wasmMemory;
    if (memory && !this.shared) {
      this.shared = {
        surroundings: {
          machine,
          sizes,
          points,
          spoils: findSpoilers(machine.program),
          pointedTo: findPointedTo(machine.program),
        },
        dispatcher: new Dispatcher(sizes.length, { slow: this.slow, interpret: this.handOver }),
      };
    }
    const reason = this.shared ? whyNotCompilable(hot, this.shared.surroundings) : 'WebAssembly is not available';
    if (reason !== undefined || !this.shared) {
      this.refused.add(hot.id);
      log?.(`${brief(hot.name)} stays interpreted: ${reason ?? ''}`);
      return;
    }
    const { surroundings, dispatcher } = this.shared;
    const { bytes, entries } = new Unit(surroundings).build(hot, block, this.batchAfter(hot));
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), {
      env: { memory, table: dispatcher.services },
    });
    for (const entry of entries) {
      const run = exports[entry.name] as Compiled['run'];
      (this.entries[entry.id] ??= new Map()).set(entry.block, { run, needs: entry.needs });
      this.heat[entry.id] = 0;
      if (entry.block === 0) dispatcher.table.set(entry.id, run);
    }
    const callees = entries.slice(1).map(({ id }) => brief(machine.program.functions[id].name));
    const from = block === 0 ? '' : ` from its loop at ${hot.body.blocks[block].terminator.site.block ?? ''}`;
    log?.(`compiled ${brief(hot.name)}${from}${callees.length > 0 ? `, with ${callees.join(', ')}` : ''}`);
  }
}
