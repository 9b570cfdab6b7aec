// Adds nodes to a block. It folds constants, shares equal work, and drops a guard that can't fail.

import type { Graph } from '../../mir/graph.js';
import { i32, i64, type Operator, type ValueType } from '../wasm/code.js';
import type { Point } from './linkage.js';
import { type Block, Node, type NodeKind, type Template } from './ssa.js';

/** Moves a pointer's address forward by an i64. It is apart from a plain sum so that a check can see the two parts. */
export const ADVANCE: Operator = { opcode: [...i32.wrap.opcode, ...i32.add.opcode], result: 'i32' };

/** Equal work lies close together, and this keeps the search short. */
const MOST_COMPARED = 12;
const DEEPEST_BOUND = 4;

type Fold = (a: number, b: number) => number | boolean;

/** The operators that offsets and shadows are made with. V8 folds the rest. An i32 constant is kept signed. */
const FOLDS = new Map<Operator, Fold>([
  [i32.add, (a, b) => (a + b) | 0],
  [ADVANCE, (a, b) => (a + b < 2 ** 31 ? a + b : NaN)],
  [i32.sub, (a, b) => (a - b) | 0],
  [i32.mul, Math.imul],
  [i32.and, (a, b) => a & b],
  [i32.eqz, (a) => a === 0],
  [i32.gt_s, (a, b) => a > b],
  [i32.eq, (a, b) => a === b],
  [i32.ne, (a, b) => a !== b],
  [i64.eq, (a, b) => a === b],
  [i64.ne, (a, b) => a !== b],
  [i64.lt_s, (a, b) => a < b],
  [i64.gt_s, (a, b) => a > b],
  [i64.add, (a, b) => a + b],
  [i64.sub, (a, b) => a - b],
  [i64.mul, (a, b) => a * b],
  [i32.wrap, (a) => a | 0],
  [i64.extend_u, (a) => a >>> 0],
  [i64.extend_s, (a) => a],
]);

/** The second operand with which an operator gives its first. */
const IDENTITIES = new Map<Operator, number>([
  [i32.add, 0],
  [i64.add, 0],
  [i64.sub, 0],
  [i32.mul, 1],
  [i64.mul, 1],
  [i32.and, -1],
  [i32.or, 0],
]);

export const SELECT: Readonly<Record<'i32' | 'i64', Operator>> = {
  i32: { opcode: [0x1b], result: 'i32' },
  i64: { opcode: [0x1b], result: 'i64' },
};

export class Builder {
  /** Goes up with each pass over the blocks. Only what the current one has placed can be shared. */
  pass = 1;
  block: Block;
  readonly frame: Node;
  private count = 0;
  private readonly constants = { i32: new Map<unknown, Node>(), i64: new Map<unknown, Node>() };

  constructor(
    readonly graph: Graph,
    private readonly entry: Block,
  ) {
    this.block = entry;
    this.frame = this.parameter('i32', 0);
  }

  /** A node that is in no block's list. */
  make(kind: NodeKind, type: ValueType | undefined, inputs: Node[], block = this.block): Node {
    return new Node(this.count++, kind, type, inputs, block);
  }

  place(node: Node): Node {
    node.placedIn = this.pass;
    this.block.nodes.push(node);
    return node;
  }

  add(kind: NodeKind, type: ValueType | undefined, inputs: Node[]): Node {
    return this.place(this.make(kind, type, inputs));
  }

  /** An i64 is a number if that is exact, and otherwise a bigint. */
  constant(type: ValueType, value: number | bigint): Node {
    const known = type === 'i32' || type === 'i64' ? this.constants[type] : undefined;
    let node = known?.get(value);
    if (node) return node;
    node = this.make('constant', type, [], this.entry);
    node.value = value;
    known?.set(value, node);
    return node;
  }

  word(value: number): Node {
    return this.constant('i32', value | 0);
  }

  wide(value: number): Node {
    return this.constant('i64', value);
  }

  parameter(type: ValueType, index: number): Node {
    const node = this.make('parameter', type, [], this.entry);
    node.value = node.local = index;
    return node;
  }

  apply(operator: Operator, a: Node, b?: Node, c?: Node): Node {
    if (operator === ADVANCE && b?.kind === 'constant' && b.value === 0) return a;
    if (operator === ADVANCE && b?.kind === 'constant' && a.operator === ADVANCE)
      return this.apply(ADVANCE, a.inputs[0], this.apply(i64.add, a.inputs[1], b));
    const simpler = a.kind === 'constant' || b?.kind === 'constant' ? this.fold(operator, a, b) : undefined;
    if (simpler) return simpler;
    const earlier = this.findDerived(operator, a, b, c);
    if (earlier) return earlier;
    const node = this.add('pure', operator.result, c && b ? [a, b, c] : b ? [a, b] : [a]);
    node.operator = operator;
    (a.derived ??= []).push(node);
    return node;
  }

  select(condition: Node, whenTrue: Node, whenFalse: Node): Node {
    if (condition.kind === 'constant') return condition.value === 0 ? whenFalse : whenTrue;
    return this.apply(SELECT[whenTrue.type === 'i64' ? 'i64' : 'i32'], whenTrue, whenFalse, condition);
  }

