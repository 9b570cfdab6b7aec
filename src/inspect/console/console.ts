// The debugger as gdb's users know it: what it remembers between commands, and how it words a stop.

import type { Location, Outcome } from '../../host/outcome.js';
import { decodeText } from '../../mir/bytes.js';
import type { Texts } from '../../report/texts.js';
import type { Move, Point, Radix, StackFrame, Stop } from '../debug/data.js';
import { Refusal } from '../debug/refusal.js';
import type { Session } from '../debug/session.js';
import { showLine, showName, showText } from '../wording.js';

export interface Screen {
  say(line: string): void;
  complain(message: string): void;
  /** Shows a run's fault or leaks, and gives its exit status. */
  conclude(outcome: Outcome): number;
}

export interface Display {
  readonly number: number;
  readonly expression: string;
  readonly radix: Radix | undefined;
}

export class DebugConsole {
  /** The frame that `print` looks at. */
  selected = 0;
  /** Where a bare `list` goes on from. */
  listing: { readonly file: string; readonly line: number } | undefined;
  displays: Display[] = [];
  displaysMade = 0;
  /** The program's, once it has reached its end. */
  status = 0;
  isOver = false;
  private move: Move = { kind: 'start' };
  private lastShown: StackFrame | undefined;

  constructor(
    readonly session: Session,
    readonly screen: Screen,
    readonly texts: Texts,
  ) {}

  /** The shell then advances the session, and calls `showStop`. */
  begin(move: Move): void {
    this.session.begin(move);
    this.move = move;
    if (move.kind === 'start' || move.kind === 'run') this.lastShown = undefined;
  }

  showStop(): void {
    const { session, screen, lastShown } = this;
    const { stop } = session;
    this.selected = 0;
    this.listing = this.lastShown = undefined;
    if (stop.outcome) {
      this.status = screen.conclude(stop.outcome);
      screen.say(
        stop.outcome.fault
          ? `Stopped at the fault.${this.advice(stop)}`
          : `The program exited with status ${this.status}.`,
      );
      return;
    }
    const reasons = this.reasonsFor(stop);
    for (const reason of reasons) screen.say(reason);
    const frame = (this.lastShown = session.frame());
    const hasMoved = lastShown?.call !== frame.call || lastShown.location.block !== frame.location.block;
    if (hasMoved || reasons.length > 0) {
      screen.say(frame.hasSource ? `${frame.heading} at ${showLine(frame.location)}` : showLocation(frame.location));
    }
    this.showCode(frame, 'byOperation' in this.move && this.move.byOperation === true);
    for (const display of this.displays) this.showDisplay(display);
  }

  /** The frame's operation or its line of source, marked where the run stands within that line. */
  showCode({ location, hasSource, startsLine, operation }: StackFrame, withOperation = false): void {
    const { file, line, column, endLine, endColumn = column } = location;
    if (!hasSource) return this.screen.say(`${line} | ${operation}`);
    const bytes = this.texts.line(file, line);
    if (bytes === undefined) return this.screen.say(`${line} | (${showName(file)} can't be read) ${operation}`);
    const characters = Array.from(decodeText(bytes).trimEnd());
    const [before, marked] = [
      [0, column - 1],
      [column - 1, endLine === line ? endColumn - 1 : undefined],
    ].map((ends) => showText(characters.slice(...ends).join('')));
    const text = showText(characters.join(''));
    const margin = ' '.repeat(String(line).length);
    this.screen.say(`${line} | ${text}`);
    if ((withOperation || !startsLine) && marked !== text.trim() && before.length < text.length) {
      this.screen.say(
        `${margin} | ${' '.repeat(before.length)}${'^'.repeat(Math.min(marked.length, text.length - before.length))}`,
      );
    }
    if (withOperation) this.screen.say(`${margin} = ${operation}`);
  }

  /** One that has no value here is left out, and gives its reason. */
  showDisplay({ number, expression, radix }: Display): string | undefined {
    try {
      const { name, text } = this.session.evaluate(expression, this.selected, { radix });
      this.screen.say(`${number}: ${name} = ${text}`);
      return undefined;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return error.message;
    }
  }

  private reasonsFor({ reason, changes, hits, returned }: Stop): string[] {
    if (reason === 'pause') return ['Interrupted.'];
    if (reason === 'start') return this.move.kind === 'start' ? [] : ['Reached the start of the run.'];
    return [
      ...changes.flatMap(({ watchpoint, name, location, before, after }) => [
        `Watchpoint ${watchpoint}: ${showName(name)} changes at ${showLine(location)}`,
        `  from ${before}`,
        `  to   ${after}`,
      ]),
      ...hits.map(({ breakpoint, problem }) => {
        const aside = problem === undefined ? '' : `, whose condition has no value: ${showText(problem)}`;
        return `Reached breakpoint ${breakpoint}${aside}.`;
      }),
      ...(returned === undefined ? [] : [`Returned ${returned}`]),
    ];
  }

  /** Says how to get from the use of dead memory to its death. */
  private advice({ outcome, deadPlace }: Stop): string {
    if (deadPlace === undefined) return '';
    const death = outcome?.fault?.code === 'use-after-scope' ? 'the end of the scope' : 'the free';
    // Source may have effects or macros in the expression, which a bare `watch` needn't evaluate.
    const isTemporary = !this.session.frame().hasSource && /^_\d+$/.test(deadPlace.name);
    return ` To go back to ${death}: '${isTemporary ? `watch ${deadPlace.name}` : 'watch'}', then 'reverse-continue'.`;
  }
}

/** Such as `main at list.g:12`, or `main, BB0 at list.mir:12`. */
function showLocation(location: Location): string {
  const { function: name = '', block } = location;
  return `${showName(name)}${block === undefined ? '' : `, ${showName(block)}`} at ${showLine(location)}`;
}

export function showPoint(point: Point): string {
  if (point.kind === 'watchpoint') return `Watchpoint ${point.number}: ${showName(point.name)}`;
  const { number, at, condition, isTemporary } = point;
  const where = 'callee' in at ? `each call of ${showName(at.callee)}` : showLocation(at);
  const when = condition === undefined ? '' : ` if ${showText(condition)}`;
  return `${isTemporary ? 'Temporary breakpoint' : 'Breakpoint'} ${number}: ${where}${when}`;
}
