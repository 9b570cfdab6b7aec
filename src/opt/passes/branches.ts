// Simplifies the graph: branches that can go only one way, jumps to jumps, and blocks that can be one.

import { type Block, type Body, nameOf, terminatorOf } from '../body.js';

export function decideBranches(body: Body): void {
  for (const block of body.flow.order) {
    const end = terminatorOf(block);
    if (end.opcode !== 'jump-conditional') continue;
    const [[condition], [ifTrue, ifFalse]] = [end.operands, block.successors];
    if (condition.constant !== undefined) {
      const target = condition.constant ? ifTrue : ifFalse;
      body.note(
        end.source,
        () => `${nameOf(condition)} is always ${String(condition.constant)}, so this goes to ${target.label}`,
      );
      body.jumpAlways(block, target);
    } else if (condition.opcode === 'logical-not') {
      const [opposite] = condition.operands;
      body.note(end.source, () => `branching on ${nameOf(opposite)} with the sides swapped needs no logical-not`);
      body.setOperands(end, [opposite]);
      body.setSuccessors(block, [ifFalse, ifTrue]);
    }
  }
  removeUnreachable(body);
}

export function threadJumps(body: Body): void {
  const { flow } = body;
  const ends = new Map<Block, Block>();
  for (const block of body.flow.order) {
    const end = terminatorOf(block);
    block.successors.forEach((first, side) => {
      let target = endOfJumps(first, ends);
      // A block that only tests the same temporary again goes the same way.
      const [retest] = target.nodes;
      if (
        end.opcode === 'jump-conditional' &&
        retest.opcode === 'jump-conditional' &&
        retest.operands[0] === end.operands[0]
      ) {
        const further = target.successors[side];
        if (flow.rankOf(further) > flow.rankOf(target)) target = further;
      }
      if (target === first) return;
      body.note(end.source, () => `from here ${first.label} only leads on to ${target.label}`);
      body.setSuccessors(block, block.successors.with(side, target));
    });
  }
  removeUnreachable(body);
}

/** Follows blocks that only jump. A ring of them, which is an endless loop, ends where it closes. */
function endOfJumps(start: Block, ends: Map<Block, Block>): Block {
  const passed: Block[] = [];
  let block = start;
  for (; block.nodes[0].opcode === 'jump' && !ends.has(block); block = block.successors[0]) {
    ends.set(block, block);
    passed.push(block);
  }
  const end = ends.get(block) ?? block;
  for (const each of passed) ends.set(each, end);
  return end;
}

export function mergeBlocks(body: Body): void {
  const { order, graph } = body.flow;
  for (const block of order) {
    while (!block.isRemoved && block.successors.length === 1) {
      const [next] = block.successors;
      if (next === body.entry || graph.predecessors[next.index].length > 1) break;
      body.note(
        terminatorOf(block).source,
        () => `${next.label} is reached only from here, so it joins ${block.label}`,
      );
      block.nodes.pop();
      for (const node of next.nodes) {
        node.block = block;
        block.nodes.push(node);
      }
      body.setSuccessors(block, next.successors);
      discard(next);
    }
  }
}

export function removeUnreachable(body: Body): void {
  const { graph } = body.flow;
  const lost = body.blocks.filter(({ index, isRemoved }) => !isRemoved && !graph.isReachable(index));
  // They are all marked first, so that only a read that can still happen is given a new use.
  for (const { nodes } of lost) for (const node of nodes) node.isRemoved = true;
  for (const block of lost) {
    body.note(body.original.blocks[block.index].source, () => `no path reaches ${block.label}`);
    for (const node of block.nodes) body.remove(node);
    discard(block);
  }
}

function discard(block: Block): void {
  block.isRemoved = true;
  block.nodes = [];
  block.successors = [];
}
