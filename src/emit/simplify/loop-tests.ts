// Gives a loop that counts in an unsigned type a signed test, the only kind by which HotSpot recognizes a counted loop.
//
// It unrolls those, and moves their bounds checks out. The signed answer is right unless one side is 2^31 or more:
//
//     if (a < b as signed) { if (a >= 0) goto less } else { if (b >= 0) goto notLess }
//     if (a < b as unsigned) goto less else goto notLess
//
// HotSpot leaves out the last line until it has been reached.

import { countUses } from '../../lower/moves.js';
import { constant, instructionsOf, SIZE_OF } from '../../lower/operands.js';
import type { Body, Operand, Register } from '../../lower/program.js';
import { blocksOf, comparing, type DraftBlock, draftsOf, loopHeadsOf } from './draft.js';

const SIGNED: Partial<Record<Operand['type'], 'i32' | 'i64'>> = { u32: 'i32', u64: 'i64' };

export function withSignedLoopTests(body: Body): Body {
  const heads = loopHeadsOf(body);
  if (heads.size === 0) return body;
  const counters = countersOf(body);
  const { reads } = countUses(body);
  const registers = [...body.registers];
  const isOnlyTested = ({ terminator }: DraftBlock): boolean =>
    terminator.op === 'branch' && terminator.a.kind === 'register' && reads[terminator.a.id] === 1;
  const drafts = draftsOf(body.blocks).flatMap((draft, at) =>
    heads.has(at) && isOnlyTested(draft) ? split(draft, counters, registers) : [draft],
  );
  return drafts.length === body.blocks.length ? body : { ...body, registers, blocks: blocksOf(drafts) };
}

/** The registers that are assigned the sum or difference of something and a constant, directly or by a copy. */
function countersOf({ blocks }: Body): Set<Operand> {
  const counters = new Set<Operand>();
  for (const each of instructionsOf(blocks)) {
    const steps = each.op === 'binary' && (each.operator === 'add' || each.operator === 'subtract');
    if ((steps && each.b.kind === 'constant') || (each.op === 'move' && counters.has(each.a))) counters.add(each.dest);
  }
  return counters;
}

function split(head: DraftBlock, counters: ReadonlySet<Operand>, registers: Register[]): DraftBlock[] {
  const { terminator, targets } = head;
  const test = head.instructions.at(-1);
  if (terminator.op !== 'branch' || test?.op !== 'compare' || test.dest !== terminator.a) return [head];
  const { comparison, site } = test;
  const type = SIGNED[test.a.type];
  const isOrdered = comparison !== 'equal' && comparison !== 'not-equal';
  if (type === undefined || !isOrdered || !(counters.has(test.a) || counters.has(test.b))) return [head];
  const [a, b] = comparison === 'less' || comparison === 'greater-equal' ? [test.a, test.b] : [test.b, test.a];
  const [less, notLess] = comparison === 'less' || comparison === 'greater' ? targets : targets.toReversed();
  const isLarge = (side: Operand): boolean => side.kind === 'constant' && side.value >= 2 ** (8 * SIZE_OF[type] - 1);
  if (isLarge(a) || isLarge(b)) return [head];

  const branchIfLess = (left: Operand, right: Operand, ...next: DraftBlock[]): DraftBlock =>
    comparing({ comparison: 'less', a: left, b: right, site }, type, next, registers);
  const unsigned: DraftBlock = { instructions: [test], terminator, targets };
  const guard = (side: Operand, next: DraftBlock): DraftBlock =>
    side.kind === 'constant' ? next : branchIfLess(side, constant(type, 0), unsigned, next);
  const guards = [guard(a, less), guard(b, notLess)];
  const signedTest = branchIfLess(a, b, guards[0], guards[1]);
  Object.assign(head, signedTest, { instructions: [...head.instructions.slice(0, -1), ...signedTest.instructions] });
  return [head, ...guards.filter((each) => !targets.includes(each)), unsigned];
}
