// Turns an `if` whose arms only compute a few integers into conditional moves.
//
// Those can't be mispredicted, and leave a loop that doesn't change their inputs, as other arithmetic does. The plan's
// graph keeps the edges that go, which only makes it doubt more.

import { flatMap } from '../../mir/lists.js';
import { markNeeded, removeTrivialPhis } from './simplify.js';
import { type Block, DIVISIONS, type Edge, type Node } from './ssa.js';
import type { Translation } from './translate.js';

/** The most instructions that run needlessly to spare a branch, and the most conditional moves. */
const [MOST_SPECULATED, MOST_SELECTED] = [4, 2];

export function selectSmallIfs(translation: Translation): void {
  const { blocks, blockAt, builder, plan } = translation;
  const pass = ++builder.pass;
  markNeeded(blocks, pass);
  const needed = (nodes: readonly Node[]): Node[] => nodes.filter(({ neededIn }) => neededIn === pass);
  const isArm = ({ incoming, outgoing, nodes }: Block): boolean =>
    incoming.length === 1 && outgoing.length === 1 && nodes.every((node) => node.neededIn !== pass || isCheap(node));
  const isForward = ({ from, to }: Edge): boolean => plan.graph.rank[to.index] > plan.graph.rank[from.index];

  // An inner `if` comes first, so that it can become an arm.
  for (const block of blocks.toReversed()) {
    const { outgoing, operand, cases } = block;
    if (outgoing.length !== 2 || operand === undefined || cases) continue;
    const [first, second] = outgoing.map((edge) => (isArm(edge.to) ? edge.to.outgoing[0] : edge));
    const join = first.to;
    if (join !== second.to || !isForward(first) || !isForward(second)) continue;
    const arms = outgoing.map(({ to }) => to).filter((to) => to !== join);
    const speculated = flatMap(arms, ({ nodes }) => needed(nodes));
    const chosen = needed(join.phis).filter(({ inputs }) => inputs[first.at] !== inputs[second.at]);
    if (speculated.length > MOST_SPECULATED || chosen.length > MOST_SELECTED || !chosen.every(isInteger)) continue;

    builder.block = block;
    for (const node of speculated) builder.place(node).block = block;
    for (const arm of arms) blockAt[arm.index] = undefined;
    const [kept, dropped] = first.at < second.at ? [first, second] : [second, first];
    for (const { inputs } of chosen) {
      inputs[kept.at] = builder.select(operand, inputs[first.at], inputs[second.at]);
      inputs[kept.at].neededIn = pass;
    }
    join.phis = needed(join.phis);
    removeEdge(dropped);
    kept.from = block;
    outgoing.splice(0, 2, kept);
    block.operand = undefined;
  }
  translation.blocks = blocks.filter(({ index }) => blockAt[index]);
  removeTrivialPhis(translation.blocks);
}

function isCheap({ kind, operator }: Node): boolean {
  return kind === 'pure' && !DIVISIONS.has(operator);
}

function isInteger({ type }: Node): boolean {
  return type === 'i32' || type === 'i64';
}

/** The last edge into its target takes its place. */
function removeEdge({ to: { incoming, phis }, at }: Edge): void {
  const last = incoming.length - 1;
  incoming[last].at = at;
  for (const list of [incoming, ...phis.map(({ inputs }) => inputs)]) list.copyWithin(at, last).pop();
}
