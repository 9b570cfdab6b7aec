// Gives each function that no file defines its meaning: the library's, the host's, or a fault.

import type { ExternalFunction } from '../../lower/program.js';
import { brief } from '../../mir/wording.js';
import type { Machine } from '../machine.js';
import { Trap } from '../trap.js';
import { Call } from './call.js';
import { FUNCTIONS } from './functions.js';
import { callHost } from './host.js';

/** The result takes the address of a frame that holds the arguments. */
export function bindExternal(external: ExternalFunction, machine: Machine): (frame: number) => void {
  const call = new Call(machine, external.type);
  const body = external.kind === 'library' ? FUNCTIONS[external.name] : hostBody(external.name, machine);
  return (frame) => {
    call.frame = frame;
    body(call);
  };
}

function hostBody(name: string, machine: Machine): (call: Call) => void {
  const host = machine.options.host.get(name);
  if (host) return (call) => callHost(name, host, call);
  const advice = 'pass the file that defines it too (jcc leaves out any function that uses &&)';
  throw new Trap('undefined-function', `call of ${brief(name)}, which no file defines; ${advice}`);
}
