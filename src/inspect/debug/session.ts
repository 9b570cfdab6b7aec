// The state of a debugging session, and its moves: forward or back, until a goal, a breakpoint or a watchpoint.

import type { Fault, Outcome } from '../../host/outcome.js';
import type { DefinedFunction } from '../../lower/program.js';
import type { Texts } from '../../report/texts.js';
import { showLine, showName, showOperation } from '../wording.js';
import { showLocation } from './locations.js';
import type { Breakpoint, Watchpoint } from './points.js';
import { Refusal } from './refusal.js';
import type { Frame, Script, Timeline } from './timeline.js';

export interface User {
  /** The next command, or nothing at the end of them. */
  ask(): string | undefined;
  say(line: string): void;
  complain(message: string): void;
  /** Shows a run's fault or leaks, and gives its exit status. */
  conclude(outcome: Outcome): number;
}

const NOTHING: readonly string[] = [];

export class Session {
  breakpoints: Breakpoint[] = [];
  watchpoints: Watchpoint[] = [];
  pointsMade = 0;
  /** The frame that `print` looks at, counted from the innermost. */
  selected = 0;
  /** Where a bare `list` goes on from. */
  listing: { readonly file: string; readonly line: number } | undefined;
  /** The program's, once it has reached its end. */
  status = 0;
  isOver = false;
  private lastShown: { readonly entered: number; readonly block: number } | undefined;

  constructor(
    readonly timeline: Timeline,
    readonly user: User,
    /** The text of each file, by name. */
    readonly sources: Texts,
  ) {}

  get frame(): Frame | undefined {
    return this.timeline.frames.at(-1 - this.selected);
  }

  needFrame(): Frame {
    if (this.frame) return this.frame;
    throw new Refusal("no function is running; 'run' starts again, and 'reverse-step' goes back");
  }

  /** The function in which a bare block or line is looked for. */
  get here(): DefinedFunction {
    const { functions } = this.timeline.machine.program;
    return this.frame?.routine.defined ?? functions.find(({ name }) => name === 'main') ?? functions[0];
  }

  /** Goes back to before the first operation for a fresh run, which shows its output anew. */
  *restart(): Script {
    this.timeline.forgetOutput();
    this.lastShown = undefined;
    if (this.timeline.step > 0 || this.timeline.outcome) yield 'restart';
  }

  /** `remark` can add a line about a goal that was reached. */
  *forward(isGoal: () => boolean, remark?: () => string | undefined): Script {
    const { timeline } = this;
    if (timeline.outcome) {
      const state = timeline.outcome.fault ? "can't go on past its fault" : 'has ended';
      throw new Refusal(`the program ${state}; 'run' starts again, and 'reverse-step' goes back`);
    }
    let reasons = NOTHING;
    this.resetWatches();
    yield () => {
      const changes = this.changes();
      const reached = this.reached();
      reasons = changes === NOTHING ? reached : [...changes, ...reached];
      return reasons.length > 0 || isGoal();
    };
    const line = this.isAtEnd() || !isGoal() ? undefined : remark?.();
    this.showStop(line === undefined ? reasons : [...reasons, line]);
  }

  /** Replays the run up to here to find the last stop on the way, and then again to get there. */
  *backward(isGoal: () => boolean): Script {
    const { timeline } = this;
    const now = timeline.step;
    if (now <= 0) throw new Refusal('this is the start of the run');
    let last = { step: 0, reasons: ['Reached the start of the run.'] as readonly string[] };
    const scan = (): boolean => {
      // Going back, a watchpoint stops before the operation that makes the change.
      const changes = this.changes();
      const step = timeline.step - 1;
      if (changes.length > 0) last = { step, reasons: changes };
      if (timeline.step === now) return true;
      const reached = this.reached();
      if (reached.length > 0 || isGoal()) last = { step: timeline.step, reasons: reached };
      return false;
    };
    yield 'restart';
    this.resetWatches();
    if (!scan()) yield scan;
    if (!this.isInterrupted()) {
      yield 'restart';
      if (last.step > 0) yield () => timeline.step === last.step;
    }
    this.showStop(this.isInterrupted() ? NOTHING : last.reasons);
  }

  /** The breakpoints at the operation that is about to run. */
  reached(): readonly string[] {
    let reached = NOTHING;
    for (const point of this.breakpoints) {
      if (point.isReached(this.timeline)) reached = [...reached, `Reached breakpoint ${point.number}.`];
    }
    return reached;
  }

  showStop(reasons: readonly string[]): void {
    const { timeline, user } = this;
    const { outcome } = timeline;
    const frame = timeline.frames.at(-1);
    this.selected = 0;
    this.listing = undefined;
    if (outcome) {
      this.status = user.conclude(outcome);
      this.lastShown = undefined;
      const { fault } = outcome;
      user.say(
        fault ? `Stopped at the fault.${adviceFor(fault, frame)}` : `The program exited with status ${this.status}.`,
      );
      return;
    }
    for (const reason of timeline.isInterrupted ? ['Interrupted.'] : reasons) user.say(reason);
    if (frame === undefined) return;
    const { entered, operation, routine } = frame;
    const hasMoved = this.lastShown?.entered !== entered || this.lastShown.block !== operation.block;
    if (hasMoved || reasons.length > 0 || timeline.isInterrupted) user.say(showLocation(routine.defined, operation));
    this.lastShown = { entered, block: operation.block };
    this.showOperationOf(frame);
  }

  showOperationOf({ operation }: Frame): void {
    this.user.say(`${operation.source.line} | ${showOperation(operation)}`);
  }

  // These two change at each `yield`, which the type checker can't see in a field.
  private isAtEnd(): boolean {
    return this.timeline.outcome !== undefined;
  }

  private isInterrupted(): boolean {
    return this.timeline.isInterrupted;
  }

  private resetWatches(): void {
    for (const point of this.watchpoints) point.reset(this.timeline);
  }

  private changes(): readonly string[] {
    const { timeline } = this;
    let lines = NOTHING;
    for (const point of this.watchpoints) {
      const change = point.change(timeline);
      if (change === undefined || timeline.previous === undefined) continue;
      const { frame, operation } = timeline.previous;
      const at = showLine(frame.routine.defined.site.file, operation.source.line);
      lines = [...lines, `${point.describe()} changes at ${at}`, `  from ${change.before}`, `  to   ${change.after}`];
    }
    return lines;
  }
}

/** Says how to get from the use of dead memory to its death. */
function adviceFor({ code }: Fault, frame: Frame | undefined): string {
  if (frame === undefined || (code !== 'use-after-free' && code !== 'use-after-scope')) return '';
  const { operation } = frame;
  const { isPlace, source } = operation.source.opcode === 'store' ? operation.operands[0] : operation;
  if (!isPlace || source.result === undefined) return '';
  const death = code === 'use-after-free' ? 'the free' : 'the end of the scope';
  return ` To go back to ${death}: 'watch ${showName(source.result)}', then 'reverse-continue'.`;
}
