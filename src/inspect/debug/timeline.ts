// Moves through a run in both directions, for a script that says where to stop.
//
// The interpreter calls us before each operation, so going on means returning to it. A script is therefore a generator,
// which yields a condition and is resumed when that holds. Going back means running again from the start: a run depends
// only on its input, which is recorded, and output that has been shown once is muted.

import type { Outcome } from '../../host/outcome.js';
import { type Recording, replaying, type Streams } from '../../host/streams.js';
import { OPCODES } from '../../mir/opcodes.js';
import type { TypedOperation, Variable, VerifiedModule } from '../../verify/verified.js';
import type { Machine, Observer } from '../../vm/machine.js';
import { type RunOptions, runModules } from '../../vm/run.js';
import type { Call } from '../values.js';

/** Go on until this holds before some operation, or go back to before the first. */
export type Move = (() => boolean) | 'restart';
export type Script<Result = void> = Generator<Move, Result, void>;

export interface Frame extends Call {
  /** The step of its first operation, which tells it from every other call of the run. */
  readonly entered: number;
  /** The one that is about to run or, in a caller, the call. */
  operation: TypedOperation;
  /** Those in scope, by name. */
  readonly variables: Map<string, Variable>;
}

export interface Surroundings {
  /** Like that of `Streams`, but gives nothing if the user interrupts the wait. */
  read(buffer: Uint8Array): number | undefined;
  write: Streams['write'];
  /** Whether the user has pressed Ctrl-C since this was last asked. */
  takeInterrupt(): boolean;
}

export type ProgramOptions = Pick<RunOptions, 'args' | 'entry' | 'maxSteps' | 'maxDepth' | 'maxMemory'>;

const STEPS_BETWEEN_POLLS = 1024;

/** Thrown through the interpreter to drop the run. */
class Abandon extends Error {}

export class Timeline {
  /** How many operations have run. At a fault, the faulting one is not among them. */
  step = 0;
  /** Outermost first. It is empty once the program has ended without a fault. */
  readonly frames: Frame[] = [];
  /** The operation that ran last. */
  previous: { readonly operation: TypedOperation; readonly frame: Frame } | undefined;
  /** Set while the run stands at its end. */
  outcome: Outcome | undefined;
  /** The last move stopped because of Ctrl-C. */
  isInterrupted = false;
  private running: Machine | undefined;
  private script: Script | undefined;
  private shouldStop = (): boolean => true;
  private readonly recording: Recording = { input: [], writes: 0, room: Infinity };

  constructor(
    private readonly modules: readonly VerifiedModule[],
    private readonly options: ProgramOptions,
    private readonly surroundings: Surroundings,
  ) {}

  get machine(): Machine {
    if (this.running === undefined) throw new Error('no run has begun');
    return this.running;
  }

  /** Starts the script before the first operation, and returns when it does. */
  play(script: Script): void {
    const inspector = {
      probes: 'operations',
      attach: (machine: Machine) => this.attach(machine),
      finish: (outcome: Outcome) => this.finish(outcome),
    } as const;
    for (this.script = script; !this.isDone();) {
      try {
        runModules(this.modules, { ...this.options, streams: this.replayedStreams(), inspector });
      } catch (error) {
        if (!(error instanceof Abandon)) throw error;
      }
    }
  }

  /** Lets the next pass over the program show its output again. */
  forgetOutput(): void {
    this.recording.writes = 0;
  }

  private isDone(): boolean {
    return this.script === undefined;
  }

  private attach(machine: Machine): Observer {
    const { frames } = this;
    this.running = machine;
    this.step = -1;
    frames.length = 0;
    this.outcome = this.previous = undefined;
    return (operation, routine, depth) => {
      this.complete();
      if (depth > frames.length) {
        const variables = new Map<string, Variable>();
        for (const parameter of routine.defined.source.parameters) variables.set(parameter.name, parameter);
        frames.push({ routine, frame: machine.frame, entered: this.step, operation, variables });
      }
      if (depth < frames.length) frames.pop();
      frames[depth - 1].operation = operation;
      if (this.shouldStop()) return this.resume();
      if (this.step % STEPS_BETWEEN_POLLS !== 0 || !this.surroundings.takeInterrupt()) return;
      this.isInterrupted = true;
      this.resume();
    };
  }

  /** Notes that the innermost frame's operation has run, or has entered its callee. */
  private complete(): void {
    const frame = this.frames.at(-1);
    this.step++;
    if (frame === undefined) return;
    const { operation } = frame;
    const { source, variable } = operation;
    this.previous = { operation, frame };
    if (variable === undefined || OPCODES[source.opcode].family !== 'scope') return;
    if (source.opcode === 'declare') frame.variables.set(variable.name, variable);
    else frame.variables.delete(variable.name);
  }

  private finish(outcome: Outcome): void {
    this.outcome = outcome;
    if (outcome.fault === null) {
      this.complete();
      this.frames.length = 0;
    }
    // No move forward leads anywhere from here, and `resume` throws at any other.
    for (;;) this.resume();
  }

  private resume(): void {
    const next = this.script?.next();
    this.isInterrupted = false;
    if (next === undefined || next.done) this.script = undefined;
    else this.shouldStop = next.value === 'restart' ? () => true : next.value;
    if (this.isDone() || next?.value === 'restart') throw new Abandon();
  }

  private replayedStreams(): Streams {
    const { surroundings } = this;
    return replaying(this.recording, {
      read: (buffer) => surroundings.read(buffer) ?? this.backOutOfRead(),
      write: surroundings.write,
    });
  }

  /** A run can't stop within an operation, so it is replayed up to the call that reads. */
  private backOutOfRead(): never {
    const { step } = this;
    this.isInterrupted = true;
    this.shouldStop = () => this.step === step;
    throw new Abandon();
  }
}
