// Applies the type rules to a function's operations, each one after its operands.

import { type Opcode, readsOperand } from '../mir/opcodes.js';
import type { Type } from '../mir/types.js';
import { brief } from '../mir/wording.js';
import type { DraftFunction, Node } from './body.js';
import type { ModuleContext } from './context.js';
import { Check, type Rule } from './rule.js';
import { RULES } from './rules.js';

const [WAITING, OPEN, DONE] = [0, 1, 2];

/** The table's type pairs each opcode with its own kind of operation; looking one up at run time forgets that. */
const RULE_OF = new Map(Object.entries(RULES) as [Opcode, Rule][]);

export function checkOperations(body: DraftFunction, returns: Type | undefined, context: ModuleContext): void {
  const { nodes } = body;
  const stated = statedTypes(body, context);
  const progress = new Uint8Array(nodes.length);
  // The text need not assign a temporary above its uses, so this is a depth-first search.
  const pending: Node[] = [];
  for (const root of nodes) {
    pending.push(root);
    while (pending.length > 0) {
      const node = pending[pending.length - 1];
      if (progress[node.index] === WAITING) {
        progress[node.index] = OPEN;
        for (const operand of node.operands) {
          if (progress[operand.index] === WAITING) pending.push(operand);
          else if (progress[operand.index] === OPEN) breakCycle(node, operand, stated[operand.index], context);
        }
      } else {
        if (progress[node.index] === OPEN) node.type = typeOf(node, stated[node.index], returns, context);
        progress[node.index] = DONE;
        pending.pop();
      }
    }
  }
}

/** By operation, the type that the text states for its result. */
function statedTypes(body: DraftFunction, context: ModuleContext): (Type | undefined)[] {
  const { definition, nodes, temporaries, reassigned, damage } = body;
  const stated = new Array<Type | undefined>(nodes.length).fill(undefined);
  for (const binding of definition.temporaries) {
    const type = context.resolve(binding.type, binding);
    const node = temporaries.get(binding.name);
    if (node === undefined) continue;
    const earlier = stated[node.index];
    stated[node.index] = type;
    if (type === undefined) {
      node.isReported = true;
    } else if (earlier && earlier !== type && !reassigned.has(binding.name)) {
      const message = `${brief(binding.name)} is stated to be both ${brief(earlier.name)} and ${brief(type.name)}`;
      context.findings.error('type-mismatch', binding, message);
      node.isReported = true;
    }
  }
  if (reassigned.size === 0 && damage === undefined) return stated;
  // A stated type may be meant for another assignment, or may have stood on a line that didn't parse.
  for (const node of nodes) {
    const { result = '' } = node.source;
    if (reassigned.has(result) || (!stated[node.index] && damage?.words.has(result))) node.isReported = true;
  }
  return stated;
}

/** In unreachable code, operations can feed each other in a ring. Only a stated type can then say what they are. */
function breakCycle(user: Node, operand: Node, stated: Type | undefined, context: ModuleContext): void {
  if (stated && !context.layouts.complete(stated)) {
    operand.type = stated;
    operand.isPlace = operand.source.opcode === 'dereference';
  } else if (!user.isReported && !operand.isReported) {
    const message = `${brief(operand.source.result ?? '')} is computed from itself`;
    context.findings.error('undefined-temporary', user.source, message);
    user.isReported = true;
  }
}

function typeOf(
  node: Node,
  stated: Type | undefined,
  returns: Type | undefined,
  context: ModuleContext,
): Type | undefined {
  if (node.isReported) return undefined;
  const { source, operands } = node;
  const { opcode } = source;
  const types = new Array<Type>(operands.length);
  for (let index = 0; index < operands.length; index++) {
    const operand = operands[index];
    if (operand.type === undefined) return undefined;
    const unusable = whyUnusable(operand, operand.type, opcode === 'store' && index === 1);
    if (unusable !== undefined) {
      context.findings.error('type-mismatch', source, `${brief(source.operands[index])} ${unusable}`);
      return undefined;
    }
    if (readsOperand(opcode, index)) operand.isRead = true;
    types[index] = operand.type;
  }
  const type = RULE_OF.get(opcode)?.(new Check(context, node, types, stated, returns), source);
  if (type === undefined || stated === undefined || stated === type) return type;
  const claim = `${brief(source.result ?? '')} is stated to be ${brief(stated.name)}`;
  context.findings.error('type-mismatch', source, `${opcode} gives ${brief(type.name)} here, but ${claim}`);
  return undefined;
}

function whyUnusable(operand: Node, { kind }: Type, isStored: boolean): string | undefined {
  if (kind === 'void') return "is the result of a void function, so it can't be used";
  if (kind === 'anonymous' && !isStored) {
    return 'is an anonymous structure, which can only be the value of a store to a class';
  }
  if (kind === 'class' && operand.source.opcode === 'store' && operand.operands[1].type?.kind === 'anonymous') {
    return "is the result of storing an anonymous structure, so it can't be used";
  }
  return undefined;
}
