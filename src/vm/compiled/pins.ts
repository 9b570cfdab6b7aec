// Keeps work out of loops.
//
// V8 puts each computation off until its first use, even into a loop, and moves it out again only if the loop has no way
// out before that use. Every check is such a way out. So a value that a loop needs is given a use before the loop: a store
// to a spare word.

import { isWithin, type LoopNest, outermost } from '../../analysis/loops.js';
import { CONTROL } from '../memory/arena.js';
import { f64, i32, i64 } from '../wasm/code.js';
import { WHOLE } from './scalars.js';
import type { Block, Node } from './ssa.js';
import type { Translation } from './translate.js';

const [FIRST_COMPARISON, LAST_COMPARISON] = [i32.eqz.opcode[0], f64.ge.opcode[0]];

/** It becomes a part of the instruction that uses it, so there is nothing to gain by doing it sooner. */
export function isFree({ operator }: Node): boolean {
  const [first = 0] = operator?.opcode ?? [];
  return operator === i64.extend_u || operator === i32.wrap || (first >= FIRST_COMPARISON && first <= LAST_COMPARISON);
}

/** The blocks must hold only the nodes that are needed. */
export function pinBeforeLoops({ blocks, blockAt, builder }: Translation, { loopOf }: LoopNest): void {
  const pinnedIn = new Map<Node, Block>();
  const noteUse = (node: Node, user: Block): void => {
    const [own, inner] = [loopOf[node.block.index], loopOf[user.index]];
    if (node.kind !== 'pure' || own === inner) return;
    if (isFree(node)) return node.inputs.forEach((input) => noteUse(input, user));
    const loop = outermost(inner, (each) => !isWithin(own, each));
    const before = loop && blockAt[loop.head]?.incoming[0].from;
    if (before === undefined || pinnedIn.get(node) === before) return;
    pinnedIn.set(node, (builder.block = before));
    builder.store(WHOLE[node.type ?? 'i32'].store, builder.word(CONTROL.spare), 0, node);
  };
  // Later blocks come first, since the stores that they add to earlier ones are uses too.
  for (const block of blocks.toReversed()) {
    if (loopOf[block.index].depth === 0) continue;
    for (const { kind, inputs, rareInputs } of block.nodes) {
      const count = kind === 'guard' ? 1 : inputs.length;
      for (let at = rareInputs; at < count; at++) noteUse(inputs[at], block);
    }
    if (block.operand) noteUse(block.operand, block);
    for (const { to, at } of block.outgoing) for (const { inputs } of to.phis) noteUse(inputs[at], block);
  }
}
