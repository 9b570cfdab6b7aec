// Carries out a move: forward or back, until its goal, a breakpoint or a watchpoint.

import { spanOfOperation, startsStatement } from '../statements.js';
import { BRIEFLY, ValuePrinter } from '../value-printer.js';
import type { Move, Stop } from './data.js';
import { findTarget } from './locations.js';
import type { Points } from './points.js';
import { NotRunning, Refusal } from './refusal.js';
import { frameAt, type Frame, type Slices, type Timeline } from './timeline.js';

/** Asked before each operation, with the innermost frame. */
type Goal = (top: Frame) => boolean;

const NEVER: Goal = () => false;

export function plainStop(reason: Stop['reason']): Stop {
  return { reason, hits: [], changes: [] };
}

export class Moves {
  constructor(
    private readonly timeline: Timeline,
    private readonly points: Points,
  ) {}

  /** Nothing runs until the result is iterated, but a move that makes no sense is refused at once. */
  plan(move: Move): Slices<Stop> {
    const backward = 'backward' in move && move.backward === true;
    if (move.kind !== 'start' && move.kind !== 'run') this.refusePastEnds(backward);
    switch (move.kind) {
      case 'start':
      case 'run':
        return this.fromStart(move.kind);
      case 'continue':
        return backward ? this.backward(NEVER) : this.forward(NEVER);
      case 'step':
      case 'next': {
        const { kind, byOperation = false, count = 1 } = move;
        const isStop: Goal = ({ hasSource, operation }) => byOperation || !hasSource || startsStatement(operation);
        const isInReach = kind === 'next' ? this.callsInProgress() : undefined;
        const goal: Goal = isInReach ? (top) => isInReach(top) && isStop(top) : isStop;
        if (backward) return this.backward(goal, count);
        let left = count;
        return this.forward((top) => goal(top) && --left === 0);
      }
      case 'finish': {
        const frame = frameAt(this.timeline, move.frame ?? 0);
        const caller = this.timeline.frames[this.timeline.frames.indexOf(frame) - 1] as Frame | undefined;
        if (backward) return this.backward((top) => top.entered === caller?.entered);
        return this.finish(caller);
      }
      case 'until':
        return this.forward(this.untilGoal(frameAt(this.timeline, move.frame ?? 0), move.location));
    }
  }

  private refusePastEnds(backward: boolean): void {
    const { step, outcome } = this.timeline;
    if (backward && step <= 0) throw new Refusal('this is the start of the run');
    if (backward || outcome === undefined) return;
    throw new NotRunning(`the program ${outcome.fault ? "can't go on past its fault" : 'has ended'}`);
  }

  /** Holds in the calls that are in progress now, also in a replay. Past the end, that is the outermost one. */
  private callsInProgress(): Goal {
    const { frames } = this.timeline;
    const calls = frames.length > 0 ? frames.map(({ entered }) => entered) : [0];
    return ({ entered }) => calls[frames.length - 1] === entered;
  }

  private untilGoal(frame: Frame, location: string | undefined): Goal {
    const { frames, machine } = this.timeline;
    const { defined } = frame.routine;
    const depth = frames.indexOf(frame) + 1;
    const hasReturned = (): boolean => frames.at(depth - 1) !== frame;
    if (location !== undefined) {
      const target = findTarget(location, machine.program, defined);
      if (target.kind === 'call') throw new Refusal(`no file defines ${target.name}`);
      // As in gdb, a recursive call doesn't count, so that a loop of this call can be run to its end.
      const isThere: Goal = (top) =>
        target.operations.has(top.operation) && (top === frame || top.routine.defined !== defined);
      return (top) => hasReturned() || isThere(top);
    }
    const { line } = spanOfOperation(defined, frame.operation);
    const { rank } = defined.source.graph;
    const least = rank[frame.operation.block];
    // From the step of a `for`, its body is on a later line, but comes earlier in the graph.
    const isLater: Goal = ({ operation }) =>
      spanOfOperation(defined, operation).line > line && rank[operation.block] >= least;
    return (top) =>
      frames.length <= depth && (!top.hasSource || startsStatement(top.operation)) && (hasReturned() || isLater(top));
  }

  private *fromStart(kind: 'start' | 'run'): Slices<Stop> {
    const { timeline, points } = this;
    timeline.forgetOutput();
    if (timeline.step > 0 || timeline.outcome) timeline.restart();
    if (kind === 'start') return plainStop('start');
    return points.stopHere() ?? (yield* this.forward(NEVER));
  }

  private *finish(caller: Frame | undefined): Slices<Stop> {
    const { timeline } = this;
    const call = caller?.operation;
    const stop = yield* this.forward((top) => top === caller);
    if (call === undefined || timeline.frames.at(-1) !== caller || caller === undefined) return stop;
    const printer = new ValuePrinter(timeline.machine, BRIEFLY, { forSource: caller.hasSource });
    return { ...stop, returned: printer.result(caller, call) };
  }

  private *forward(isGoal: Goal): Slices<Stop> {
    const { timeline, points } = this;
    const { frames } = timeline;
    let stop: Stop | undefined;
    points.resetWatches();
    yield* timeline.runUntil(() => {
      stop = points.stopHere(points.changes());
      return stop !== undefined || isGoal(frames[frames.length - 1]);
    });
    return stop ?? plainStop('step');
  }

  /** Replays the run up to here to find the last stop on the way, and then again to get there. */
  private *backward(isGoal: Goal, count = 1): Slices<Stop> {
    const { timeline, points } = this;
    const { frames, step: now } = timeline;
    let last = { step: 0, stop: plainStop('start') };
    // The steps of the latest `count` goals, as a ring.
    const goals: number[] = [];
    let goalsSeen = 0;
    const scan = (): boolean => {
      const { step } = timeline;
      // Going back, a watchpoint stops before the operation that makes the change.
      const changes = points.changes();
      if (changes.length > 0) last = { step: step - 1, stop: { reason: 'point', hits: [], changes } };
      if (step === now) return true;
      const stop = points.stopHere();
      if (stop) last = { step, stop };
      if (isGoal(frames[frames.length - 1])) goals[goalsSeen++ % count] = step;
      return false;
    };
    timeline.restart();
    points.resetWatches();
    if (!scan()) yield* timeline.runUntil(scan);
    const goal = goalsSeen >= count ? goals[goalsSeen % count] : -1;
    if (goal > last.step || (goal === 0 && last.stop.reason === 'start'))
      last = { step: goal, stop: plainStop('step') };
    timeline.restart();
    if (last.step > 0) yield* timeline.runUntil(() => timeline.step === last.step);
    return last.stop;
  }
}
