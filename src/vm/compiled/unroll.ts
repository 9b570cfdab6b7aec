// Lays out a loop of a few fixed turns as one copy of its blocks for each turn.
//
// The counter is then a constant in each copy. So what it indexes needs no check, and can be read before a loop further out.

import { isWithin, type Loop } from '../../analysis/loops.js';
import { turnsOf } from '../../analysis/lowered/turns.js';
import type { BasicBlock, Terminator } from '../../lower/program.js';
import type { Routine } from '../routine.js';
import { sizeOf, type Survey } from './survey.js';

const MOST_TURNS = 8;
const RADIX = MOST_TURNS + 1;
/** The instructions that the copies may add to one module, with those of their callees. */
const MOST_GROWTH = 1500;

/** Chooses the loops of one module. */
export class Unroller {
  private room = MOST_GROWTH;

  constructor(private readonly survey: Survey) {}

  /** The loop at `start` stays as it is, since the interpreter may be in any of its turns. */
  unroll(routine: Routine, start: number): Unrolling {
    const { defined, loops } = routine;
    const { blocks } = defined.body;
    const [turnsByLoop, sizes] = [new Map<Loop, number>(), new Map<Loop, number>()];
    const sizeOfItem = (item: number | Loop): number =>
      typeof item === 'number' ? this.sizeWithCallees(blocks[item]) : (sizes.get(item) ?? Infinity);
    if (!loops?.graph.isReducible()) return new Unrolling(routine, turnsByLoop);
    for (const loop of loops.nest.all) {
      if (loop.head === start || !isWithin(loop, loops.nest.loopOf[start])) continue;
      const once = loop.items.reduce<number>((sum, item) => sum + sizeOfItem(item), 0);
      const turns = once <= this.room ? turnsOf(blocks, loops.graph, loop, MOST_TURNS) : undefined;
      if (turns === undefined || (turns - 1) * once > this.room) continue;
      turnsByLoop.set(loop, turns);
      sizes.set(loop, turns * once);
      this.room -= Math.max(turns - 1, 0) * once;
    }
    return new Unrolling(routine, turnsByLoop);
  }

  /** Beside a call of the library or through a pointer, a loop's own work hardly counts. */
  private sizeWithCallees(block: BasicBlock): number {
    let size = sizeOf([block], 0);
    for (const each of block.instructions) {
      if (each.op === 'call' && each.callee.kind === 'defined') size += this.survey.sizes[each.callee.id];
      else if ('args' in each) return Infinity;
    }
    return size;
  }
}

/**
 * A *copy* is a block in one turn of each unrolled loop around it. Its number has the block as its last digit, and those
 * turns as the digits before. So the copy of a block outside such loops is the block.
 */
class Unrolling {
  private readonly count: number;

  /** Each loop in one that is unrolled must be so too. */
  constructor(
    private readonly routine: Routine,
    private readonly unrolled: ReadonlyMap<Loop, number>,
  ) {
    this.count = routine.defined.body.blocks.length;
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
    const turns = loop?.head === block ? this.unrolled.get(loop) : undefined;
    if (turns === undefined || terminator.op !== 'branch') return terminator;
    const goesOn = Math.floor(copy / this.count) % RADIX < turns;
    return { op: 'jump', targets: [terminator.targets[goesOn ? 0 : 1]], site: terminator.site };
  }
}
