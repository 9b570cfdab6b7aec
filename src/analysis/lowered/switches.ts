// Finds a `switch` again in the chain of comparisons that MIR has for it.

import { isFloat } from '../../lower/operands.js';
import type { BasicBlock, Body, Register } from '../../lower/program.js';

const FEWEST_CASES = 4;

export interface Switch {
  readonly subject: Register;
  /** In rising order, each value once. */
  readonly cases: readonly { readonly value: bigint; readonly target: number }[];
  readonly otherwise: number;
  /** The blocks that it stands for. */
  readonly tests: readonly number[];
}

/**
 * The switch that stands for a block's last instruction and its branch, and for the tests that follow.
 * `isLongLived` is by register id, and says whether another block may read it.
 */
export function switchAt({ blocks }: Body, first: number, isLongLived: Uint8Array): Switch | undefined {
  const subject = testOf(blocks[first], isLongLived)?.subject;
  if (subject === undefined) return undefined;
  const targets = new Map<bigint, number>();
  const tests: number[] = [];
  let block = first;
  for (let test = testOf(blocks[block], isLongLived); test?.subject === subject;) {
    tests.push(block);
    if (!targets.has(test.value)) targets.set(test.value, test.whenEqual);
    const goesOn = test.otherwise > block && blocks[test.otherwise].instructions.length === 1;
    block = test.otherwise;
    test = goesOn ? testOf(blocks[block], isLongLived) : undefined;
  }
  if (targets.size < FEWEST_CASES) return undefined;
  const cases = Array.from(targets, ([value, target]) => ({ value, target }));
  return { subject, cases: cases.sort((a, b) => (a.value < b.value ? -1 : 1)), otherwise: block, tests };
}

function testOf(
  { instructions, terminator }: BasicBlock,
  isLongLived: Uint8Array,
): { subject: Register; value: bigint; whenEqual: number; otherwise: number } | undefined {
  const last = instructions.at(-1);
  if (terminator.op !== 'branch' || last?.op !== 'compare' || last.comparison !== 'equal') return undefined;
  const { dest, a, b } = last;
  if (terminator.a !== dest || isLongLived[dest.id] || a.kind !== 'register' || b.kind !== 'constant') return undefined;
  if (isFloat(a.type) || a.type === 'pointer' || a === dest) return undefined;
  return { subject: a, value: BigInt(b.value), whenEqual: terminator.targets[0], otherwise: terminator.targets[1] };
}
