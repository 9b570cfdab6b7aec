// Applies the type rules to a function's operations, each one after its operands.

import type { Binding, Temporary } from '../mir/module.js';
import { readsOperand } from '../mir/opcodes.js';
import type { Type } from '../mir/types.js';
import { brief } from '../mir/wording.js';
import type { Body, Node } from './body.js';
import type { ModuleContext } from './context.js';
import { Check, type Rule } from './rule.js';
import { RULES } from './rules.js';

const [WAITING, OPEN, DONE] = [0, 1, 2];

export function checkOperations(body: Body, returns: Type | undefined, context: ModuleContext): void {
  const stated = statedTypes(body, context);
  const nodes = body.blocks.flatMap(({ operations }) => operations);
  const progress = new Uint8Array(nodes.length);
  // The text need not assign a temporary above its uses, so this is a depth-first search.
  const path: { node: Node; next: number }[] = [];
  const open = (node: Node): void => {
    progress[node.index] = OPEN;
    path.push({ node, next: 0 });
  };
  for (const root of nodes) {
    if (progress[root.index] === WAITING) open(root);
    while (path.length > 0) {
      const top = path[path.length - 1];
      const { node } = top;
      if (top.next === node.operands.length) {
        checkOperation(node, stated, returns, context);
        progress[node.index] = DONE;
        path.pop();
        continue;
      }
      const operand = node.operands[top.next++];
      if (progress[operand.index] === WAITING) open(operand);
      else if (progress[operand.index] === OPEN) breakCycle(node, operand, stated, context);
    }
  }
}

type Stated = Map<Temporary, Type | undefined>;

function statedTypes({ definition }: Body, context: ModuleContext): Stated {
  const stated: Stated = new Map();
  const conflict = ({ name }: Binding, first: Type, second: Type): string =>
    `${brief(name)} is stated to be both ${brief(first.name)} and ${brief(second.name)}`;
  for (const binding of definition.temporaries) {
    const type = context.resolve(binding.type, binding);
    const earlier = stated.get(binding.name);
    const disagrees = type && earlier && type !== earlier;
    if (disagrees) context.findings.error('type-mismatch', binding, conflict(binding, earlier, type));
    stated.set(binding.name, disagrees ? undefined : type);
  }
  return stated;
}

/** In unreachable code, operations can feed each other in a ring. Only a stated type can then say what they are. */
function breakCycle(user: Node, operand: Node, stated: Stated, context: ModuleContext): void {
  const name = operand.source.result ?? '';
  const type = stated.get(name);
  if (type && type.kind !== 'anonymous' && !context.layouts.complete(type)) {
    operand.type = type;
  } else if (!user.isSpoiled) {
    context.findings.error('undefined-temporary', user.source, `${brief(name)} is computed from itself`);
    user.isSpoiled = true;
  }
}

function checkOperation(node: Node, allStated: Stated, returns: Type | undefined, context: ModuleContext): void {
  const { source } = node;
  const stated = source.result === undefined ? undefined : allStated.get(source.result);
  const isStatedWrongly = source.result !== undefined && stated === undefined && allStated.has(source.result);
  node.type = undefined;
  if (node.isSpoiled || isStatedWrongly) return;
  const types: Type[] = [];
  for (const [index, operand] of node.operands.entries()) {
    if (readsOperand(source.opcode, index)) operand.isRead = true;
    if (operand.type === undefined) return;
    const unusable = whyUnusable(operand, node, index);
    if (unusable !== undefined) {
      context.findings.error('type-mismatch', source, `${brief(source.operands[index])} ${unusable}`);
      return;
    }
    types.push(operand.type);
  }
  const reportedBefore = context.findings.all.length;
  // The table's type pairs each opcode with its own kind of operation; indexing by a union forgets that.
  const type = (RULES[source.opcode] as Rule)(new Check(context, node, types, stated, returns), source);
  if (type === undefined || stated === undefined || stated === type) {
    node.type = type;
  } else if (context.findings.all.length === reportedBefore) {
    const message = `${source.opcode} gives ${brief(type.name)} here, but ${brief(source.result ?? '')} is stated to be ${brief(stated.name)}`;
    context.findings.error('type-mismatch', source, message);
  }
}

function whyUnusable(operand: Node, user: Node, index: number): string | undefined {
  if (operand.type?.kind === 'void') return "is the result of a void function, so it can't be used";
  if (operand.type?.kind === 'anonymous' && !(user.source.opcode === 'store' && index === 1)) {
    return 'is an anonymous structure, which can only be the value of a store to a class';
  }
  if (operand.source.opcode === 'store' && operand.operands[1].type?.kind === 'anonymous') {
    return "is the result of storing an anonymous structure, so it can't be used";
  }
  return undefined;
}
