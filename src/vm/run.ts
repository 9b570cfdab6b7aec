// Runs verified modules on the VM, from linking to the outcome.

import type { Host } from '../host/host.js';
import type { Leak, Outcome } from '../host/outcome.js';
import { isComplete, newRecording, type Recording, replayOf, withRecording } from '../host/recording.js';
import { findEntry, findMain } from '../lower/entry.js';
import { lower, StartError } from '../lower/lower.js';
import type { Program } from '../lower/program.js';
import { encodeText } from '../mir/bytes.js';
import { LIMITS } from '../mir/limits.js';
import type { VerifiedModule } from '../verify/verified.js';
import type { TierOptions } from './compiled/tier.js';
import { type Ending, Execution } from './execution.js';
import { Life, Origins, SeenEnough } from './history.js';
import { bindExternal } from './library/externals.js';
import type { TerminalOptions } from './library/terminal.js';
import { Machine, type Observer } from './machine.js';
import { takeArena } from './memory/arena.js';
import { faultOf, hasHistory, Leaks } from './report.js';
import { layOutRoutine, type Routine } from './routine.js';

export const ENGINES = ['auto', 'interp', 'compiled'] as const;
export type Engine = (typeof ENGINES)[number];

/** Watches a run, which then stays in the interpreter. */
export interface Inspector {
  readonly probes: 'blocks' | 'operations';
  attach(machine: Machine): Observer;
  /** The run is over, but its memory is still there. */
  finish(outcome: Outcome, machine: Machine): void;
}

export interface RunOptions extends TierOptions, TerminalOptions {
  readonly engine?: Engine;
  /** For `main`, what follows `argv[0]`. For an entry, its arguments as literals. */
  readonly args?: readonly string[];
  /** A function to call in place of `main`. Its result is printed. */
  readonly entry?: string;
  readonly maxSteps?: number;
  readonly maxDepth?: number;
  readonly maxMemory?: number;
  readonly inspector?: Inspector;
  /** The recording that this host already makes, if it does. Otherwise the run makes its own. */
  readonly recording?: Recording;
  /** Spares the search for leaks, and the second run that finds their stacks. */
  readonly ignoresLeaks?: boolean;
}

/** A program that is ready for the VM. Runs don't change it. */
export interface Executable {
  readonly program: Program;
  readonly routines: readonly Routine[];
}

/** A run that can be paused. */
export interface Run {
  readonly machine: Machine;
  /** Runs to the end. What the inspector or the host throws passes through, and a further call goes on from there. */
  resume(): Outcome;
  /** Until this, the machine's memory is still there. */
  close(): void;
}

/** Throws a `StartError` if the program can't start. */
export function runModules(modules: readonly VerifiedModule[], options: RunOptions): Outcome {
  return runExecutable(prepare(modules, options), options);
}

/** Each run of the result must have these same options. Throws a `StartError` if the modules don't link. */
export function prepare(
  modules: readonly VerifiedModule[],
  options: Pick<RunOptions, 'maxSteps' | 'inspector' | 'functions'>,
): Executable {
  const { maxSteps = Infinity, inspector, functions } = options;
  const program = lower(modules, {
    tracksInitialization: true,
    countsSteps: maxSteps !== Infinity,
    probes: inspector?.probes,
    hostFunctions: new Set(functions?.keys()),
  });
  return { program, routines: program.functions.map(layOutRoutine) };
}

export function runExecutable(executable: Executable, options: RunOptions): Outcome {
  const run = new RecordedRun(executable, options, options.inspector !== undefined);
  try {
    const outcome = run.resume();
    options.inspector?.finish(outcome, run.machine);
    return outcome;
  } finally {
    run.close();
  }
}

/** It never calls the inspector's `finish`. */
export function startRun(executable: Executable, options: RunOptions): Run {
  return new RecordedRun(executable, options, true);
}

