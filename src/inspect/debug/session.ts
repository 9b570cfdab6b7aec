// A debugging session: the one API behind the terminal, the debug adapter and the playground.
//
// It takes and gives the plain data of data.ts, prints nothing, and never waits. A move runs in slices of a few
// milliseconds, so a shell on one thread can take its user's messages in between:
//
//   const session = new Session(modules, { args, streams });      // stands before the first operation
//   session.addBreakpoint({ location: { file: 'prog.g', line: 45 }, condition: 'i == 3' });
//   session.begin({ kind: 'continue' });
//   let state = session.advance();
//   while (typeof state === 'string') {                           // 'running', or 'reading' if no input is there yet
//     await takeMessages();                                       // which may call session.pause()
//     state = session.advance();
//   }
//   show(state, session.stack(), session.variables('locals'));    // session.parts(id) opens a value
//
// A request that can't be met throws a `Refusal`, whose message is for the user, and changes nothing.
// Output that the program has written once is not written again when a move goes back and then forward.

import type { DefinedFunction } from '../../lower/program.js';
import { brief } from '../../mir/wording.js';
import type { Texts } from '../../report/texts.js';
import type { VerifiedModule } from '../../verify/verified.js';
import { ownFunctions, spanOfOperation, startsLine } from '../statements.js';
import { BRIEFLY, ValuePrinter } from '../value-printer.js';
import { isCall } from '../values.js';
import { showOperation, sourceText } from '../wording.js';
import type {
  BreakpointInfo,
  BreakpointRequest,
  Format,
  History,
  Move,
  Place,
  Point,
  Scope,
  ShownValue,
  StackFrame,
  Stop,
} from './data.js';
import { filesOf, findFile, findTarget, locationAt, targetAt, targetAtLine } from './locations.js';
import { Moves, plainStop } from './moves.js';
import { Points, type Watched } from './points.js';
import { Refusal } from './refusal.js';
import { type Frame, frameAt, type Progress, type Slices, Timeline, type TimelineOptions } from './timeline.js';
import { deadPlaceOf, Variables } from './variables.js';

export interface SessionOptions extends TimelineOptions {
  /** Lets the session name a place by its source. */
  readonly texts?: Texts;
}

export class Session {
  private readonly timeline: Timeline;
  private readonly points: Points;
  private readonly places: Watched[] = [];
  private values: Variables;
  private move: Slices<Stop> | undefined;
  private lastStop: Stop;

  /** Throws a `StartError` if the program can't start. */
  constructor(
    modules: readonly VerifiedModule[],
    private readonly options: SessionOptions,
  ) {
    this.timeline = new Timeline(modules, options);
    this.points = new Points(this.timeline);
    this.values = new Variables(this.timeline);
    this.lastStop = this.arrive(plainStop('start'));
  }

  /** Gives the run's memory back. */
  close(): void {
    this.timeline.close();
  }

  // Moving

  /** Where the last move ended. */
  get stop(): Stop {
    return this.lastStop;
  }

  get isMoving(): boolean {
    return this.move !== undefined;
  }

  /** Starts a move, which `advance` then carries out. */
  begin(move: Move): void {
    if (this.move) throw new Refusal('the program is running');
    this.move = new Moves(this.timeline, this.points).plan(move);
  }

  /** Runs one slice of the move. Gives its stop once it is over. */
  advance(): Stop | Progress {
    const slice = this.move?.next();
    if (slice === undefined) return this.lastStop;
    return slice.done ? this.arrive(slice.value) : slice.value;
  }

  /** Ends the move where it has got to. For a move back, that can be anywhere before the place that it came from. */
  pause(): Stop {
    return this.move ? this.arrive(plainStop('pause')) : this.lastStop;
  }

  private arrive(stop: Stop): Stop {
    const { timeline, points } = this;
    const { outcome } = timeline;
    this.move = undefined;
    this.values = new Variables(timeline);
    if (outcome) {
      const deadPlace = outcome.fault ? this.deadPlace() : undefined;
      return (this.lastStop = { ...plainStop(outcome.fault ? 'fault' : 'exit'), outcome, deadPlace });
    }
    const wasHit = (number: number): boolean => stop.hits.some(({ breakpoint }) => breakpoint === number);
    points.remove((point) => point.kind === 'breakpoint' && point.isTemporary && wasHit(point.number));
    return (this.lastStop = stop);
  }

  private deadPlace(): Place | undefined {
    const frame = this.timeline.frames.at(-1);
    const dead = frame && deadPlaceOf(this.timeline.machine, frame);
    if (frame === undefined || dead === undefined) return undefined;
    const { place, operation } = dead;
    const span = spanOfOperation(frame.routine.defined, operation);
    const text = frame.hasSource ? this.options.texts && sourceText(this.options.texts, span) : operation.source.result;
    return this.keep({
      name: text === undefined ? 'the place of the fault' : isCall(frame.operation) ? `*${text}` : text,
      place,
    });
  }

