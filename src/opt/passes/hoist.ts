// Moves what is the same on every turn of a loop to just before the loop. Nothing that can fault is moved.

import { type Loop, outermost } from '../../analysis/loops.js';
import type { MutableFunction } from '../function.js';
import type { Block, Node } from '../nodes.js';
import { ALL, hasEffect, regionOf, regionsWrittenInLoops } from '../effects.js';

/** Where the operations that leave a loop go. */
interface Landing {
  readonly block: Block;
  /** It is the only way into the loop, so no variable changes between the two. */
  readonly isEntrance: boolean;
}

export function hoistInvariants(body: MutableFunction): void {
  const { flow } = body;
  const { all, loopOf } = flow.loops;
  if (all.length === 0) return;
  const writtenIn = regionsWrittenInLoops(body);
  const landings = findLandings(body);

  const loopToLeave = (node: Node, around: Loop): Loop | undefined => {
    if (hasEffect(node) || node.uses === 0 || node.opcode === 'anonymous-structure') return undefined;
    // All that a node needs dominates it, as the landing does, so their ranks tell which comes first.
    let latest = flow.rankOf(node.variable?.declaration?.block ?? body.entry);
    for (const { block } of node.operands) latest = Math.max(latest, flow.rankOf(block));
    const isReady = (loop: Loop): boolean => {
      const landing = landings.get(loop);
      return landing !== undefined && latest <= flow.rankOf(landing.block);
    };
    if (!node.isPlace || node.reads === 0) return outermost(around, isReady);
    const { variable } = node;
    if (variable?.addressesTaken !== 0) return undefined;
    const changesIn = (loop: Loop): boolean => [ALL, regionOf(variable)].some((each) => writtenIn.get(loop)?.has(each));
    const loop = outermost(around, (each) => isReady(each) && !changesIn(each));
    return loop && landings.get(loop)?.isEntrance ? loop : undefined;
  };

  for (const block of flow.order) {
    const around = loopOf[block.index];
    if (around.depth === 0) continue;
    for (const node of block.nodes) {
      const loop = loopToLeave(node, around);
      const landing = loop && landings.get(loop)?.block;
      if (!loop || !landing) continue;
      body.append(node, landing);
      body.note(
        node.source,
        (words) =>
          `${words.nameOf(node)} doesn't change in the loop at ${words.blockOf(body.blocks[loop.head]).replace('the block at ', '')}, so it moves to ${words.blockOf(landing)}`,
      );
    }
  }
}

/** The nearest block that dominates each loop and is not in an earlier one, where it would run just as often. */
function findLandings({ flow, blocks }: MutableFunction): Map<Loop, Landing> {
  const { all, loopOf } = flow.loops;
  const landings = new Map<Loop, Landing>();
  for (const loop of all.toReversed()) {
    const [header, parent] = [blocks[loop.head], loop.parent];
    if (header === flow.order[0]) continue;
    let block: Block | undefined = flow.dominatorOf(header);
    const earlier = loopOf[block.index];
    if (earlier.depth > 0 && earlier !== parent) {
      const sibling = outermost(earlier, ({ depth }) => depth >= loop.depth);
      block = sibling && landings.get(sibling)?.block;
    }
    const entrances = flow.predecessorsOf(header).filter((from) => !flow.dominates(header, from));
    if (block) landings.set(loop, { block, isEntrance: entrances.every((from) => from === block) });
  }
  return landings;
}
