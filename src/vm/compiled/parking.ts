// Keeps what only a loop's rare paths need out of its registers.
//
// V8 gives up the register whose next use is furthest away, and counts a use on a rare path like any other. So the
// handles that only a failed check would read push a loop's own variables out. Such a value is instead parked in a
// fixed cell before the loop, where the rare path fetches it. No other code runs meanwhile, if the loop calls none.

import { isWithin, type Loop, type LoopNest, outermost } from '../../analysis/loops.js';
import { CONTROL } from '../memory/arena.js';
import { WHOLE } from './scalars.js';
import type { Block, Node } from './ssa.js';
import type { Translation } from './translate.js';

const CELL_BYTES = 8;

/** The blocks must hold only the nodes that are needed. */
export function parkBeforeLoops({ blocks, blockAt, builder }: Translation, { loopOf }: LoopNest): void {
  const calling = new Set<Loop>();
  for (const { index, nodes } of blocks) {
    if (!nodes.some(({ runsProgram }) => runsProgram)) continue;
    for (let loop: Loop | undefined = loopOf[index]; loop; loop = loop.parent) calling.add(loop);
  }
  const parked = new Map<Loop, Map<Node, Node>>();
  // No two loops share a cell, since the block before one may be in the other.
  let nextCell: number = CONTROL.parking;
  const park = (node: Node, user: Block, whole: Loop): Node => {
    if (node.kind === 'constant' || node.kind === 'frame') return node;
    const own = loopOf[node.block.index];
    const loop = outermost(loopOf[user.index], (each) => each.depth >= whole.depth && !isWithin(own, each));
    const entries = loop && blockAt[loop.head]?.incoming.filter(({ from }) => !isWithin(loopOf[from.index], loop));
    if (loop === undefined || entries?.length !== 1) return node;
    const known = parked.get(loop) ?? new Map<Node, Node>();
    parked.set(loop, known);
    const earlier = known.get(node);
    const cell = nextCell;
    if (earlier || cell === CONTROL.freeLists) return earlier ?? node;
    nextCell = cell + CELL_BYTES;
    builder.block = entries[0].from;
    builder.store(WHOLE[node.type ?? 'i32'].store, builder.word(cell), 0, node);
    const stored = Object.assign(builder.make('parked', node.type, []), { value: cell });
    known.set(node, stored);
    return stored;
  };
  for (const block of blocks) {
    const whole = outermost(loopOf[block.index], (loop) => !calling.has(loop));
    if (whole === undefined) continue;
    for (const { kind, inputs, rareInputs } of block.nodes) {
      const stop = kind === 'guard' ? inputs.length : rareInputs;
      for (let at = kind === 'guard' ? 1 : 0; at < stop; at++) inputs[at] = park(inputs[at], block, whole);
      if (stop > 0) block.frame ??= park(builder.frame, block, whole);
    }
  }
}
