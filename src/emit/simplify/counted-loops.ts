// Gives the commonest unsigned loop, which steps by one to a limit that it doesn't change, the shape of a counted one.
//
//     if (!(i < n as unsigned)) goto end
//     turn:   body, with its i++
//             if (i < n as signed) goto turn
//             if (i != n) goto turn
//
// The counter can't pass the limit without meeting it, so the last line is exact. It jumps only if the limit is
// 2^31 or more, and HotSpot leaves out a jump that has never been taken. loop-tests.ts serves the other loops, but whether
// HotSpot sees through its tests can depend on when it happens to compile.

import { blocksIn, findLoops, type Loop, type LoopNest } from '../../analysis/loops.js';
import { countUses } from '../../lower/moves.js';
import { destinationOf } from '../../lower/operands.js';
import type { Body, InstructionOf } from '../../lower/program.js';
import { Graph } from '../../mir/graph.js';
import { blocksOf, comparing, draftsOf, loopHeadsOf } from './draft.js';

export function withCountedLoops(body: Body): Body {
  if (loopHeadsOf(body).size === 0) return body;
  const successors = body.blocks.map(({ terminator }) => terminator.targets);
  const graph = new Graph(successors, 0);
  if (!graph.isReducible()) return body;
  const nest = findLoops(graph);
  const { reads } = countUses(body);
  const drafts = draftsOf(body.blocks);
  const registers = [...body.registers];
  const ordered = drafts.map((draft) => [draft]);
  for (const loop of nest.all) {
    const inside = blocksIn(loop);
    const test = countingTest(body, loop, inside, nest);
    if (test === undefined || reads[test.dest.id] > 1) continue;
    const head = drafts[loop.head];
    const [turn, end] = head.targets;
    const exact = comparing({ ...test, comparison: 'not-equal' }, 'u32', [turn, end], registers);
    const signed = comparing(test, 'i32', [turn, exact], registers);
    for (const draft of inside.flatMap((block) => ordered[block]))
      draft.targets = draft.targets.map((target) => (target === head ? signed : target));
    ordered[Math.max(...inside)].push(signed, exact);
  }
  return registers.length === body.registers.length ? body : { ...body, registers, blocks: blocksOf(ordered.flat()) };
}

/** The head's only instruction, if the counter can't pass the limit without meeting it there. */
function countingTest(
  { blocks }: Body,
  loop: Loop,
  inside: readonly number[],
  { loopOf }: LoopNest,
): InstructionOf<'compare'> | undefined {
  const { instructions, terminator } = blocks[loop.head];
  const test = instructions.length === 1 ? instructions[0] : undefined;
  if (test?.op !== 'compare' || test.comparison !== 'less' || test.a.type !== 'u32' || test.b.kind !== 'register')
    return undefined;
  if (terminator.op !== 'branch' || terminator.a !== test.dest || inside.includes(terminator.targets[1]))
    return undefined;
  const changes = inside.flatMap((block) =>
    blocks[block].instructions
      .filter((each) => destinationOf(each) === test.a || destinationOf(each) === test.b)
      .map((change) => ({ change, block })),
  );
  if (changes.length !== 1) return undefined;
  const [{ change, block }] = changes;
  const isStep = change.op === 'binary' && change.operator === 'add' && change.dest === test.a && change.a === test.a;
  return isStep && change.b.kind === 'constant' && change.b.value === 1n && loopOf[block] === loop ? test : undefined;
}
