// Keeps single-use temporaries on the operand stack, by moving the tree that computes one into the tree that uses it.

import { type Block, type Expression, forEachLocal, type Local, type Routine, type Statement } from './routine.js';
import { AT_MOST, expressionSize } from './sizes.js';

/** A tree can't be cut between methods, and is walked by recursion, so it takes in no more bytes than this. */
const MOST_FOLDED = 1000;

export function foldTemporaries(routine: Routine): Routine {
  const temporaries = singleUseTemporaries(routine);
  return { ...routine, blocks: routine.blocks.map((block) => foldBlock(block, temporaries)) };
}

/** The unnamed locals that are assigned once and read once. */
function singleUseTemporaries({ parameters, blocks }: Routine): (local: Local) => boolean {
  // Every local is assigned before it is read, so one that is read and is mentioned twice has one of each.
  const mentions = new Map(parameters.map((parameter) => [parameter, 1]));
  const count = (local: Local): unknown => mentions.set(local, (mentions.get(local) ?? 0) + 1);
  for (const { statements, exit } of blocks) {
    for (const { dest, value } of statements) {
      forEachLocal(value, count);
      if (dest) count(dest);
    }
    forEachLocal(exit.value, count);
  }
  return (local) => local.name === undefined && mentions.get(local) === 2;
}

/**
 * Only the statement just before a tree is ever taken in, and the tree's leaves are tried from last to first. So
 * everything still happens in its old order, except that other locals are read earlier, which no tree can change.
 */
function foldBlock({ statements, exit }: Block, isTemporary: (local: Local) => boolean): Block {
  const kept: Statement[] = [];
  let room = 0;

  const absorb = (expression: Expression): Expression => {
    if (expression.kind === 'literal') return expression;
    if (expression.kind !== 'local') {
      const { inputs } = expression;
      for (let index = inputs.length - 1; index >= 0; index--) inputs[index] = absorb(inputs[index]);
      return expression;
    }
    const last = kept.at(-1);
    if (last?.dest !== expression || !isTemporary(expression)) return expression;
    room -= expressionSize(last.value, AT_MOST);
    if (room < 0) return expression;
    kept.pop();
    return { kind: 'from', type: expression.type, inputs: [last.value], site: last.site };
  };
  const fold = (expression: Expression): Expression => {
    room = MOST_FOLDED;
    return absorb(expression);
  };

  for (const { dest, value, site } of statements) kept.push({ dest, value: fold(value), site });
  return { statements: kept, exit: exit.value ? { ...exit, value: fold(exit.value) } : exit };
}
