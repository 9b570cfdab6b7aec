// Removes what makes no difference: unused results, unread stores, unused variables, and branches whose sides meet.
// Each removal can cause another of any of these kinds, so they share one worklist.

import { OPCODES } from '../../mir/opcodes.js';
import { isScalar } from '../../mir/types.js';
import type { MutableFunction } from '../function.js';
import { type Block, type Local, type Node, terminatorOf } from '../nodes.js';
import { hasEffect } from '../effects.js';
import { Junctions } from '../junctions.js';
import type { Wording } from '../wording.js';
import { removeUnreachable } from './branches.js';

/** A larger variable stays, since it may be what overflows the stack. */
const LARGEST_REMOVED = 256;

interface Usage {
  loads: number;
  /** The places in the variable that are read. */
  reads: number;
  readonly stores: Node[];
  /** Its `declare` and `undeclare`s. */
  readonly bounds: Node[];
}

export function removeDead(body: MutableFunction): void {
  new Sweeper(body).run();
  body.tidy();
  removeUnreachable(body);
}

class Sweeper {
  private readonly waiting: Node[] = [];
  /** By variable. */
  private readonly usage: Usage[];
  /** By block. */
  private readonly removed: number[];
  private readonly junctions: Junctions;

  constructor(private readonly body: MutableFunction) {
    this.usage = body.locals.map(() => ({ loads: 0, reads: 0, stores: [], bounds: [] }));
    this.removed = body.blocks.map(() => 0);
    this.junctions = new Junctions(body.blocks);
    for (const { nodes } of body.flow.order) for (const node of nodes) this.enlist(node);
  }

  private enlist(node: Node): void {
    this.waiting.push(node);
    const variable = variableOf(node);
    if (variable === undefined) return;
    const usage = this.usage[variable.index];
    if (node.opcode === 'store') usage.stores.push(node);
    else if (!node.isPlace) usage.bounds.push(node);
    if (node.opcode === 'load') usage.loads++;
    if (node.isPlace && node.reads > 0) usage.reads++;
  }

  run(): void {
    for (const [store, by] of overwrittenStores(this.body)) {
      this.remove(store, (words) => `nothing reads this before the ${by.opcode} at ${words.lineOf(by)}`);
    }
    for (let node = this.waiting.pop(); node !== undefined; node = this.waiting.pop()) {
      if (node.isRemoved || node.uses > 0) continue;
      if (OPCODES[node.opcode].family === 'terminator') this.considerEnd(node.block);
      else this.consider(node);
    }
  }

  private consider(node: Node): void {
    const variable = variableOf(node);
    if (!hasEffect(node)) {
      if (!this.body.isLastReader(node)) this.remove(node, (words) => `${words.nameOf(node)} is not used`);
    } else if (variable && node.opcode === 'store') {
      const isUnread = variable.addressesTaken === 0 && this.usage[variable.index].reads === 0;
      if (isUnread) this.remove(node, () => `${variable.name} is never read`);
    } else if (!node.isPlace && variable?.namesakes.addressesTaken === 0) {
      const { name, declaration, namesakes, type, index } = variable;
      if (declaration === undefined && namesakes.declarations === 0) {
        this.remove(node, () => `nothing points to the argument ${name}, so the return can end it`);
      } else if (declaration && this.usage[index].loads === 0 && type.size <= LARGEST_REMOVED) {
        this.remove(node, () => `${name} is not used`);
      }
    }
  }

  private considerEnd(block: Block): void {
    const end = terminatorOf(block);
    if (this.junctions.sidesMeet(block) && !this.body.isLastReader(end)) {
      this.body.note(end.source, () => 'both sides lead to the same block, and do nothing on the way');
      this.releasing(end, () => this.body.jumpAlways(block, block.successors[0]));
    }
    if (end.opcode !== 'jump' || block.nodes.length - this.removed[block.index] > 1) return;
    for (const branch of this.junctions.emptied(block)) this.waiting.push(terminatorOf(branch));
  }

  private remove(node: Node, reason: (words: Wording) => string): void {
    const { block, variable } = node;
    this.body.note(node.source, reason);
    this.releasing(node, () => this.body.remove(node));
    if (block.nodes.length - ++this.removed[block.index] === 1) this.waiting.push(terminatorOf(block));
    if (variable && node.opcode === 'load' && --this.usage[variable.index].loads === 0) {
      for (const bound of this.usage[variable.index].bounds) this.waiting.push(bound);
    }
  }

  /** Makes a change by which a node gives up its operands, and looks again at whatever that may have killed. */
  private releasing({ operands }: Node, change: () => void): void {
    const wereRead = new Set(operands.filter((each) => each.isPlace && each.reads > 0));
    change();
    for (const operand of operands) this.waiting.push(operand);
    for (const { variable, reads } of wereRead) {
      if (variable === undefined || reads > 0 || --this.usage[variable.index].reads > 0) continue;
      for (const store of this.usage[variable.index].stores) this.waiting.push(store);
    }
  }
}

/** The variable that a node declares, undeclares, names a place in or stores into. */
function variableOf(node: Node): Local | undefined {
  return (node.opcode === 'store' ? node.operands[0] : node).variable;
}

/** Stores into a scalar variable that the same block overwrites or ends before it reads it, each with what does so. */
function overwrittenStores(body: MutableFunction): [store: Node, by: Node][] {
  const found: [Node, Node][] = [];
  const unread = new Map<Local, Node>();
  for (const { nodes, successors } of body.flow.order) {
    for (const node of nodes) {
      const variable = variableOf(node);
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