/** Repeats itself after a fault or a leak, for the stacks that history.ts collects. */
class RecordedRun implements Run {
  readonly machine: Machine;
  private readonly execution: Execution;
  private readonly recording: Recording;

  constructor(
    private readonly executable: Executable,
    private readonly options: RunOptions,
    /** Otherwise the repeat can have the first run's memory. */
    private readonly keepsMemory: boolean,
  ) {
    const { streams, files, functions, recording } = options;
    const host = { streams, files, functions };
    this.recording = recording ?? newRecording(LIMITS.replayedInputBytes);
    this.execution = this.start(recording ? host : withRecording(this.recording, host), options, options.inspector);
    this.machine = this.execution.machine;
  }

  resume(): Outcome {
    const { machine } = this;
    const ending = this.execution.resume();
    if (ending.trap) return { status: ending.status, fault: this.explain(ending.trap), leaks: [] };
    const leaks = machine.stoppedEarly || this.options.ignoresLeaks ? [] : this.findLeaks();
    return { status: ending.status, fault: null, leaks };
  }

  close(): void {
    this.execution.close();
  }

  private start(host: Host, { log, onStackFull }: TierOptions, observing?: Inspector): Execution {
    const { program, routines } = this.executable;
    const { engine = 'auto', args = [], entry, inspector, hotThreshold, stackBytes, compileQuickly } = this.options;
    const {
      maxSteps = Infinity,
      maxDepth = LIMITS.defaultMaxDepth,
      maxMemory = LIMITS.defaultMaxMemory,
      unbufferedWrites,
    } = this.options;
    const call = entry === undefined ? { callee: findMain(program) } : findEntry(program, entry, args);
    const argv = [program.name, ...args].map(encodeText);
    const settings = { ...host, argv, maxSteps, maxDepth, maxMemory, unbufferedWrites };
    const machine = new Machine(program, routines, takeArena(), settings, bindExternal);
    // Every run starts in the interpreter. `compiled` is the mixed mode in which every function is hot at once.
    const tiering = {
      hotThreshold: engine === 'compiled' ? 0 : hotThreshold,
      log,
      stackBytes,
      onStackFull,
      compileQuickly,
    };
    const isInterpreted = engine === 'interp' || inspector !== undefined;
    return new Execution(machine, call, isInterpreted ? undefined : tiering, observing?.attach(machine));
  }

  /** Gives nothing if the input was too much to keep, or there is no address space for a second machine. */
  private repeat<Result>(watch: (again: Execution) => Result): Result | undefined {
    if (!isComplete(this.recording)) return undefined;
    if (!this.keepsMemory) this.close();
    let again: Execution | undefined;
    try {
      return watch((again = this.start(replayOf(this.recording), {})));
    } catch (error) {
      if (error instanceof StartError) return undefined;
      throw error;
    } finally {
      again?.close();
    }
  }

  private explain(trap: NonNullable<Ending['trap']>): Outcome['fault'] {
    const fault = faultOf(trap, this.machine);
    if (!hasHistory(trap, this.machine)) return fault;
    const explained = this.repeat((again) => {
      const life = (again.machine.memory.allocations.watcher = new Life(again.machine, trap.handle ?? 0));
      const second = again.resume().trap;
      // A program that branches on a pointer's bytes may go another way in a smaller arena.
      return second && second.handle === trap.handle ? faultOf(second, again.machine, life) : undefined;
    });
    return explained ?? fault;
  }

  private findLeaks(): Leak[] {
    const leaks = new Leaks(this.machine);
    if (leaks.watched.length === 0) return [];
    const stacks = this.repeat((again) => {
      const origins = (again.machine.memory.allocations.watcher = new Origins(again.machine, leaks.watched));
      try {
        again.resume();
      } catch (stop) {
        if (!(stop instanceof SeenEnough)) throw stop;
      }
      return origins.stacks;
    });
    return leaks.report(stacks);
  }
}