  // Breakpoints and watchpoints. They may be changed during a move.

  /** The files in which a breakpoint can be set. */
  files(): string[] {
    return filesOf(this.timeline.machine.program);
  }

  listPoints(): Point[] {
    return this.points.list();
  }

  addBreakpoint(request: BreakpointRequest): BreakpointInfo {
    const { location, frame = 0 } = request;
    const { program } = this.timeline.machine;
    const target =
      location === undefined
        ? targetAt(this.functionOf(frame), frameAt(this.timeline, frame).operation)
        : typeof location === 'string'
          ? findTarget(location, program, this.functionOf(frame))
          : targetAtLine(program, location.file, location.line);
    return this.points.addBreakpoint(target, request);
  }

  /** Where a shown value lives. */
  placeOf(valueId: number): Place {
    return this.keep(this.values.watched(valueId));
  }

  /** Stops when the place gets another value, is allocated or freed, or enters or leaves its scope. */
  addWatchpoint(placeId: number): Point {
    const watched = placeId >= 0 ? this.places.at(placeId) : undefined;
    if (watched === undefined) throw new Refusal('that place belongs to another session');
    return this.points.addWatchpoint(watched);
  }

  /** Removes the breakpoints and watchpoints of these numbers. */
  removePoints(numbers: readonly number[]): void {
    this.points.remove(({ number }) => numbers.includes(number));
  }

  private keep(watched: Watched): Place {
    return { id: this.places.push(watched) - 1, name: watched.name };
  }

  // Looking at the stopped program. Frames are numbered from 0, which is the innermost.

  /** The number of calls in progress. It is 0 after the exit. */
  get depth(): number {
    return this.timeline.frames.length;
  }

  frame(number = 0): StackFrame {
    const frame = frameAt(this.timeline, number);
    const { entered, operation, routine, variables, hasSource } = frame;
    const { defined } = routine;
    const isUnderWay = number > 0 || this.timeline.outcome !== undefined;
    const location = locationAt(defined, operation);
    return {
      call: entered,
      location: isUnderWay ? { ...location, ...spanOfOperation(defined, operation) } : location,
      heading: new ValuePrinter(this.timeline.machine, BRIEFLY, { forSource: hasSource }).call(frame, variables),
      hasSource,
      startsLine: hasSource && !isUnderWay && startsLine(defined, operation),
      operation: showOperation(operation),
    };
  }

  stack(start = 0, count = 100): StackFrame[] {
    return Array.from({ length: Math.min(count, this.depth - start) }, (_, index) => this.frame(start + index));
  }

  variables(scope: Scope, frame = 0, format: Format = {}): ShownValue[] {
    if (scope === 'globals') return this.values.globals(this.frameIfAny(frame), format);
    return this.values.inScope(scope, frameAt(this.timeline, frame), format);
  }

  /** The members or elements of a shown value, or of what it points to. */
  parts(valueId: number, start = 0, count = 1000, format: Format = {}): ShownValue[] {
    return this.values.parts(valueId, start, count, format);
  }

  evaluate(expression: string, frame = 0, format: Format = {}): ShownValue {
    return this.values.evaluate(expression.trim(), this.frameIfAny(frame), format);
  }

  history(valueId: number): History | undefined {
    return this.values.history(valueId);
  }

  /** The line that a location names, or with none, where the frame stands. A line needn't have any code. */
  lineOf(location: string | undefined, frame = 0): { readonly file: string; readonly line: number } {
    const { program } = this.timeline.machine;
    const here = this.functionOf(frame);
    if (location === undefined) return this.depth > 0 ? this.frame(frame).location : here.site;
    const typed = /^(?:(.+):)?(\d+)$/.exec(location);
    if (typed) return { file: findFile(program, typed.at(1) ?? here.site.file), line: Number(typed[2]) };
    const target = findTarget(location, program, here);
    if (target.kind === 'call') throw new Refusal(`no file defines ${brief(target.name)}`);
    return spanOfOperation(target.defined, target.operation);
  }

  private frameIfAny(number: number): Frame | undefined {
    return this.depth > 0 ? frameAt(this.timeline, number) : undefined;
  }

  /** The function in which a bare block or line is looked for. */
  private functionOf(frame: number): DefinedFunction {
    const functions = ownFunctions(this.timeline.machine.program);
    return this.frameIfAny(frame)?.routine.defined ?? functions.find(({ name }) => name === 'main') ?? functions[0];
  }
}
