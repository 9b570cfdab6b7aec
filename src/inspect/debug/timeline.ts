// One run of a program, which can be held before any operation and started over.
//
// The interpreter calls us before each operation, and we hold the run by throwing through it. Going back means running
// again from the start: a run depends only on what its host answers, which is recorded.

import type { FileSystem } from '../../host/host.js';
import type { Outcome } from '../../host/outcome.js';
import { newRecording, withRecording } from '../../host/recording.js';
import type { Streams } from '../../host/streams.js';
import type { TypedOperation, Variable, VerifiedModule } from '../../verify/verified.js';
import type { Machine, Observer } from '../../vm/machine.js';
import { type Executable, type Inspector, prepare, type Run, type RunOptions, startRun } from '../../vm/run.js';
import { hasSource } from '../statements.js';
import { type Call, isReturn } from '../values.js';
import { NotRunning, Refusal } from './refusal.js';

export interface Frame extends Call {
  /** The step of its first operation, which tells it from every other call of the run. */
  readonly entered: number;
  readonly hasSource: boolean;
  /** The one that is about to run or, in a caller, the call. */
  operation: TypedOperation;
  /** Those in scope, by name. */
  readonly variables: Map<string, Variable>;
}

export interface TimelineOptions extends Pick<RunOptions, 'args' | 'entry' | 'maxSteps' | 'maxDepth' | 'maxMemory'> {
  readonly streams: {
    /** Never waits. Gives the count, 0 at the end of the input, or nothing if there is none yet. */
    read(buffer: Uint8Array): number | undefined;
    readonly write: Streams['write'];
  };
  /** Each request reaches it once, however often the run is repeated. */
  readonly files?: FileSystem;
}

/** Why a move has yet to stop: its slice of operations is used up, or the program waits for input. */
export type Progress = 'running' | 'reading';
export type Slices<Result = void> = Generator<Progress, Result, void>;

/** A few milliseconds. */
const OPERATIONS_PER_SLICE = 32_768;

/** Thrown through the interpreter. There is only one, since making an error costs as much as many operations. */
const HOLD = new Error('the debugger holds the run');

export class Timeline {
  /** How many operations have run. At a fault, the faulting one is not among them. */
  step = -1;
  /** Outermost first. It is empty once the program has ended without a fault. */
  readonly frames: Frame[] = [];
  /** The operation that ran last, and its call. */
  lastOperation: TypedOperation | undefined;
  lastFrame: Frame | undefined;
  /** Set while the run stands at its end. */
  outcome: Outcome | undefined;
  private readonly inspector: Inspector = { probes: 'operations', attach: () => this.observe, finish: () => undefined };
  private readonly executable: Executable;
  private readonly recording = newRecording();
  private run: Run;
  private isThere = (): boolean => true;
  private held: Progress | 'there' = 'there';
  /** A run that is held at a probe repeats the probe when it goes on. */
  private repeatsProbe = false;

  /** Stands before the first operation. Throws a `StartError` if the program can't start. */
  constructor(
    readonly modules: readonly VerifiedModule[],
    private readonly options: TimelineOptions,
  ) {
    this.executable = prepare(modules, { maxSteps: options.maxSteps, inspector: this.inspector });
    this.run = this.newRun();
    this.resume();
  }

  get machine(): Machine {
    return this.run.machine;
  }

  /** Goes back to before the first operation. */
  restart(): void {
    this.run.close();
    this.step = -1;
    this.frames.length = 0;
    this.outcome = this.lastOperation = this.lastFrame = undefined;
    this.isThere = () => true;
    this.repeatsProbe = false;
    this.run = this.newRun();
    this.resume();
  }

  /** Lets the next pass over the program show its output again. */
  forgetOutput(): void {
    this.recording.written = 0;
  }

  /** Runs at least one operation, and on until the condition holds before some operation, or to the end. */
  *runUntil(isThere: () => boolean): Slices {
    this.isThere = isThere;
    for (let held = this.resume(); held !== 'there'; held = this.resume()) yield held;
  }

  close(): void {
    this.run.close();
  }

  private newRun(): Run {
    const { options, inspector, recording } = this;
    const read = (buffer: Uint8Array): number => options.streams.read(buffer) ?? this.hold('reading');
    const host = withRecording(recording, { streams: { read, write: options.streams.write }, files: options.files });
    return startRun(this.executable, { ...options, ...host, inspector, recording });
  }

  private resume(): Progress | 'there' {
    try {
      this.outcome ??= this.finish(this.run.resume());
      return 'there';
    } catch (error) {
      if (error !== HOLD) throw error;
      return this.held;
    }
  }

  private hold(why: Progress | 'there'): never {
    this.held = why;
    this.repeatsProbe = why !== 'reading';
    throw HOLD;
  }

  private readonly observe: Observer = (operation, routine, depth) => {
    if (this.repeatsProbe) {
      this.repeatsProbe = false;
      return;
    }
    const { frames } = this;
    this.complete();
    if (frames.length === depth) frames[depth - 1].operation = operation;
    else {
      const { defined } = routine;
      const variables = new Map(defined.source.parameters.map((parameter) => [parameter.name, parameter]));
      const { frame } = this.machine;
      frames.push({ routine, frame, entered: this.step, hasSource: hasSource(defined), operation, variables });
    }
    if (this.isThere()) this.hold('there');
    if (this.step % OPERATIONS_PER_SLICE === 0) this.hold('running');
  };

  /** Notes that the innermost frame's operation has run, or has entered its callee. */
  private complete(): void {
    const frame = this.frames.at(-1);
    this.step++;
    if (frame === undefined) return;
    const { operation } = frame;
    const { variable } = operation;
    const { opcode } = operation.source;
    this.lastOperation = operation;
    this.lastFrame = frame;
    if (isReturn(operation)) this.frames.pop();
    else if (variable && opcode === 'declare') frame.variables.set(variable.name, variable);
    else if (variable && opcode === 'undeclare') frame.variables.delete(variable.name);
  }

  private finish(outcome: Outcome): Outcome {
    if (outcome.fault === null) {
      this.complete();
      this.frames.length = 0;
    }
    return outcome;
  }
}

/** The frame of that number, counted from the innermost. */
export function frameAt({ frames }: Timeline, number: number): Frame {
  if (frames.length === 0) throw new NotRunning('no function is running');
  if (number >= 0 && number < frames.length) return frames[frames.length - 1 - number];
  throw new Refusal(`there is no frame ${number}; they go from 0 to ${frames.length - 1}`);
}
