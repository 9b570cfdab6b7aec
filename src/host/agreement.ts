// The one rule for when two engines may differ on the same program.

import { COMMON_FAULTS } from './outcome.js';

type Ending = { readonly code: string } | null;

/** Whether the engine, once it meets this fault, is free to do anything. A native build checks nothing. */
export function isUnchecked(fault: Ending, engine: string): boolean {
  if (fault === null) return false;
  return engine === 'native' || (engine === 'jvm' && !COMMON_FAULTS.some((code) => code === fault.code));
}

/** The JVM may run out of stack at another depth, so only the kind of fault must be the same. */
export function overflowsElsewhere(expected: Ending, actual: Ending, engine: string): boolean {
  return engine === 'jvm' && expected?.code === 'stack-overflow' && actual?.code === 'stack-overflow';
}
