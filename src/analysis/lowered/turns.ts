// Counts the turns of a loop whose counter goes from one constant towards another.

import { castInteger, destinationOf, isInteger } from '../../lower/operands.js';
import type { BasicBlock, Instruction, Operand } from '../../lower/program.js';
import { flatMap } from '../../mir/lists.js';
import type { Graph } from '../../mir/graph.js';
import { blocksIn, latchesOf, type Loop } from '../loops.js';
import { exactly, satisfying } from '../ranges.js';

/**
 * How often the test that ends the loop's head holds before it fails, if that is certain and at most `most`. The loop may
 * be left sooner in another way.
 */
export function turnsOf(blocks: readonly BasicBlock[], graph: Graph, loop: Loop, most: number): number | undefined {
  const { instructions, terminator } = blocks[loop.head];
  const test = instructions.at(-1);
  if (terminator.op !== 'branch' || test?.op !== 'compare' || test.dest !== terminator.a) return undefined;
  const { a: counter, b: limit, comparison } = test;
  // A test for equality may be taken for a case of a switch.
  if (comparison === 'equal' || !isInteger(counter.type) || limit.kind !== 'constant') return undefined;
  const inside = blocksIn(loop);
  if (inside.includes(terminator.targets[1])) return undefined;

  const assignmentsIn = (block: number): Instruction[] =>
    blocks[block].instructions.filter((each) => destinationOf(each) === counter);
  const latches = latchesOf(graph, loop.head);
  const entries = graph.predecessors[loop.head].filter((block) => !latches.includes(block));
  const first = entries.length === 1 ? assignmentsIn(entries[0]).at(-1) : undefined;
  const isOncePerTurn = (item: number | Loop): item is number =>
    typeof item === 'number' && item !== loop.head && latches.every((latch) => graph.dominates(item, latch));
  const stride = strideOf(flatMap(loop.items.filter(isOncePerTurn), assignmentsIn), counter);
  if (first?.op !== 'move' || first.a.kind !== 'constant' || stride === undefined) return undefined;
  if (flatMap(inside, assignmentsIn).length > 1) return undefined;

  for (let turns = 0; turns <= most; turns++) {
    const value = castInteger(BigInt(first.a.value) + BigInt(turns) * stride, counter.type);
    if (!satisfying(exactly(value), comparison, exactly(BigInt(limit.value)))) return turns;
  }
  return undefined;
}

function strideOf(changes: readonly Instruction[], counter: Operand): bigint | undefined {
  const change = changes.at(0);
  if (change?.op !== 'binary' || change.a !== counter || change.b.kind !== 'constant') return undefined;
  const amount = BigInt(change.b.value);
  return change.operator === 'add' ? amount : change.operator === 'subtract' ? -amount : undefined;
}
