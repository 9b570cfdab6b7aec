// A function while it is being optimized. Passes change it only through this class, which keeps the uses of each
// temporary up to date and sees to it that no read that can fault is lost.

import type { Located, Origin } from '../mir/finding.js';
import { type Constant, literalOf } from '../mir/literal.js';
import type { Operation, Temporary } from '../mir/module.js';
import { readsOperand } from '../mir/opcodes.js';
import { isScalar, PRIMITIVES, type Type } from '../mir/types.js';
import type { TypedOperation, VerifiedFunction } from '../verify/verified.js';
import { Flow } from './flow.js';
import { type Block, type Local, type Namesakes, Node, terminatorOf } from './nodes.js';
import type { Wording } from './wording.js';

/** Tells of one rewrite. The reason is worded only if somebody wants it. */
export type Note = (at: Located, reason: (words: Wording) => string) => void;

export class MutableFunction {
  readonly blocks: Block[];
  readonly locals: readonly Local[];
  readonly entry: Block;
  /** Temporaries that the optimizer made. */
  readonly added: Node[] = [];
  /** Every id is below this. */
  nodeCount = 0;
  changes = 0;
  private cachedFlow: Flow | undefined;
  private readonly untidy = new Set<Block>();
  private names: Set<Temporary | undefined> | undefined;
  private nextName = 0;

  constructor(
    readonly original: VerifiedFunction,
    private readonly onRewrite: Note,
  ) {
    const { blocks, variables, graph } = original;
    const byName = new Map<string, Namesakes>();
    this.locals = variables.map(({ index, name, type }) => {
      const namesakes = byName.get(name) ?? { declarations: 0, addressesTaken: 0 };
      byName.set(name, namesakes);
      if (index >= original.parameters.length) namesakes.declarations++;
      return { index, name, type, declaration: undefined, addressesTaken: 0, namesakes };
    });
    this.blocks = blocks.map(({ source: { label } }, index) => ({
      index,
      label,
      nodes: [],
      successors: [],
      isRemoved: false,
    }));
    this.entry = this.blocks[graph.entry];
    const nodes: Node[] = [];
    for (const block of this.blocks) {
      block.successors = graph.successors[block.index].map((index) => this.blocks[index]);
      block.nodes = blocks[block.index].operations.map((typed) => (nodes[typed.index] = this.nodeOf(typed, block)));
    }
    for (const { operations } of blocks) {
      for (const { index, operands } of operations)
        for (const each of operands) this.use(nodes[index], nodes[each.index]);
    }
    this.cachedFlow = new Flow(this.blocks, graph);
  }

  private nodeOf(typed: TypedOperation, block: Block): Node {
    const node = new Node(this.nodeCount++, typed.source, typed.type, block);
    node.isPlace = typed.isPlace;
    node.constant = typed.constant;
    node.variable = typed.variable && this.locals[typed.variable.index];
    node.isSafe = node.opcode === 'load' && !typed.mayBeUnset && typed.variable?.isAddressTaken === false;
    if (node.variable && node.opcode === 'declare') node.variable.declaration = node;
    return node;
  }

  /** Every rewrite is announced here. */
  note(at: Located, reason: (words: Wording) => string): void {
    this.changes++;
    this.onRewrite(at, reason);
  }

  /** The shape of the graph. It is worked out again after an edge changes. */
  get flow(): Flow {
    return (this.cachedFlow ??= Flow.of(this.blocks, this.entry));
  }

  private use(user: Node, operand: Node): void {
    this.count(user, user.operands.push(operand) - 1, 1);
    operand.users.push(user);
  }

  private count(user: Node, index: number, change: 1 | -1): void {
    const operand = user.operands[index];
    operand.uses += change;
    if (readsOperand(user.opcode, index)) operand.reads += change;
    if (user.opcode !== 'addressof' || operand.variable === undefined) return;
    operand.variable.addressesTaken += change;
    operand.variable.namesakes.addressesTaken += change;
  }

  /** Those who wanted the value of `old` take it from `other`. The caller knows that the read of `old` can't fault. */
  replaceReads(old: Node, other: Node): void {
    this.replace(old, other, (user, index) => readsOperand(user.opcode, index));
  }

  replaceUses(old: Node, other: Node): void {
    this.replace(old, other, () => true);
  }

  private replace(old: Node, other: Node, isMeant: (user: Node, index: number) => boolean): void {
    if (other.source.result === undefined) this.name(other);
    for (const user of old.users) {
      if (user.isRemoved) continue;
      for (let index = user.operands.indexOf(old); index >= 0; index = user.operands.indexOf(old, index + 1)) {
        if (!isMeant(user, index)) continue;
        this.count(user, index, -1);
        user.operands[index] = other;
        this.count(user, index, 1);
        other.users.push(user);
      }
    }
    if (old.uses === 0) old.users = [];
  }

