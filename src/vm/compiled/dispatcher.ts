// The one module that holds the table of compiled functions, and calls a function by its id.
//
// The other modules import its function rather than the table, because V8 gives each instance its own copy of a table.

import { callIndirect, isMissing, when } from '../wasm/code.js';
import { WasmModule } from '../wasm/module.js';

let compiled: object | undefined;

export function createDispatcher(
  functions: number,
  interpret: (frame: number, gauge: number, id: number) => void,
): { table: WebAssembly.Table; dispatch: unknown } {
  const table = new WebAssembly.Table({ element: 'anyfunc', initial: functions });
  compiled ??= new WebAssembly.Module(encodeDispatcher());
  return { table, dispatch: new WebAssembly.Instance(compiled, { env: { table, interpret } }).exports.dispatch };
}

function encodeDispatcher(): Uint8Array {
  const module = new WasmModule('table');
  const interpret = module.import('interpret', ['i32', 'i32', 'i32']);
  const dispatch = module.define('dispatch', ['i32', 'i32', 'i32']);
  const [frame, gauge, id] = [0, 1, 2].map((index) => dispatch.parameter(index, 'i32'));
  const direct = callIndirect(module.typeIndex(['i32', 'i32']), id, [frame, gauge]);
  dispatch.body = when(isMissing(id), interpret.call(frame, gauge, id), direct);
  module.export(dispatch);
  return module.encode();
}
