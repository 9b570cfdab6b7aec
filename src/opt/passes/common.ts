// Common subexpressions: an operation that repeats one that dominates it gives way to that one.

import { OPCODES } from '../../mir/opcodes.js';
import type { Type } from '../../mir/types.js';
import type { MutableFunction } from '../function.js';
import type { Node } from '../nodes.js';
import { isComputation } from '../effects.js';

export function shareCommon(body: MutableFunction): void {
  const { flow } = body;
  const seen = new Map<string, Node>();
  const typeIds = new Map<Type, number>();
  for (const block of flow.order) {
    for (const node of block.nodes) {
      const what = describe(node);
      if (what === undefined) continue;
      if (!typeIds.has(node.type)) typeIds.set(node.type, typeIds.size);
      let key = `${typeIds.get(node.type) ?? 0}`;
      for (const { id } of node.operands) key += ` ${id}`;
      key += ` ${what}`;
      const earlier = seen.get(key);
      if (earlier === undefined || !flow.dominates(earlier.block, block)) {
        seen.set(key, node);
      } else if (node.reads === 0 || !(node.isPlace || node.readMayFault)) {
        // A repeated division or index check can't fault, since the first did not.
        body.replaceUses(node, earlier);
        body.note(
          node.source,
          (words) => `${words.nameOf(node)} repeats ${words.nameOf(earlier)} from ${words.lineOf(earlier)}`,
        );
        body.remove(node);
      }
    }
  }
}

/** With the type and the operands, this says what a node gives. Of a place it says where, but not what is there. */
function describe(node: Node): string | undefined {
  const { source, constant, variable } = node;
  if (isComputation(node)) return source.opcode;
  // Each `literal-string` is an allocation of its own, and NaNs can differ in their bits.
  if (source.opcode === 'literal-string') return undefined;
  if (source.opcode === 'literal-float' && Number.isNaN(constant)) return source.digits;
  if (constant !== undefined) return Object.is(constant, -0) ? '=-0' : `=${String(constant)}`;
  if (source.opcode === 'load') return `load ${variable?.index ?? ''}`;
  if (source.opcode === 'symbol' || source.opcode === 'dot') return `${source.opcode} ${source.name}`;
  const { family } = OPCODES[source.opcode];
  return family === 'place' || family === 'literal' ? source.opcode : undefined;
}
