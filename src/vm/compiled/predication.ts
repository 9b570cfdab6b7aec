// Replaces the checks of `items[i]` in a loop by one before it: that the furthest element it can reach is ready.
//
// The loop may never reach that element, so a failure proves nothing. It only means that the plain version runs. A brief
// loop keeps its checks, which cost it less.

import { i32, i64 } from '../wasm/code.js';
import { ADVANCE, type Builder } from './builder.js';
import { Extremes, type Range } from './extremes.js';
import { accessOf, haveOneBase, initializes } from './facts.js';
import type { Invariants } from './invariants.js';
import type { Node } from './ssa.js';
import type { Translation } from './translate.js';

/** An access, as a pointer that the loop doesn't change and the two amounts by which it goes further. */
interface Sweep {
  readonly node: Node;
  readonly handle: Node;
  readonly root: Node;
  readonly distance: Range;
  readonly index: Range;
}

export class Predication {
  private readonly builder: Builder;
  private readonly extremes: Extremes;
  private readonly sweeps: Sweep[] = [];

  constructor(
    translation: Translation,
    private readonly invariants: Invariants,
  ) {
    this.builder = translation.builder;
    this.extremes = new Extremes(translation, invariants);
    const { loop, nodes } = invariants;
    if (translation.plan.segments[loop.head].isBrief && loop.items.every((item) => typeof item === 'number')) return;
    // A block that the loop fills is not ready before it.
    const filled = nodes.filter(({ access }) => access?.fills).map(({ inputs }) => invariants.before(inputs[0]));
    for (const node of nodes) {
      const sweep = goesByReadyLength(node) ? this.sweepOf(node) : undefined;
      if (sweep === undefined || filled.includes(sweep.handle)) continue;
      const isLikely = invariants.isInEachTurn(node.block) || this.sweeps.some((each) => haveOneBase(each.node, node));
      if (isLikely && invariants.staysReady(node)) this.sweeps.push(sweep);
    }
  }

  /** The accesses that would need no check. */
  get spared(): Node[] {
    return this.sweeps.map(({ node }) => node);
  }

  /** Takes the checks out of the loop, and adds to the current block the tests of whether it must not run without them. */
  assume(): Node[] {
    const { builder } = this;
    const spans: Node[] = [];
    const tested: Node[] = [];
    for (const { node, handle, root, distance, index } of this.sweeps.toSorted((a, b) => endOf(b) - endOf(a))) {
      node.point = undefined;
      if (tested.some((each) => haveOneBase(each, node))) continue;
      const furthest = builder.apply(i64.add, distance().most, index().most);
      const span = builder.add('access', 'i32', [handle, root, builder.word(0), furthest]);
      span.access = { ...accessOf(node), mode: 'span' };
      spans.push(span);
      tested.push(node);
    }
    return spans.length === 0 ? [] : [...spans, ...this.takeGuards(), ...this.extremes.doubts];
  }

  private sweepOf(node: Node): Sweep | undefined {
    const { invariants, extremes } = this;
    const { inputs, block } = node;
    const isMoved = inputs[1].operator === ADVANCE && invariants.before(inputs[1]) === undefined;
    const [pointer, moved] = isMoved ? inputs[1].inputs : [inputs[1], this.builder.wide(0)];
    const [handle, root] = [invariants.before(inputs[0]), invariants.before(pointer)];
    if (handle === undefined || root === undefined || (!isMoved && invariants.before(inputs[2]))) return undefined;
    const [distance, index] = [extremes.of(moved, block), extremes.of(inputs[2], block)];
    return distance && index && { node, handle, root, distance, index };
  }

  /** Those of a pointer that is moved too far, and of an index that is past its array. */
  private takeGuards(): Node[] {
    const { builder, invariants } = this;
    const failures: Node[] = [];
    for (const guard of invariants.nodes) {
      const test = guard.kind === 'guard' ? guard.inputs[0] : undefined;
      if (test?.operator !== i64.gt_s && test?.operator !== i32.ge_u) continue;
      const [range, limit] = [this.extremes.of(test.inputs[0], guard.block), invariants.before(test.inputs[1])];
      if (range === undefined || limit === undefined || !invariants.isInEachTurn(guard.block)) continue;
      const { most } = range();
      const isMove = test.operator === i64.gt_s;
      failures.push(
        isMove
          ? builder.apply(i64.gt_s, most, limit)
          : builder.apply(i64.ge_s, most, builder.apply(i64.extend_u, limit)),
      );
      guard.block.nodes = guard.block.nodes.filter((node) => node !== guard);
    }
    return failures;
  }
}

/** Whether that is the whole check of the node, and has been enough so far. */
function goesByReadyLength(node: Node): boolean {
  const { access, point } = node;
  if (point === undefined || access?.region !== 'pointer' || access.needsShadow || access.start < 0) return false;
  return access.mode !== 'write' || initializes(node);
}

function endOf({ node }: Sweep): number {
  const { start, size } = accessOf(node);
  return start + size;
}