  load(operator: Operator, address: Node, offset: number): Node {
    const node = this.add('load', operator.result, [address]);
    node.operator = operator;
    node.value = offset;
    return node;
  }

  store(operator: Operator, address: Node, offset: number, value: Node): void {
    const node = this.add('store', undefined, [address, value]);
    node.operator = operator;
    node.value = offset;
  }

  code(type: ValueType | undefined, inputs: Node[], template: Template): Node {
    const node = this.add('code', type, inputs);
    node.template = template;
    return node;
  }

  /** A guard that `sparesNull` doesn't fail if `word`, a handle, is 0. */
  guard(fails: Node, point: Point, word = this.word(0), wide = this.wide(0), sparesNull = false): void {
    if (fails.kind === 'constant' && fails.value === 0) return;
    if (this.findDerived(undefined, fails, sparesNull ? word : undefined, undefined)) return;
    const node = this.add('guard', undefined, [fails, word, wide]);
    node.point = point;
    node.value = Number(sparesNull);
    (fails.derived ??= []).push(node);
  }

  private fold(operator: Operator, a: Node, b: Node | undefined): Node | undefined {
    const second = b?.value ?? 0;
    if (a.kind !== 'constant') return IDENTITIES.get(operator) === second ? a : undefined;
    if (b && b.kind !== 'constant') return operator !== i64.sub && IDENTITIES.get(operator) === a.value ? b : undefined;
    const fold = FOLDS.get(operator);
    if (fold === undefined || typeof a.value !== 'number' || typeof second !== 'number') return undefined;
    const value = Number(fold(a.value, second));
    return Number.isSafeInteger(value) ? this.constant(operator.result, value + 0) : undefined;
  }

  private findDerived(
    operator: Operator | undefined,
    a: Node,
    b: Node | undefined,
    c: Node | undefined,
  ): Node | undefined {
    const { derived } = a;
    if (derived === undefined) return undefined;
    for (let at = derived.length - 1; at >= 0 && at >= derived.length - MOST_COMPARED; at--) {
      const node = derived[at];
      const isSame = node.operator === operator && (!b || node.inputs[1] === b) && (!c || node.inputs[2] === c);
      if (isSame && node.placedIn === this.pass && this.isAvailable(node.block)) return node;
    }
    return undefined;
  }

  /** Whether every way here passes that block. */
  isAvailable(block: Block): boolean {
    return block === this.block || this.graph.dominates(block.index, this.block.index);
  }

  /** Notes what a comparison says of its operands, from here on. */
  assume({ operator, inputs }: Node, isTrue: boolean): void {
    if (operator === i32.lt_u || operator === i64.lt_u) this.noteOrder(inputs[0], inputs[1], isTrue);
    else if (operator === i32.gt_u || operator === i64.gt_u) this.noteOrder(inputs[1], inputs[0], isTrue);
    else if (operator === i32.ge_u || operator === i64.ge_u) this.noteOrder(inputs[0], inputs[1], !isTrue);
    else if (operator === i32.le_u || operator === i64.le_u) this.noteOrder(inputs[1], inputs[0], !isTrue);
  }

  /** Either `a < b`, or `b <= a`. */
  private noteOrder(a: Node, b: Node, isLess: boolean): void {
    const [lower, most] = isLess ? [a, this.mostOf(b) - 1] : [b, this.mostOf(a)];
    if (lower.kind !== 'constant' && most >= 0 && most < 2 ** 31)
      (lower.bounds ??= []).push({ block: this.block, most });
  }

  /** The most that an integer can be here, taken as unsigned. It is `Infinity` unless it is below 2^31. */
  mostOf(node: Node, depth = DEEPEST_BOUND): number {
    let most = depth > 0 ? this.mostByOperator(node, depth - 1) : Infinity;
    for (const bound of node.bounds?.slice(-MOST_COMPARED) ?? []) {
      if (bound.most < most && this.isAvailable(bound.block)) most = bound.most;
    }
    return most >= 0 && most < 2 ** 31 ? most : Infinity;
  }

  private mostByOperator({ kind, operator, inputs, value }: Node, depth: number): number {
    if (kind === 'constant') return Number(value);
    if (operator === i32.load8_u) return 0xff;
    if (operator === i32.load16_u) return 0xffff;
    if (kind !== 'pure') return Infinity;
    const most = (at: number): number => this.mostOf(inputs[at], depth);
    if (operator === i64.extend_u || operator === i32.wrap) return this.mostOf(inputs[0], depth + 1);
    if (operator === i32.add || operator === i64.add || operator === ADVANCE) return most(0) + most(1);
    if (operator === i32.mul || operator === i64.mul) return most(0) * most(1);
    if (operator === i32.and || operator === i64.and) return Math.min(most(0), most(1));
    if (operator === i32.rem_u || operator === i64.rem_u) return most(1) - 1;
    const isShift = operator === i32.shr_u && inputs[1].kind === 'constant';
    return isShift ? 0xffff_ffff >>> Number(inputs[1].value) : Infinity;
  }
}