  /** Whether removing the node would leave a read that can fault with nobody to want its value. */
  isLastReader(node: Node): boolean {
    return node.operands.some((operand) => {
      if (operand.reads > node.operands.length || operand.reads === 0 || !operand.readMayFault) return false;
      return (
        operand.reads === node.operands.filter((each, at) => each === operand && readsOperand(node.opcode, at)).length
      );
    });
  }

  /** Other passes have more to do once they know this, though the text stays as it is. */
  markSafe(load: Node): void {
    load.isSafe = true;
    this.changes++;
  }

  /** Its result must have no use. It stays in its block's list, marked, until `tidy`. */
  remove(node: Node): void {
    node.isRemoved = true;
    this.untidy.add(node.block);
    this.setOperands(node, []);
    if (node.opcode === 'declare' && node.variable) node.variable.namesakes.declarations--;
  }

  /** Makes the node another operation, without operands, that has the same result. */
  rewrite(node: Node, source: Operation): void {
    this.setOperands(node, []);
    node.source = source;
  }

  setOperands(node: Node, operands: readonly Node[]): void {
    const old = node.operands;
    const wereRead = old.filter((_, index) => readsOperand(node.opcode, index));
    for (let index = 0; index < old.length; index++) this.count(node, index, -1);
    node.operands = [];
    for (const operand of operands) this.use(node, operand);
    for (const operand of wereRead) {
      if (operand.reads === 0 && !operand.isRemoved && operand.readMayFault) this.keepRead(operand);
    }
  }

  /** Gives a read a reader that does nothing else. A class can't be compared, but it can be a field. */
  private keepRead(read: Node): void {
    const { line, column, origin } = read.source;
    const common = { line, column, origin: withinStatement(origin), operands: [] };
    const source: Operation = isScalar(read.type)
      ? { ...common, opcode: 'compare-equal' }
      : { ...common, opcode: 'anonymous-structure', fields: ['kept'] };
    const keeper = this.create(source, isScalar(read.type) ? PRIMITIVES.bool : PRIMITIVES.void, read.block);
    this.setOperands(keeper, isScalar(read.type) ? [read, read] : [read]);
    this.append(keeper, read.block);
    this.note(
      read.source,
      (words) => `the read of ${words.nameOf(read)} can fault, so it gets a use in place of its last one`,
    );
  }

  /** A new literal. The caller puts it in the block's list. */
  literal(value: Constant, { type, source, block }: Node): Node {
    const node = this.create(
      literalOf(value, type, undefined, { ...source, origin: withinStatement(source.origin) }),
      type,
      block,
    );
    node.constant = value;
    return node;
  }

  private create(source: Operation, type: Type, block: Block): Node {
    const node = new Node(this.nodeCount++, source, type, block);
    this.name(node);
    return node;
  }

  private name(node: Node): void {
    const { temporaries, blocks } = this.original.source;
    if (this.names === undefined) {
      this.names = new Set(temporaries.map(({ name }) => name));
      for (const { operations } of blocks) for (const { result } of operations) this.names.add(result);
      this.nextName = temporaries.length;
    }
    while (this.names.has(`_${this.nextName}`)) this.nextName++;
    node.source = { ...node.source, result: `_${this.nextName++}` };
    this.added.push(node);
  }

  /** Puts the node last in the block, but for the terminator. */
  append(node: Node, block: Block): void {
    if (node.block !== block) this.untidy.add(node.block);
    node.block = block;
    block.nodes.splice(-1, 0, node);
  }

  setSuccessors(block: Block, successors: Block[]): void {
    block.successors = successors;
    this.cachedFlow = undefined;
  }

  jumpAlways(block: Block, target: Block): void {
    const end = terminatorOf(block);
    const { line, column, origin } = end.source;
    this.rewrite(end, { line, column, origin, opcode: 'jump', operands: [], targets: [] });
    this.setSuccessors(block, [target]);
  }

  /** Takes nodes that were removed or moved out of the lists. */
  tidy(): void {
    for (const block of this.untidy)
      block.nodes = block.nodes.filter((node) => !node.isRemoved && node.block === block);
    this.untidy.clear();
  }
}

/** The origin for an operation that is added to a statement, which must not seem to start it a second time. */
function withinStatement(origin: Origin | undefined): Origin | undefined {
  return origin?.startsStatement ? { ...origin, startsStatement: undefined } : origin;
}
