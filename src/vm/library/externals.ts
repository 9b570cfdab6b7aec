// Gives each function that no file defines its meaning: the library's, the host's, or a fault.

import type { Sort } from '../../libc/call.js';
import { LIBRARY, NEXT_COMPARISON } from '../../lower/library.js';
import type { ExternalFunction } from '../../lower/program.js';
import { describeUndefined } from '../../lower/undefined.js';
import type { Machine } from '../machine.js';
import { Trap } from '../trap.js';
import { Call, NO_ARGUMENT } from './call.js';
import { FUNCTIONS } from './functions.js';
import { callHost } from './host.js';

const SORTS = new WeakMap<Machine, Sort[]>();

/** The result takes the address of a frame that holds the arguments. */
export function bindExternal(external: ExternalFunction, machine: Machine): (frame: number) => void {
  const sorts = SORTS.get(machine) ?? [];
  SORTS.set(machine, sorts);
  const call = new Call(machine, external, sorts);
  // A trace or a debugger shows output among its own lines.
  if (machine.observer) machine.terminal.stopBuffering();
  const body = bodyOf(external, machine);
  return (frame) => {
    call.frame = frame;
    call.lastArgument = NO_ARGUMENT;
    try {
      body(call);
    } catch (error) {
      if (error instanceof Trap) error.message += blame(call);
      throw error;
    }
  };
}

function bodyOf(external: ExternalFunction, machine: Machine): (call: Call) => void {
  if (external.kind !== 'library') {
    const host = machine.options.functions?.get(external.name);
    if (host) return (call) => callHost(host, call);
    throw new Trap('undefined-function', describeUndefined(external));
  }
  const body = FUNCTIONS[external.name];
  if (LIBRARY[external.name].returns !== undefined || external.type.returns.kind === 'void') return body;
  return (call) => {
    body(call);
    call.give(0);
  };
}

/** What the message of a fault in this call has yet to say. That of `free` begins with its name. */
function blame({ name, lastArgument }: Call): string {
  if (name === NEXT_COMPARISON) return ' (argument 1 of qsort)';
  return lastArgument === NO_ARGUMENT || name === 'free' ? '' : ` (argument ${lastArgument + 1} of ${name})`;
}
