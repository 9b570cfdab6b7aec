// Edits of the control-flow graph.

import { latchesOf } from '../../analysis/loops.js';
import { append } from '../../mir/lists.js';
import { ENTRY_LABEL, type Label, type Operation, targetsOf } from '../../mir/module.js';
import { atEachOperation, inEachBody } from './operation-edits.js';
import type { Pass } from './plan.js';
import { reachableLabels } from './rewrite.js';
import { blankReturn, jumpTo } from './stand-ins.js';
import { type IndexedFunction } from './subject.js';

/** Side 0 is the one taken when the condition is true. */
export function decideBranches(side: 0 | 1): Pass {
  return atEachOperation((operation) => {
    const target = operation.opcode === 'jump-conditional' ? operation.targets.at(side) : undefined;
    return target === undefined ? undefined : (plan) => plan.replaced.set(operation, [jumpTo(target, operation)]);
  });
}

/** Makes a loop that tests at its top run its body exactly once. */
export const runLoopsOnce = inEachBody(({ verified, source: { blocks } }) => {
  if (!verified) return [];
  const { graph } = verified;
  const endOf = (block: number): Operation => blocks[block].operations[blocks[block].operations.length - 1];
  return graph.order.map((header) => {
    const latches = latchesOf(graph, header);
    const side = graph.successors[header].findIndex((next) => latches.some((latch) => graph.dominates(next, latch)));
    const test = endOf(header);
    if (test.opcode !== 'jump-conditional' || side < 0 || latches.includes(header)) return undefined;
    return (plan) => {
      plan.replaced.set(test, [jumpTo(test.targets[side], test)]);
      for (const end of latches.map(endOf)) {
        if (!('targets' in end)) continue;
        const targets = end.targets.map((label) => (label === blocks[header].label ? test.targets[1 - side] : label));
        plan.replaced.set(end, [{ ...end, targets }]);
      }
    };
  });
});

export const returnEarly = atEachOperation((operation, body) =>
  targetsOf(operation).length > 0
    ? (plan) => plan.replaced.set(operation, blankReturn(body, operation, plan))
    : undefined,
);

export const removeUnreachableBlocks = inEachBody(({ source: { blocks } }) => {
  const reachable = reachableLabels(blocks);
  return blocks.map(({ label }) => (reachable.has(label) ? undefined : (plan) => plan.removedBlocks.add(label)));
});

function jumpsTo({ operations }: IndexedFunction): Map<Label, Operation[]> {
  const jumps = new Map<Label, Operation[]>();
  for (const operation of operations) for (const label of targetsOf(operation)) append(jumps, label, operation);
  return jumps;
}

export const mergeBlocks = inEachBody((body) => {
  const jumps = jumpsTo(body);
  const reachable = reachableLabels(body.source.blocks);
  return body.source.blocks.map(({ label }) => {
    const arriving = jumps.get(label) ?? [];
    const isSequel = label !== ENTRY_LABEL && arriving.length === 1 && arriving[0].opcode === 'jump';
    return isSequel && reachable.has(label) ? (plan) => plan.mergedBlocks.add(label) : undefined;
  });
});

export const skipEmptyBlocks = inEachBody(({ source: { blocks } }) =>
  blocks.map(({ label, operations }) => {
    const target = operations.at(0)?.opcode === 'jump' ? targetsOf(operations[0]).at(0) : undefined;
    return target === undefined || label === ENTRY_LABEL ? undefined : (plan) => plan.redirected.set(label, target);
  }),
);
