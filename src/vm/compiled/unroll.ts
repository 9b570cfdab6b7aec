// Lays out a loop of a few fixed turns as one copy of its blocks for each turn.
//
// The counter is then a constant in each copy. So what it indexes needs no check, and can be read before a loop further out.

import { isWithin, type Loop } from '../../analysis/loops.js';
import { turnsOf } from '../../analysis/lowered/turns.js';
import type { Terminator } from '../../lower/program.js';
import type { Routine } from '../routine.js';
import { sizeOf, type Survey } from './survey.js';

const MOST_TURNS = 8;
const RADIX = MOST_TURNS + 1;

/**
 * A *copy* is a block in one turn of each unrolled loop around it. Its number has the block as its last digit, and those
 * turns as the digits before. So the copy of a block outside such loops is the block.
 */
export class Unrolling {
  /** The instructions that the copies add, with those of their callees. */
  growth = 0;
  private readonly unrolled = new Map<Loop, { readonly turns: number; readonly size: number }>();
  private readonly count: number;

  /** The loop at `start` stays as it is, since the interpreter may be in any of its turns. */
  constructor(
    private readonly routine: Routine,
    start: number,
    survey: Survey,
    room: number,
  ) {
    const { defined, loops } = routine;
    const { blocks } = defined.body;
    this.count = blocks.length;
    if (!loops?.graph.isReducible()) return;
    const { nest, graph } = loops;
    const sizeOfItem = (item: number | Loop): number => {
      if (typeof item !== 'number') return this.unrolled.get(item)?.size ?? Infinity;
      const callees = blocks[item].instructions.map((each) =>
        each.op === 'call' && each.callee.kind === 'defined'
          ? survey.sizes[each.callee.id]
          : 'args' in each
            ? Infinity
            : 0,
      );
      return callees.reduce((sum, size) => sum + size, sizeOf([blocks[item]], 0));
    };
    for (const loop of nest.all) {
      if (loop.head === start || !isWithin(loop, nest.loopOf[start])) continue;
      const once = loop.items.reduce<number>((sum, item) => sum + sizeOfItem(item), 0);
      const turns = once <= room ? turnsOf(blocks, graph, loop, MOST_TURNS) : undefined;
      if (turns === undefined || this.growth + (turns - 1) * once > room) continue;
      this.unrolled.set(loop, { turns, size: turns * once });
      this.growth += (turns - 1) * once;
    }
  }

  blockOf(copy: number): number {
    return copy % this.count;
  }

  /** The copy of the target that this one leads to. */
  after(copy: number, target: number): number {
    const loopOf = this.routine.loops?.nest.loopOf;
    if (loopOf === undefined || this.unrolled.size === 0) return target;
    const to = loopOf[target];
    let [from, turns] = [loopOf[this.blockOf(copy)], Math.floor(copy / this.count)];
    for (; from.parent && !isWithin(to, from); from = from.parent) turns = Math.floor(turns / RADIX);
    if (to.head === target && this.unrolled.has(to)) turns = from === to ? turns + 1 : turns * RADIX;
    return turns * this.count + target;
  }

  /** The test of an unrolled loop becomes a jump. */
  terminatorOf(copy: number): Terminator {
    const block = this.blockOf(copy);
    const { terminator } = this.routine.defined.body.blocks[block];
    const loop = this.routine.loops?.nest.loopOf[block];
    const turns = loop?.head === block ? this.unrolled.get(loop)?.turns : undefined;
    if (turns === undefined || terminator.op !== 'branch') return terminator;
    const goesOn = Math.floor(copy / this.count) % RADIX < turns;
    return { op: 'jump', targets: [terminator.targets[goesOn ? 0 : 1]], site: terminator.site };
  }
}
