// Takes states through a function's graph until they stop changing.
//
// Loops are solved from the inside out, each anew whenever it is entered, and only a loop's last pass counts. If that
// leaves a doubt or a half-filled array, and the loop is short, it is run again turn by turn.

import { blocksIn, type Loop } from '../../analysis/loops.js';
import { Solver } from '../../analysis/solver.js';
import { append } from '../../mir/lists.js';
import { settle } from '../initialization/regions.js';
import { seedCounters } from '../memory/merge.js';
import { Partitions, reduceStates } from '../memory/partitions.js';
import type { State } from '../memory/state.js';
import { has, HAS_ENDING, HAS_NULL, HAS_SYMBOL, HAS_UNSET, type Value } from '../memory/values.js';
import type { Procedure, Slot, Step } from '../program/procedure.js';
import { meetingAt, runBlock } from './blocks.js';
import type { Task } from './calls.js';
import { isDoubtful, stepOf } from './context.js';
import type { Frame } from './frame.js';

/** Each level of nesting multiplies the passes. Deeper nests, and cycles with two entries, go to the general solver. */
const [DEEPEST_NEST, DEEPEST_WITHOUT_RESERVE] = [6, 3];
/** What an element may have that a loop is meant to replace. */
const UNFILLED = HAS_UNSET | HAS_ENDING | HAS_NULL;
const MOST_TURNS = 300;
/** The work that unrolling one nest of loops may take. */
const MOST_UNROLLED = 50_000;

export function* runFrame(frame: Frame): Task<void> {
  const { loops, callee } = frame.procedure;
  const { graph } = callee.source;
  const entering = frame.context.input.state.fork();
  const deepest = frame.analysis.budget.reserve > 0 ? DEEPEST_NEST : DEEPEST_WITHOUT_RESERVE;
  if (loops.depth <= deepest && graph.isReducible()) yield* new Nest(frame).pass(loops.root, graph.entry, [entering]);
  else yield* runAnyGraph(frame, entering);
}

/** Its states only grow, so all that its passes see is part of what the last would. */
function* runAnyGraph(frame: Frame, entering: State): Task<void> {
  const { graph } = frame.procedure.callee.source;
  const mergeWith = (widens: boolean) => (known: State[], arriving: State[], block: number) => {
    const partitions = (heads[block] ??= new Partitions(meetingAt(frame, block)));
    const added = partitions.all.length === 0 ? [...known, ...arriving] : arriving;
    const changes = added.map((state) => partitions.add(state.fork(), widens)?.isChanged ?? true);
    frame.spend(added.length);
    return changes.includes(true) ? partitions.states : known;
  };
  const heads: (Partitions | undefined)[] = [];
  const join = mergeWith(false);
  const solver = new Solver<State[]>(graph, {
    join: (known, arriving, block) =>
      graph.predecessors[block].length === 1 ? arriving : join(known, arriving, block),
    widen: mergeWith(true),
  });
  solver.send(graph.entry, [entering]);
  for (let block = solver.next(); block !== undefined; block = solver.next()) {
    const sent = new Map<number, State[]>();
    for (const state of solver.states[block])
      yield* runBlock(frame, block, state.fork(), (to, each) => append(sent, to, each));
    for (const [to, states] of sent) solver.send(to, reduceStates(states, meetingAt(frame, to)));
  }
}

/** Where the states go that enter a loop's head. */
interface Pass {
  readonly back: State[];
  readonly exits: [block: number, state: State][];
}

class Nest {
  /** The loops that were seen to count through a small range. */
  private readonly short = new Set<Loop>();
  /** While the work is below this, short loops are unrolled. */
  private unrollsUntil = 0;
  /** The doubtful steps that unrolling may yet clear. Without a half-filled array, it gives up once there are none. */
  private hopes = new Set<Step>();
  private mayGiveUp = false;

  constructor(private readonly frame: Frame) {}

  /** Runs each block of the loop once, and each loop in it to its end. */
  *pass(loop: Loop, start: number, entering: State[]): Task<Pass> {
    const { frame } = this;
    const { loopOf } = frame.procedure.loops;
    const pass: Pass = { back: [], exits: [] };
    const waiting = new Map([[start, entering]]);
    const send = (block: number, state: State): void => {
      const inner = loopOf[block];
      if (block === loop.head) pass.back.push(state);
      else if (inner === loop || (inner.head === block && inner.parent === loop)) append(waiting, block, state);
      else pass.exits.push([block, state]);
    };
    for (const item of loop.items) {
      const block = typeof item === 'number' ? item : item.head;
      let states = waiting.get(block);
      if (states === undefined) continue;
      waiting.delete(block);
      if (states.length > 1 && block !== loop.head) states = reduceStates(states, meetingAt(frame, block));
      if (typeof item === 'number') for (const state of states) yield* runBlock(frame, block, state, send);
      else for (const [to, state] of yield* this.runLoop(item, states)) send(to, state);
    }
    return pass;
  }

