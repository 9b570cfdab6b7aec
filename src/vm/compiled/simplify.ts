// Removes the phis that choose nothing, and finds the nodes that matter.

import { type Block, type Node, resolved } from './ssa.js';

/** A loop gets a phi for whatever it may assign, such as the handle of a pointer that it only moves. */
export function removeTrivialPhis(blocks: readonly Block[]): void {
  const merges = blocks.filter(({ phis }) => phis.length > 0);
  for (let hasChanged = true; hasChanged;) {
    hasChanged = false;
    for (const block of merges) {
      const count = block.phis.length;
      block.phis = block.phis.filter((phi) => (phi.replacement = onlyInputOf(phi)) === undefined);
      hasChanged ||= block.phis.length < count;
    }
  }
}

function onlyInputOf(phi: Node): Node | undefined {
  let only: Node | undefined;
  for (const each of phi.inputs) {
    const input = resolved(each);
    if (input === phi || input === only) continue;
    if (only) return undefined;
    only = input;
  }
  return only;
}

function isNeededForItself({ kind, access }: Node): boolean {
  return kind !== 'pure' && kind !== 'load' && access?.mode !== 'load';
}

/** Sets `neededIn` of what has an effect, and of all that it is computed from. Gives the virtual nodes among those. */
export function markNeeded(blocks: readonly Block[], pass: number): Node[] {
  const pending: Node[] = [];
  const virtual: Node[] = [];
  for (const block of blocks) {
    for (const node of block.nodes) if (isNeededForItself(node)) pending.push(node);
    if (block.operand) pending.push((block.operand = resolved(block.operand)));
  }
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.neededIn === pass) continue;
    node.neededIn = pass;
    if (node.kind === 'virtual') virtual.push(node);
    const { inputs } = node;
    for (let at = 0; at < inputs.length; at++) {
      const input = inputs[at].replacement ? (inputs[at] = resolved(inputs[at])) : inputs[at];
      if (input.neededIn !== pass) pending.push(input);
    }
  }
  return virtual;
}
