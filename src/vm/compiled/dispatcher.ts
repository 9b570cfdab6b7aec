// The one module through which compiled code reaches JavaScript, and functions that its own module doesn't know.
//
// The others call its functions through a small table, which keeps each of them cheap to make: V8 gives every
// instance its own copy of a table that it imports, and compiles a wrapper for every JavaScript function that it imports.

import { callIndirect, type ValueType } from '../wasm/code.js';
import { type Callable, WasmModule } from '../wasm/module.js';

/** Runs the action of a `Point`. */
export type Slow = (point: number, frame: number, x: number, y: number, z: number) => number;

/** The point that runs a call in the interpreter. It takes the gauge and the function's id. */
export const INTERPRET = -1;

/** In the order of the small table. `dispatch` is as `interpret`, but runs the function's compiled code if it has any. */
const SERVICES = ['slow', 'interpret', 'dispatch'] as const;
export type Services = Record<(typeof SERVICES)[number], Callable>;

/** The frame, the gauge and a function's id. */
export const ENTRY_PARAMETERS: readonly ValueType[] = ['i32', 'i32', 'i32'];
const SLOW_PARAMETERS: readonly ValueType[] = ['i32', 'i32', 'i32', 'i32', 'i32'];

/** For a module that imports `Dispatcher.services` as its table. */
export function servicesFor(module: WasmModule): Services {
  return {
    slow: module.inTable(SERVICES.indexOf('slow'), SLOW_PARAMETERS, 'i32'),
    interpret: module.inTable(SERVICES.indexOf('interpret'), ENTRY_PARAMETERS, 'i32'),
    dispatch: module.inTable(SERVICES.indexOf('dispatch'), ENTRY_PARAMETERS, 'i32'),
  };
}

let compiled: object | undefined;

export class Dispatcher {
  /** By id: each function's compiled code, or else the way to the interpreter. */
  readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: 0 });
  readonly services = new WebAssembly.Table({ element: 'anyfunc', initial: SERVICES.length });

  constructor(
    functions: number,
    private slow: Slow | undefined,
  ) {
    const slowly: Slow = (point, frame, x, y, z) => this.slow?.(point, frame, x, y, z) ?? 0;
    compiled ??= new WebAssembly.Module(encodeDispatcher());
    const { exports } = new WebAssembly.Instance(compiled, { env: { table: this.table, slow: slowly } });
    this.table.grow(functions, exports.interpret);
    SERVICES.forEach((name, index) => this.services.set(index, exports[name]));
  }

  /** An instance lives until V8's next full collection. Without this, so would the whole run. */
  close(): void {
    this.slow = undefined;
  }
}

function encodeDispatcher(): Uint8Array<ArrayBuffer> {
  const module = new WasmModule(['table']);
  const exit = module.import('slow', SLOW_PARAMETERS, 'i32');
  const slow = module.define('slow', SLOW_PARAMETERS, 'i32');
  const interpret = module.define('interpret', ENTRY_PARAMETERS, 'i32');
  const dispatch = module.define('dispatch', ENTRY_PARAMETERS, 'i32');
  slow.body = exit.call(...slow.parameters);
  interpret.body = exit.call(INTERPRET, ...interpret.parameters, 0);
  dispatch.body = callIndirect(dispatch.type, dispatch.parameter(2, 'i32'), dispatch.parameters);
  for (const each of [slow, interpret, dispatch]) module.export(each);
  return module.encode();
}
