// What the code of one module is written against: its other functions, the runtime, and the way out to JavaScript.

import type { DefinedFunction, Site } from '../../lower/program.js';
import type { Routine } from '../routine.js';
import { type Code, drop, i32, i64, type Input, local, unreachable, type Value } from '../wasm/code.js';
import type { Callable, WasmModule } from '../wasm/module.js';
import { type Services, servicesFor } from './dispatcher.js';
import type { Runtime } from './runtime.js';

/** The first two parameters of every compiled function. gauge.ts explains the second. */
export const [FRAME, GAUGE] = [local('i32', 0), local('i32', 1)];

/** The function itself, or one inlined call. */
export interface Scope {
  readonly routine: Routine;
  /** Of its frame, from the function's own. */
  readonly offset: number;
  /** How many inlined calls deep it is. */
  readonly level: number;
  /** Where its registers and slots start among the translation's variables. The first of them is its result. */
  readonly firstVariable: number;
  readonly call: { readonly site: Site; readonly caller: Scope } | undefined;
}

/** A place from which compiled code calls back to JavaScript. */
export interface Point {
  readonly site: Site;
  readonly scope: Scope;
  /** For a fault, `y` and `z` are the low and the high half of an i64. */
  readonly action: (x: number, y: number, z: number) => unknown;
}

/** Compiled code leaves the call sites out of inlined frames. This fills them in, once something wants to read them. */
export function markInlinedFrames(words: Int32Array, frame: number, innermost: Scope): void {
  for (let scope = innermost; scope.call; scope = scope.call.caller)
    words[(frame + scope.offset) >> 2] = scope.call.site.id;
}

export class Linkage {
  readonly services: Services;
  /** Where the code that is being written finds the frame's address, on its way to JavaScript. */
  frame: Value<'i32'> = FRAME;
  /** (point, frame, an i32, an i64). It doesn't return. */
  readonly fault: Callable & { readonly index: number };

  constructor(
    module: WasmModule,
    readonly runtime: Runtime,
    /** Those of the whole run. */
    private readonly points: Point[],
    /** The functions that can be called without the dispatcher. */
    readonly functions: ReadonlyMap<DefinedFunction, Callable>,
  ) {
    this.services = servicesFor(module);
    const fault = (this.fault = module.define('fault', ['i32', 'i32', 'i32', 'i64']));
    const wide = fault.parameter(3, 'i64');
    fault.body = drop(
      this.services.slow.call(...fault.parameters.slice(0, 3), i32.wrap(wide), i32.wrap(i64.shr_u(wide, 32))),
    );
  }

  numberOf(point: Point): number {
    return this.points.push(point) - 1;
  }

  /** Runs the point's action, with the machine told where this is, and gives its result. */
  slowly(point: Point, ...[x = 0, y = 0, z = 0]: Input<'i32'>[]): Value<'i32'> {
    return this.services.slow.call(this.numberOf(point), this.frame, x, y, z);
  }

  /** The point's action must throw. Nothing joins up after it, so it doesn't burden the hot path's registers. */
  fail(point: Point, word: Input<'i32'> = 0, wide: Input<'i64'> = 0): Code {
    return [this.fault.call(this.numberOf(point), this.frame, word, wide), unreachable];
  }
}
