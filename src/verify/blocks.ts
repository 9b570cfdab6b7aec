// Checks a function's labels and terminators, and makes its control-flow graph.

import { Graph } from '../mir/graph.js';
import {
  type Block,
  ENTRY_LABEL,
  type FunctionDefinition,
  type Label,
  type Operation,
  targetsOf,
} from '../mir/module.js';
import { isTerminator, OPCODES } from '../mir/opcodes.js';
import type { BodyDamage } from '../mir/recovery.js';
import { brief, plural } from '../mir/wording.js';
import type { ModuleContext } from './context.js';
import { NumberedMap } from './numbered-map.js';
import { alreadyDefined } from './tables.js';

/** The graph leaves out the edges of blocks that don't end properly, so every path in it is a real one. */
export function checkBlocks(definition: FunctionDefinition, context: ModuleContext): Graph {
  const { findings } = context;
  const { blocks } = definition;
  const damage = context.damage.functions.get(definition);

  const byLabel = new NumberedMap<number>('BB', blocks.length);
  blocks.forEach((block, index) => {
    const earlier = byLabel.get(block.label);
    if (earlier === undefined) {
      byLabel.set(block.label, index);
    } else {
      findings.error('duplicate-definition', block, alreadyDefined(brief(block.label), blocks[earlier]));
    }
  });

  const find = (label: Label, at: Operation | FunctionDefinition, isRepeat = false): number => {
    const index = byLabel.get(label);
    if (index !== undefined) return index;
    const role = at === definition ? ', which is where it starts' : '';
    const message = `${brief(definition.name)} has no block ${brief(label)}${role}`;
    if (!damage?.lostLabel && !isRepeat) findings.error('unknown-block', at, message);
    return -1;
  };

  const successors = blocks.map((block) => {
    let end = -1;
    let edges: number[] = [];
    block.operations.forEach((operation, index) => {
      if (!isTerminator(operation.opcode)) return;
      if (end < 0) end = index;
      edges = targetsOf(operation).map((label, at, labels) => find(label, operation, at > 0 && labels[0] === label));
    });
    if (!endsProperly(block, end, damage, context)) return [];
    return edges.includes(-1) ? edges.filter((edge) => edge >= 0) : edges;
  });
  return new Graph(successors, find(ENTRY_LABEL, definition));
}

/** `end` is the index of the block's first terminator, or -1. */
function endsProperly(block: Block, end: number, damage: BodyDamage | undefined, { findings }: ModuleContext): boolean {
  const { label, operations } = block;
  if (end < 0) {
    const message = `${brief(label)} must end in jump, jump-conditional, return or return-void`;
    if (!damage?.openBlocks.has(block)) findings.error('missing-terminator', block, message);
    return false;
  }
  const terminator = operations[end];
  const { opcode, line, operands } = terminator;
  if (end < operations.length - 1) {
    const message = `${brief(label)} ends with the ${opcode} at line ${line}, so nothing may follow in that block`;
    findings.error('misplaced-terminator', operations[end + 1], message);
    return false;
  }
  const row = OPCODES[opcode];
  const wanted = row.targets ?? 0;
  const given = targetsOf(terminator).length;
  // A wrong number of temporaries is reported when they are looked up.
  if (wanted !== given && operands.length === row.operands) {
    findings.error('argument-count', terminator, `${opcode} takes ${plural(wanted, 'block')}, but has ${given}`);
  }
  return wanted === given;
}
