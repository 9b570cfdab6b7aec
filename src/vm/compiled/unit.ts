// One WebAssembly module: a hot function, and as many of the functions that it calls as a budget allows.

import { scalarOf } from '../../lower/operands.js';
import type { DefinedFunction, Scalar, Site } from '../../lower/program.js';
import { LIMITS } from '../../mir/limits.js';
import { isScalar } from '../../mir/types.js';
import type { Machine } from '../machine.js';
import { CELL, FIRST_ARGUMENT, RESULT } from '../routine.js';
import { i32, type Value } from '../wasm/code.js';
import { type WasmFunction, WasmModule } from '../wasm/module.js';
import { cellAccess, wasmTypeOf, wasmTypesOf } from './context.js';
import { servicesFor } from './dispatcher.js';
import { compileFunction, type Needs, type PreparedBody } from './function.js';
import { flatten, type Scope, sizeOf } from './inline.js';
import { startingAt } from './loops.js';
import { resolveOwnVariables } from './own-variables.js';
import { findPromotable } from './promotion.js';
import { removeRepeats } from './repeats.js';
import { Runtime } from './runtime.js';
import type { Spoils } from './views.js';

const { compiledInstructions: LARGEST_COMPILED, compiledParameters: MOST_PARAMETERS } = LIMITS;
const CALLEE_BUDGET = 2000;
const MOST_LIKELY_CALLEES = 8;

/** A place from which compiled code calls back to JavaScript. */
export interface Point {
  readonly site: Site;
  readonly scope: Scope;
  readonly action: (x: number, y: number, z: number) => unknown;
}

/** What all the modules of one run share. */
export interface Surroundings {
  readonly machine: Machine;
  readonly points: Point[];
  readonly spoils: Spoils;
  /** By signature: the functions whose address is taken. */
  readonly pointedTo: ReadonlyMap<number, readonly DefinedFunction[]>;
  /** By function id, in instructions. */
  readonly sizes: readonly number[];
}

/** An exported function of (frame, gauge, its id), which takes its inputs from the frame and leaves its result there. */
export interface Entry {
  readonly name: string;
  readonly id: number;
  /** 0, or the loop's head at which it resumes a call. */
  readonly block: number;
  readonly needs: Needs;
}

export function whyNotCompilable({ id, body }: DefinedFunction, { sizes }: Surroundings): string | undefined {
  if (sizes[id] > LARGEST_COMPILED) return `it has ${sizes[id]} instructions, more than ${LARGEST_COMPILED}`;
  if (body.frameBytes > LIMITS.stackBytes) return 'its frame is larger than the stack';
  if (body.registers.length > 8 * LARGEST_COMPILED) return `it has ${body.registers.length} variables and temporaries`;
  return body.parameters.length > MOST_PARAMETERS ? `it has more than ${MOST_PARAMETERS} parameters` : undefined;
}

export class Unit {
  readonly machine: Machine;
  readonly spoils: Spoils;
  private readonly module = new WasmModule(['memory', 'table']);
  readonly services = servicesFor(this.module);
  readonly runtime: Runtime;
  private readonly functions = new Map<DefinedFunction, WasmFunction>();
  private budget = CALLEE_BUDGET;

  constructor(private readonly surroundings: Surroundings) {
    this.machine = surroundings.machine;
    this.spoils = surroundings.spoils;
    this.runtime = new Runtime(this.module, this.machine.memory);
  }

  /** `others` are compiled too, as far as the budget goes once the hot function's callees are in. */
  build(
    hot: DefinedFunction,
    block: number,
    others: Iterator<DefinedFunction>,
  ): { bytes: Uint8Array; entries: Entry[] } {
    const entries: Entry[] = [];
    if (block === 0) this.add(hot);
    else entries.push(this.compileResumed(hot, block));
    // Compiling a function adds its callees to the map, and the loop then comes to them.
    for (const [defined, self] of this.functions) {
      entries.push(this.compileWhole(defined, self));
      while (entries.length >= this.functions.size && this.budget > 0) {
        const other = others.next();
        if (other.done) break;
        this.directly(other.value);
      }
    }
    return { bytes: this.module.encode(), entries };
  }

  /** The callee's function in this module, if there is room for it. */
  directly(callee: DefinedFunction): WasmFunction | undefined {
    const size = this.surroundings.sizes[callee.id];
    if (this.functions.has(callee) || size > this.budget || whyNotCompilable(callee, this.surroundings))
      return this.functions.get(callee);
    // Each function also costs an entry and a check, and may grow by inlining.
    this.budget -= size + 20;
    return this.add(callee);
  }

  /** The functions that a pointer with this signature may well name, if they are few. */
  likelyCallees(signature: number): readonly DefinedFunction[] {
    const callees = this.surroundings.pointedTo.get(signature) ?? [];
    return callees.length <= MOST_LIKELY_CALLEES ? callees : [];
  }

  addPoint(point: Point): number {
    return this.surroundings.points.push(point) - 1;
  }

  resultOf({ type }: DefinedFunction): Scalar | undefined {
    return isScalar(type.returns) ? scalarOf(type.returns) : undefined;
  }

  private add(defined: DefinedFunction): WasmFunction {
    const result = this.resultOf(defined);
    const parameters = defined.body.parameters.flatMap(({ type }) => wasmTypesOf(type));
    const self = this.module.define(defined.name, ['i32', 'i32', ...parameters], result && wasmTypeOf(result));
    this.functions.set(defined, self);
    return self;
  }

  private prepare(id: number): PreparedBody {
    const { routines } = this.machine;
    const body = resolveOwnVariables(removeRepeats(flatten(routines[id], routines, this.surroundings.sizes)));
    return { ...body, promotable: findPromotable(body) };
  }

  private exportEntry(id: number, block: number): WasmFunction {
    const entry = this.module.define(`${id}@${block}`, ['i32', 'i32', 'i32']);
    this.module.export(entry);
    return entry;
  }

  private compileWhole(defined: DefinedFunction, self: WasmFunction): Entry {
    const { id, body } = defined;
    const { routines } = this.machine;
    const needs = compileFunction(this, self, routines[id], this.prepare(id), false);
    const entry = this.exportEntry(id, 0);
    const frame = entry.parameter(0, 'i32');
    const args = body.parameters.flatMap(({ type }, index): Value[] => {
      const cell = FIRST_ARGUMENT + CELL * index;
      return type === 'pointer'
        ? [i32.load(frame, cell), i32.load(frame, cell + 4)]
        : [cellAccess(type).load(frame, cell)];
    });
    const call = self.call<never>(frame, entry.parameters[1], ...args);
    const result = this.resultOf(defined);
    entry.body = result ? cellAccess(result).store(frame, call, RESULT) : call;
    return { name: entry.name, id, block: 0, needs };
  }

  private compileResumed({ id }: DefinedFunction, block: number): Entry {
    const { routines } = this.machine;
    const whole = this.prepare(id);
    const unrolled = startingAt(block, whole.pieces, true);
    const fits = sizeOf({ blocks: unrolled, homes: [] }) <= LARGEST_COMPILED;
    const entry = this.exportEntry(id, block);
    const needs = compileFunction(
      this,
      entry,
      routines[id],
      { ...whole, pieces: fits ? unrolled : startingAt(block, whole.pieces, false) },
      true,
    );
    return { name: entry.name, id, block, needs };
  }
}
