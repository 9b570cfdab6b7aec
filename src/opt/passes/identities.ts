// Operations that give back one of their operands. Floats have none: -0.0 + 0.0 is not -0.0.

import type { Constant } from '../../mir/literal.js';
import type { Opcode } from '../../mir/opcodes.js';
import { isScalar } from '../../mir/types.js';
import type { MutableFunction } from '../function.js';
import type { Node } from '../nodes.js';

/** The operand that changes nothing, and whether it may stand on the left too. */
const NEUTRAL: Partial<Record<Opcode, readonly [value: Constant, commutes: boolean]>> = {
  add: [0n, true],
  subtract: [0n, false],
  multiply: [1n, true],
  divide: [1n, false],
  'bitwise-or': [0n, true],
  'bitwise-xor': [0n, true],
  'bitwise-shift-left': [0n, false],
  'bitwise-shift-right': [0n, false],
  'logical-and': [true, true],
  'logical-or': [false, true],
  'compare-equal': [true, true],
  'compare-not-equal': [false, true],
};

export function applyIdentities(body: MutableFunction): void {
  for (const { nodes } of body.flow.order) {
    for (const node of nodes) {
      const same = node.reads > 0 ? sameValue(node) : undefined;
      if (same?.type !== node.type || !isScalar(node.type)) continue;
      body.note(node.source, (words) => `${words.nameOf(node)} is just ${words.nameOf(same)}`);
      body.replaceReads(node, same);
    }
  }
}

function sameValue({ opcode, operands, type }: Node): Node | undefined {
  const [left, right] = operands;
  if (opcode === 'store') return right;
  if (opcode === 'widen-signed' || opcode === 'widen-unsigned' || (opcode === 'convert' && type.kind === 'integer'))
    return left;
  if (opcode === 'logical-not' || opcode === 'bitwise-not')
    return left.opcode === opcode ? left.operands[0] : undefined;
  const neutral = NEUTRAL[opcode];
  if (neutral === undefined || type.kind === 'pointer') return undefined;
  const [value, commutes] = neutral;
  return right.constant === value ? left : commutes && left.constant === value ? right : undefined;
}
