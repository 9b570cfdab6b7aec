// Computes, before a loop, the least and the most that an index can be in any of its turns.
//
// The index must be made by `+`, `-` and `*` from the counters of loops and from what this loop leaves unchanged. The
// extremes are i64, so they don't wrap where the index does. Unless one is negative, a wrap only makes the index smaller.

import { blocksIn, isWithin, type Loop } from '../../analysis/loops.js';
import { flatMap } from '../../mir/lists.js';
import { i32, i64, type Operator } from '../wasm/code.js';
import type { Builder } from './builder.js';
import type { Invariants } from './invariants.js';
import { type Block, type Node, resolved } from './ssa.js';
import type { Translation } from './translate.js';

interface Ends {
  readonly least: Node;
  readonly most: Node;
}

/** Adds the nodes for its ends, once they are wanted. */
export type Range = () => Ends;

/** Within these, no sum of products can wrap. */
const [DEEPEST, LARGEST_FACTOR] = [7, 2 ** 28];
const LARGEST_U32 = 2 ** 32 - 1;

/** Which operand of a loop's test is the smaller, and by how much at least. */
const ORDERS = new Map<Operator | undefined, { readonly side: number; readonly gap: number }>([
  [i32.lt_u, { side: 0, gap: 1 }],
  [i32.le_u, { side: 0, gap: 0 }],
  [i32.gt_u, { side: 1, gap: 1 }],
  [i32.ge_u, { side: 1, gap: 0 }],
]);

export class Extremes {
  /** The ranges that have been added hold only if none of these does. */
  readonly doubts: Node[] = [];
  private readonly builder: Builder;
  private readonly oneExit = new Map<Loop, boolean>();

  constructor(
    private readonly translation: Translation,
    private readonly invariants: Invariants,
  ) {
    this.builder = translation.builder;
  }

  /** Of an i32 that is taken as unsigned, or of a distance that is made from one, as the block sees it. */
  of(node: Node, block: Block, depth = DEEPEST): Range | undefined {
    const range = this.unwrapped(node, block, depth);
    return range && ((): Ends => this.unlessNegative(range()));
  }

  private unwrapped(node: Node, block: Block, depth: number): Range | undefined {
    const { builder } = this;
    const { kind, type, operator, inputs, value } = node;
    const exactly = (only: Node): Ends => ({ least: only, most: only });
    const fixed = type === 'i32' ? this.invariants.before(node) : undefined;
    if (fixed) return () => exactly(builder.apply(i64.extend_u, fixed));
    if (kind === 'constant') return value >= 0 && value <= LARGEST_U32 ? () => exactly(node) : undefined;
    if (depth === 0) return undefined;
    if (operator === i64.extend_u) return this.of(inputs[0], block, depth - 1);
    const counted = this.ofCounter(node, block, depth - 1);
    const isProduct = operator === i32.mul || operator === i64.mul;
    if (counted || (!isProduct && operator !== i32.add && operator !== i64.add && operator !== i32.sub)) return counted;
    const [first, second] = inputs.map((input) => this.unwrapped(input, block, depth - 1));
    if (first === undefined || second === undefined) return undefined;
    return () => {
      const [a, b] = [first(), second()].map((ends) => (isProduct ? this.asFactor(ends) : ends));
      const combine = isProduct ? i64.mul : operator === i32.sub ? i64.sub : i64.add;
      const [low, high] = operator === i32.sub ? [b.most, b.least] : [b.least, b.most];
      return { least: builder.apply(combine, a.least, low), most: builder.apply(combine, a.most, high) };
    };
  }

  /** If the block is reached only while the test of some loop around it holds the node below a limit. */
  private ofCounter(node: Node, block: Block, depth: number): Range | undefined {
    const { builder } = this;
    const { nest } = this.translation.plan;
    const head = node.block;
    const loop = nest?.loopOf[head.index];
    if (nest === undefined || loop?.head !== head.index || head.cases || head === block) return undefined;
    const isInside = ({ index }: Block): boolean => isWithin(nest.loopOf[index], loop);
    const test = head.operand && resolved(head.operand);
    const order = ORDERS.get(test?.operator);
    if (order === undefined || test?.inputs[order.side] !== node) return undefined;
    const isGuarded = isInside(block) && !isInside(head.outgoing[1].to) && this.hasOneExit(loop);
    const limit = isGuarded ? this.of(test.inputs[1 - order.side], head, depth) : undefined;
    if (limit === undefined) return undefined;
    const { start, step } = progressOf(node) ?? {};
    const [first, stride] = [start, step].map((each) => each && this.of(each, head, depth));
    return () => {
      const [bound, gap] = [limit().most, builder.wide(order.gap)];
      const most = builder.apply(i64.sub, bound, gap);
      if (first === undefined || stride === undefined) return { least: builder.wide(0), most };
      // It is never below its start, unless that or a step has wrapped.
      const ends = first();
      const last = builder.apply(i64.add, bound, builder.apply(i64.sub, stride().most, gap));
      for (const each of [ends.most, last]) if (each.operator !== i64.extend_u) this.doubt(i64.gt_s, each, LARGEST_U32);
      return { least: ends.least, most };
    };
  }

  /** Otherwise its limit may be far past where it ever gets. */
  private hasOneExit(loop: Loop): boolean {
    const { graph } = this.translation.plan;
    let result = this.oneExit.get(loop);
    if (result !== undefined) return result;
    const inside = new Set(blocksIn(loop));
    result = flatMap([...inside], (block) => graph.successors[block]).filter((to) => !inside.has(to)).length === 1;
    this.oneExit.set(loop, result);
    return result;
  }

  private asFactor(ends: Ends): Ends {
    this.doubt(i64.gt_s, ends.most, LARGEST_FACTOR);
    return this.unlessNegative(ends);
  }

  private unlessNegative(ends: Ends): Ends {
    if (mayBeNegative(ends.least)) this.doubt(i64.lt_s, ends.least, 0);
    return ends;
  }

  private doubt(comparison: Operator, value: Node, limit: number): void {
    this.doubts.push(this.builder.apply(comparison, value, this.builder.wide(limit)));
  }
}

/** What a counter begins with, if each turn adds the same node to it. */
function progressOf(counter: Node): { start: Node; step: Node } | undefined {
  if (counter.kind !== 'phi') return undefined;
  const [start, next, ...others] = counter.inputs.map(resolved);
  const isStep = next.operator === i32.add && next.inputs[0] === counter && others.every((other) => other === next);
  return isStep ? { start, step: next.inputs[1] } : undefined;
}

/** A product's factors have been doubted already. */
function mayBeNegative({ kind, operator, inputs, value }: Node): boolean {
  if (kind === 'constant') return value < 0;
  return operator === i64.sub || (operator === i64.add && inputs.some(mayBeNegative));
}
