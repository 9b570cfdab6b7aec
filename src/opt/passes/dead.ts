// Removes operations whose results nobody uses, stores that nobody reads, and variables that nobody loads.

import { isScalar } from '../../mir/types.js';
import { type Body, type Local, nameOf, type Node } from '../body.js';
import { hasEffect } from '../effects.js';

/** A larger variable stays, since it may be what overflows the stack. */
const LARGEST_REMOVED = 256;

export function removeDead(body: Body): void {
  const nodes = body.flow.order.flatMap((block) => block.nodes);
  const reads = countBy(body, nodes, (node) => node.isPlace && node.reads > 0);
  const stores = body.locals.map((): Node[] => []);
  for (const node of nodes) {
    const variable = node.opcode === 'store' ? node.operands[0].variable : undefined;
    if (variable) stores[variable.index].push(node);
  }
  const isUnread = (variable: Local | undefined): variable is Local =>
    variable?.addressesTaken === 0 && reads[variable.index] === 0;

  // Removing one thing can kill another, which then joins the list. Uses come first, which mostly makes that needless.
  const waiting = [...nodes];
  const remove = (node: Node, reason: () => string): void => {
    const { operands } = node;
    const wereRead = new Set(operands.filter((each) => each.isPlace && each.reads > 0));
    body.note(node.source, reason);
    body.remove(node);
    for (const operand of operands) waiting.push(operand);
    for (const { variable, reads: left } of wereRead) {
      if (variable && left === 0 && --reads[variable.index] === 0)
        for (const store of stores[variable.index]) waiting.push(store);
    }
  };
  for (const [store, by] of overwrittenStores(body)) {
    remove(store, () => `nothing reads this before the ${by.opcode} at line ${by.source.line}`);
  }
  for (let node = waiting.pop(); node !== undefined; node = waiting.pop()) {
    if (node.isRemoved || node.uses > 0) continue;
    const [name, target] = [nameOf(node), node.opcode === 'store' ? node.operands[0].variable : undefined];
    if (isUnread(target)) remove(node, () => `${target.name} is never read`);
    else if (!hasEffect(node) && !body.isLastReader(node)) remove(node, () => `${name} is not used`);
  }
  removeUnusedVariables(body, nodes);
}

/** By variable. */
function countBy({ locals }: Body, nodes: readonly Node[], counts: (node: Node) => boolean): number[] {
  const totals = locals.map(() => 0);
  for (const node of nodes) if (node.variable && !node.isRemoved && counts(node)) totals[node.variable.index]++;
  return totals;
}

/** Stores into a scalar variable that the same block overwrites or ends before it reads it, each with what does so. */
function overwrittenStores(body: Body): [store: Node, by: Node][] {
  const found: [Node, Node][] = [];
  const unread = new Map<Local, Node>();
  for (const { nodes, successors } of body.flow.order) {
    for (const node of nodes) {
      const { variable } = node.opcode === 'store' ? node.operands[0] : node;
      if (variable?.addressesTaken !== 0 || !isScalar(variable.type) || (node.isPlace && node.reads === 0)) continue;
      const store = unread.get(variable);
      if (store && !node.isPlace) found.push([store, node]);
      if (node.opcode === 'store' && node.uses === 0) unread.set(variable, node);
      else unread.delete(variable);
    }
    if (unread.size === 0) continue;
    if (successors.length === 0) for (const store of unread.values()) found.push([store, nodes[nodes.length - 1]]);
    unread.clear();
  }
  return found;
}

function removeUnusedVariables(body: Body, nodes: readonly Node[]): void {
  const loads = countBy(body, nodes, ({ opcode }) => opcode === 'load');
  for (const node of nodes) {
    const { variable, opcode, source } = node;
    if (variable?.namesakes.addressesTaken !== 0 || (opcode !== 'declare' && opcode !== 'undeclare')) continue;
    if (variable.declaration === undefined) {
      if (variable.namesakes.declarations > 0) continue;
      body.note(source, () => `nothing points to the argument ${variable.name}, so the return can end it`);
    } else {
      if (loads[variable.index] > 0 || variable.type.size > LARGEST_REMOVED) continue;
      body.note(source, () => `${variable.name} is not used`);
    }
    body.remove(node);
  }
}
