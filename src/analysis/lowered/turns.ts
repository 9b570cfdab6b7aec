// Counts the turns of a loop whose counter goes from one constant towards another.

import { destinationOf, isInteger, isSignedInteger, SIZE_OF } from '../../lower/operands.js';
import type { BasicBlock, Comparison, Instruction, Operand } from '../../lower/program.js';
import { flatMap } from '../../mir/lists.js';
import type { Graph } from '../../mir/graph.js';
import { blocksIn, type Loop } from '../loops.js';

/** A test for equality is left out, since it may be taken for a case of a switch. */
const HOLDS: Partial<Record<Comparison, (a: bigint, b: bigint) => boolean>> = {
  less: (a, b) => a < b,
  greater: (a, b) => a > b,
  'less-equal': (a, b) => a <= b,
  'greater-equal': (a, b) => a >= b,
  'not-equal': (a, b) => a !== b,
};

/**
 * How often the test that ends the loop's head holds before it fails, if that is certain and at most `most`. The loop may
 * be left sooner in another way.
 */
export function turnsOf(blocks: readonly BasicBlock[], graph: Graph, loop: Loop, most: number): number | undefined {
  const { instructions, terminator } = blocks[loop.head];
  const test = instructions.at(-1);
  if (terminator.op !== 'branch' || test?.op !== 'compare' || test.dest !== terminator.a) return undefined;
  const [counter, limit, holds] = [test.a, test.b, HOLDS[test.comparison]];
  if (holds === undefined || !isInteger(counter.type) || limit.kind !== 'constant') return undefined;
  const inside = blocksIn(loop);
  if (inside.includes(terminator.targets[1])) return undefined;

  const assignmentsIn = (block: number): Instruction[] =>
    blocks[block].instructions.filter((each) => destinationOf(each) === counter);
  const latches = graph.predecessors[loop.head].filter((block) => inside.includes(block));
  const entries = graph.predecessors[loop.head].filter((block) => !latches.includes(block));
  const first = entries.length === 1 ? assignmentsIn(entries[0]).at(-1) : undefined;
  const isOncePerTurn = (item: number | Loop): item is number =>
    typeof item === 'number' && item !== loop.head && latches.every((latch) => graph.dominates(item, latch));
  const stride = strideOf(flatMap(loop.items.filter(isOncePerTurn), assignmentsIn), counter);
  if (first?.op !== 'move' || first.a.kind !== 'constant' || stride === undefined) return undefined;
  if (flatMap(inside, assignmentsIn).length > 1) return undefined;

  const wrap = isSignedInteger(counter.type) ? 'asIntN' : 'asUintN';
  for (let turns = 0; turns <= most; turns++) {
    const value = BigInt[wrap](8 * SIZE_OF[counter.type], BigInt(first.a.value) + BigInt(turns) * stride);
    if (!holds(value, BigInt(limit.value))) return turns;
  }
  return undefined;
}

function strideOf(changes: readonly Instruction[], counter: Operand): bigint | undefined {
  const change = changes.at(0);
  if (change?.op !== 'binary' || change.a !== counter || change.b.kind !== 'constant') return undefined;
  const amount = BigInt(change.b.value);
  return change.operator === 'add' ? amount : change.operator === 'subtract' ? -amount : undefined;
}
