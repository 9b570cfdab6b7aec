// Proves what holds of one function in any program, so that the compiled tier can leave those checks out.
//
// The verdicts on a whole program won't do for that, since they trust that unsafe code keeps to the rules. Here only the
// variables whose address is never taken are followed. Any other memory, and any call, may give any value.

import { findCarriedBytes } from '../lower/carried-bytes.js';
import type { DefinedFunction } from '../lower/program.js';
import { OPCODES } from '../mir/opcodes.js';
import { isAggregate } from '../mir/types.js';
import type { Variable } from '../verify/verified.js';
import type { Procedure, Step } from './program/procedure.js';
import { Program } from './program/program.js';
import { procedureOf } from './program/steps.js';
import { verdictsForAnyArguments } from './verdicts.js';

/** Operations, by their `index`, whose check passes in every run. */
export interface Proved {
  readonly indexes: ReadonlySet<number | undefined>;
  /** Of parts of variables, which are set. */
  readonly reads: ReadonlySet<number | undefined>;
}

export const NOTHING_PROVED: Proved = { indexes: new Set(), reads: new Set() };

/** Nothing is proved if it would take more than this work. */
export function proveAlone(defined: DefinedFunction, workLimit: number): Proved {
  const procedure = procedureOf(defined, () => defined);
  // A literal with no constant is any value of its type, and has no place.
  for (const step of procedure.blocks.flat()) if (isOutOfSight(step)) Object.assign(step, { opcode: 'literal-null' });
  const verdicts = verdictsForAnyArguments(Program.around(procedure), procedure, { workLimit, haste: 1 });
  const doubtful = mayGetUnsetBytes(procedure);
  const [indexes, reads] = [new Set<number>(), new Set<number>()];
  for (const [{ operation }, { bounds, stray, doubts }] of verdicts.bySteps) {
    const { index, variable } = operation;
    if (bounds && !stray) indexes.add(index);
    if (variable?.isAddressTaken === false && !doubtful.has(variable) && doubts.length === 0) reads.add(index);
  }
  return { indexes, reads };
}

function isOutOfSight({ opcode, operation }: Step): boolean {
  if (opcode === 'array-index' || (opcode === 'dot' && !operation.symbol) || opcode === 'store') return false;
  const isOutside = opcode === 'dereference' || opcode === 'addressof' || OPCODES[opcode].family === 'call';
  return isOutside || operation.symbol !== undefined || operation.variable?.isAddressTaken === true;
}

/** The proofs take what comes from out of sight to be set. But a class, an array or a byte may come unset, with no fault. */
function mayGetUnsetBytes({ callee: { source }, blocks }: Procedure): Set<Variable | undefined> {
  const copies = blocks.flat().filter(({ opcode, type }) => opcode === 'store' && isAggregate(type));
  const copiedInto = copies.map(({ operands }) => operands[0].operation.variable);
  return new Set([...source.parameters, ...copiedInto, ...findCarriedBytes(source).variables]);
}
