// The one module through which compiled code reaches other modules and JavaScript.
//
// The others call its three functions through a small table, which keeps each of them cheap to make: V8 gives every
// instance its own copy of a table that it imports, and compiles a wrapper for every function that a module imports.

import { callIndirect, isMissing, type ValueType, when } from '../wasm/code.js';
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
  /** The compiled functions, by id. */
  readonly table: WebAssembly.Table;
  readonly services = new WebAssembly.Table({ element: 'anyfunc', initial: SERVICES.length });

  constructor(
    functions: number,
    private exits: Exits | undefined,
  ) {
    const forwarded: Exits = {
      slow: (point, frame, x, y, z) => this.exits?.slow(point, frame, x, y, z),
      interpret: (frame, gauge, id) => this.exits?.interpret(frame, gauge, id),
    };
    this.table = new WebAssembly.Table({ element: 'anyfunc', initial: functions });
    compiled ??= new WebAssembly.Module(encodeDispatcher());
    const { exports } = new WebAssembly.Instance(compiled, { env: { table: this.table, ...forwarded } });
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
  const [frame, gauge, id] = [0, 1, 2].map((index) => dispatch.parameter(index, 'i32'));
  const direct = callIndirect(module.typeIndex(['i32', 'i32']), id, [frame, gauge]);
  slow.body = exits.slow.call(...slow.parameters);
  interpret.body = exits.interpret.call(...interpret.parameters);
  dispatch.body = when(isMissing(id), exits.interpret.call(frame, gauge, id), direct);
  for (const each of [slow, interpret, dispatch]) module.export(each);
  return module.encode();
}
