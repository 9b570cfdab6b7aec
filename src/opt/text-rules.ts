// Two rules of MIR that depend on the whole text of a function, so that a change anywhere can break them.

import { get, type IntMap, merge, set } from '../analysis/int-map.js';
import { solveForward } from '../analysis/solver.js';
import { findCarriedBytes } from '../lower/carried-bytes.js';
import type { Temporary } from '../mir/module.js';
import type { VerifiedFunction } from '../verify/verified.js';
import type { MutableFunction } from './function.js';

/** A name may be declared again only if some path has it out of scope. Says whether such a path has been cut. */
export function declaresInScope({ locals, blocks, flow, original }: MutableFunction): boolean {
  const numbers = new Map(locals.map(({ name, index }) => [name, index]));
  if (numbers.size === locals.length) return false;
  const isRepeated: boolean[] = [];
  solveForward<IntMap<true>>(flow.graph, {
    atEntry: original.parameters.reduce<IntMap<true>>(
      (names, { name }) => set(names, numbers.get(name) ?? 0, true),
      undefined,
    ),
    join: (known, arriving) => merge(known, arriving, () => undefined),
    transfer(block, inScope) {
      isRepeated[block] = false;
      for (const { opcode, variable } of blocks[block].nodes) {
        const name = variable && numbers.get(variable.name);
        if (name === undefined || (opcode !== 'declare' && opcode !== 'undeclare')) continue;
        isRepeated[block] ||= opcode === 'declare' && get(inScope, name) === true;
        inScope = set(inScope, name, opcode === 'declare' || undefined);
      }
      return inScope;
    },
  });
  return isRepeated.includes(true);
}

/**
 * A byte that is only stored again may be uninitialized, and one that has any other use faults if it is. Says whether
 * each read that is left is still of the same kind.
 */
export function carriesSameBytes(before: VerifiedFunction, after: VerifiedFunction): boolean {
  const [was, is] = [before, after].map(
    (each) => new Set<Temporary | undefined>(Array.from(findCarriedBytes(each).reads, ({ source }) => source.result)),
  );
  if (was.size + is.size === 0) return true;
  return after.blocks.every(({ operations }) =>
    operations.every(
      ({ isPlace, isRead, source: { result } }) => !isPlace || !isRead || was.has(result) === is.has(result),
    ),
  );
}