  private *runLoop(loop: Loop, entering: State[]): Task<Pass['exits']> {
    const { observations, analysis, context } = this.frame;
    const { budget } = analysis;
    if (this.short.has(loop) && budget.work < this.unrollsUntil) return yield* this.unroll(loop, entering);
    const seenBefore = observations.length;
    if (loop.depth === 1) this.short.clear();
    const exits = yield* this.solve(loop, entering);
    const isHalfFilled = this.settleArrays(entering[0], exits);
    if (loop.depth > 1 || this.short.size === 0 || budget.reserve <= 0 || context.role === 'merged') return exits;
    if (context.role !== 'entry' && context.haste === 2) return exits;
    const seen = observations.splice(seenBefore);
    this.hopes = new Set(seen.filter(isDoubtful).map(stepOf));
    this.mayGiveUp = !isHalfFilled;
    const isWorthIt = (): boolean => isHalfFilled || this.hopes.size > 0;
    const [start, reserve] = [budget.work, budget.reserve];
    this.unrollsUntil = start + Math.min(reserve, MOST_UNROLLED);
    let unrolled = exits;
    if (isWorthIt()) unrolled = yield* this.short.has(loop) ? this.unroll(loop, entering) : this.solve(loop, entering);
    this.unrollsUntil = 0;
    budget.reserve = Math.min(budget.reserve, reserve - (budget.work - start));
    if (isWorthIt()) {
      this.settleArrays(entering[0], unrolled);
      return unrolled;
    }
    observations.length = seenBefore;
    for (const observation of seen) observations.push(observation);
    return exits;
  }

  /** Finds what holds at the head on every turn. */
  private *solve(loop: Loop, entering: readonly State[]): Task<Pass['exits']> {
    const { frame } = this;
    const meeting = meetingAt(frame, loop.head);
    const counters = countersOf(frame.procedure, loop);
    const head = new Partitions(
      meeting,
      entering.map((state) => seedCounters(state, counters)),
    );
    const seenBefore = frame.observations.length;
    for (;;) {
      frame.observations.length = seenBefore;
      const { back, exits } = yield* this.pass(loop, loop.head, head.states);
      const returning = reduceStates(back, meeting);
      const outcomes = returning.map((state) => head.add(state, true));
      frame.spend(outcomes.reduce((count, outcome) => count + (outcome?.integers.phis.length ?? 0), 0));
      if (outcomes.some((outcome) => outcome?.isChanged !== false)) continue;
      if (outcomes.some((outcome) => outcome?.integers.countsAtMost(MOST_TURNS))) this.short.add(loop);
      if (meeting.haste === 2 || !outcomes.some((outcome) => outcome?.integers.isLoose)) return exits;
      // Widening overshot. What entered and what came back is all that reaches the head, and is narrower.
      frame.observations.length = seenBefore;
      const narrowed = reduceStates([...entering.map((state) => state.fork()), ...returning], meeting);
      return (yield* this.pass(loop, loop.head, narrowed)).exits;
    }
  }

  private *unroll(loop: Loop, entering: readonly State[]): Task<Pass['exits']> {
    const { frame } = this;
    const all: Pass['exits'] = [];
    let states = entering.map((state) => state.fork());
    for (
      let turn = 0;
      states.length > 0 && turn <= MOST_TURNS && frame.analysis.budget.work < this.unrollsUntil;
      turn++
    ) {
      const seenBefore = frame.observations.length;
      const { back, exits } = yield* this.pass(loop, loop.head, states);
      for (const exit of exits) all.push(exit);
      for (const seen of frame.observations.slice(seenBefore)) if (isDoubtful(seen)) this.hopes.delete(stepOf(seen));
      if (this.mayGiveUp && this.hopes.size === 0) return [];
      states = reduceStates(back, meetingAt(frame, loop.head));
    }
    return states.length === 0 ? all : all.concat(yield* this.solve(loop, states));
  }

  /** Says whether the loop has left an array that it wrote partly unset. */
  private settleArrays(entering: State, exits: Pass['exits']): boolean {
    let isHalfFilled = false;
    for (const [, state] of exits) {
      entering.forEachDifference(state, (slot, before, value) => {
        if (!before || !value || !has(value, UNFILLED) || (value.kind !== 'elements' && value.kind !== 'members'))
          return;
        const settled = has(value, HAS_SYMBOL)
          ? settle(value, this.frame.context.infoOf(slot).type, state.facts)
          : value;
        state.set(slot, settled);
        isHalfFilled ||= hasHalfFilledArray(before, settled, entering.facts.newest);
      });
    }
    return isHalfFilled;
  }
}

/** `newest` is the id of the last symbol from before the loop. */
function hasHalfFilledArray(before: Value, after: Value, newest: number): boolean {
  if (before === after || !has(after, UNFILLED)) return false;
  if (before.kind === 'elements' && after.kind === 'elements') {
    // A fill up to a variable count is better described by its region than by any number of turns.
    const isCounted = after.regions.some((region) =>
      region.some((part) => typeof part !== 'number' && part.to.symbol && part.to.symbol.id <= newest),
    );
    return before.segments !== after.segments && !isCounted;
  }
  return (
    before.kind === 'members' &&
    after.kind === 'members' &&
    after.members.some((member, at) => hasHalfFilledArray(before.members[at], member, newest))
  );
}

const COUNTERS = new WeakMap<Loop, Slot[]>();

/** The variables that are computed from themselves and that the loop stores into. */
function countersOf({ blocks, slots }: Procedure, loop: Loop): Slot[] {
  let counters = COUNTERS.get(loop);
  if (counters) return counters;
  const stored = new Set<Slot>();
  for (const block of blocksIn(loop)) {
    for (const { opcode, operands } of blocks[block]) {
      const slot = opcode === 'store' ? operands[0].slot : undefined;
      if (slot !== undefined && slot >= 0 && slots[slot].isCounter) stored.add(slot);
    }
  }
  COUNTERS.set(loop, (counters = [...stored]));
  return counters;
}
