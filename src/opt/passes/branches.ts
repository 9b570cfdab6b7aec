// Simplifies the graph: branches that can go only one way, jumps to jumps, and blocks that can be one.

import type { MutableFunction } from '../function.js';
import { type Block, terminatorOf } from '../nodes.js';

export function decideBranches(body: MutableFunction): void {
  for (const block of body.flow.order) {
    const end = terminatorOf(block);
    if (end.opcode !== 'jump-conditional') continue;
    const [[condition], [ifTrue, ifFalse]] = [end.operands, block.successors];
    if (condition.constant !== undefined) {
      const target = condition.constant ? ifTrue : ifFalse;
      body.note(
        end.source,
        (words) =>
          `${words.nameOf(condition)} is always ${String(condition.constant)}, so this goes to ${words.blockOf(target)}`,
      );
      body.jumpAlways(block, target);
    } else if (condition.opcode === 'logical-not') {
      const [opposite] = condition.operands;
      body.note(
        end.source,
        (words) => `branching on ${words.nameOf(opposite)} with the sides swapped needs no logical-not`,
      );
      body.setOperands(end, [opposite]);
      body.setSuccessors(block, [ifFalse, ifTrue]);
    }
  }
  removeUnreachable(body);
}

export function threadJumps(body: MutableFunction): void {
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
      body.note(end.source, (words) => `from here ${words.blockOf(first)} only leads on to ${words.blockOf(target)}`);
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

export function mergeBlocks(body: MutableFunction): void {
  const { order, graph } = body.flow;
  for (const block of order) {
    while (!block.isRemoved && block.successors.length === 1) {
      const [next] = block.successors;
      if (next === body.entry || graph.predecessors[next.index].length > 1) break;
      body.note(
        terminatorOf(block).source,
        (words) => `${words.blockOf(next)} is reached only from here, so it joins ${words.blockOf(block)}`,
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

export function removeUnreachable(body: MutableFunction): void {
  const { graph } = body.flow;
  const lost = body.blocks.filter(({ index, isRemoved }) => !isRemoved && !graph.isReachable(index));
  // They are all marked first, so that only a read that can still happen is given a new use.
  for (const { nodes } of lost) for (const node of nodes) node.isRemoved = true;
  for (const block of lost) {
    const { source } = body.original.blocks[block.index];
    body.note({ ...source, origin: source.operations[0].origin }, (words) => `no path reaches ${words.blockOf(block)}`);
    for (const node of block.nodes) body.remove(node);
    discard(block);
  }
}

function discard(block: Block): void {
  block.isRemoved = true;
  block.nodes = [];
  block.successors = [];
}
