// The one module through which compiled code reaches other modules and JavaScript.
//
// The others call its three functions through a small table, which keeps each of them cheap to make: V8 gives every
// instance its own copy of a table that it imports, and compiles a wrapper for every function that a module imports.

import { callIndirect, type ValueType } from '../wasm/code.js';
import { type Callable, WasmModule } from '../wasm/module.js';

/** The ways out to JavaScript. */
export interface Exits {
  /** Runs the action of a `Point`. */
  slow(point: number, frame: number, x: number, y: number, z: number): unknown;
  /** Runs a call in the interpreter. */
  interpret(frame: number, gauge: number, id: number): void;
}

/** In the order of the small table. `dispatch` is as `interpret`, but runs the function's compiled code if it has any. */
const SERVICES = ['slow', 'interpret', 'dispatch'] as const;
const CALL: readonly ValueType[] = ['i32', 'i32', 'i32'];
const SLOW: readonly ValueType[] = ['i32', 'i32', 'i32', 'i32', 'i32'];

/** For a module that imports `Dispatcher.services` as its table. */
export function servicesFor(module: WasmModule): Record<(typeof SERVICES)[number], Callable> {
  // A direct call is much less code than one through a table, and there is one for every check that can fail.
  const slow = module.define('slow', SLOW, 'i32');
  slow.body = module.inTable(SERVICES.indexOf('slow'), SLOW, 'i32').call(...slow.parameters);
  return {
    slow,
    interpret: module.inTable(SERVICES.indexOf('interpret'), CALL),
    dispatch: module.inTable(SERVICES.indexOf('dispatch'), CALL),
  };
}

let compiled: object | undefined;

export class Dispatcher {
  /** By id: each function's compiled code, or else the way to the interpreter. */
  readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: 0 });
  readonly services = new WebAssembly.Table({ element: 'anyfunc', initial: SERVICES.length });

  constructor(
    functions: number,
    private exits: Exits | undefined,
  ) {
    const forwarded: Exits = {
      slow: (point, frame, x, y, z) => this.exits?.slow(point, frame, x, y, z),
      interpret: (frame, gauge, id) => this.exits?.interpret(frame, gauge, id),
    };
    compiled ??= new WebAssembly.Module(encodeDispatcher());
    const { exports } = new WebAssembly.Instance(compiled, { env: { table: this.table, ...forwarded } });
    this.table.grow(functions, exports.interpret);
    SERVICES.forEach((name, index) => this.services.set(index, exports[name]));
  }

  /** An instance lives until V8's next full collection. Without this, so would the whole run. */
  close(): void {
    this.exits = undefined;
  }
}

function encodeDispatcher(): Uint8Array {
  const module = new WasmModule(['table']);
  const exits = { slow: module.import('slow', SLOW, 'i32'), interpret: module.import('interpret', CALL) };
  const slow = module.define('slow', SLOW, 'i32');
  const interpret = module.define('interpret', CALL);
  const dispatch = module.define('dispatch', CALL);
  slow.body = exits.slow.call(...slow.parameters);
  interpret.body = exits.interpret.call(...interpret.parameters);
  dispatch.body = callIndirect(module.typeIndex(CALL), dispatch.parameter(2, 'i32'), dispatch.parameters);
  for (const each of [slow, interpret, dispatch]) module.export(each);
  return module.encode();
}
