// Runs verified modules on the VM, from linking to the outcome.

import { type EntryCall, findEntry, findMain } from '../lower/entry.js';
import { lower } from '../lower/lower.js';
import { constant, scalarOf } from '../lower/operands.js';
import { FAULT_STATUS, type Outcome } from '../host/outcome.js';
import type { Streams } from '../host/streams.js';
import type { Program } from '../lower/program.js';
import { encodeText } from '../mir/bytes.js';
import { LIMITS } from '../mir/limits.js';
import type { VerifiedModule } from '../verify/verified.js';
import { pointerBits, readCell, writeCell } from './cells.js';
import { Tier, type TierOptions } from './compiled/tier.js';
import { encode } from './interpreter/encode.js';
import { createInterpreter, type Interpret } from './interpreter/interpreter.js';
import { showValue } from './library/functions.js';
import type { HostFunction } from './library/host.js';
import { Machine, type Observer } from './machine.js';
import { giveBackArena, STACK_START, takeArena } from './memory/arena.js';
import { faultOf, leaksOf } from './report.js';
import { CELL, FIRST_ARGUMENT, layOutRoutine, NO_CALLER, RESULT, type Routine } from './routine.js';
import { Exit, Trap } from './trap.js';

export const ENGINES = ['auto', 'interp', 'compiled'] as const;
export type Engine = (typeof ENGINES)[number];

/** Watches a run, which then stays in the interpreter. */
export interface Inspector {
  readonly probes: 'blocks' | 'operations';
  attach(machine: Machine): Observer;
  /** The run is over, but its memory is still there. */
  finish(outcome: Outcome, machine: Machine): void;
}

export interface RunOptions extends TierOptions {
  readonly engine?: Engine;
  readonly streams: Streams;
  /** For `main`, what follows `argv[0]`. For an entry, its arguments as literals. */
  readonly args?: readonly string[];
  /** A function to call in place of `main`. Its result is printed. */
  readonly entry?: string;
  readonly maxSteps?: number;
  readonly maxDepth?: number;
  readonly maxMemory?: number;
  readonly host?: ReadonlyMap<string, HostFunction>;
  readonly inspector?: Inspector;
}

/** A program that is ready for the VM. Runs don't change it. */
export interface Executable {
  readonly program: Program;
  readonly routines: readonly Routine[];
}

/** Throws a `StartError` if the program can't start. */
export function runModules(modules: readonly VerifiedModule[], options: RunOptions): Outcome {
  return runExecutable(prepare(modules, options), options);
}

/** Each run of the result must have these same options. Throws a `StartError` if the modules don't link. */
export function prepare(
  modules: readonly VerifiedModule[],
  { maxSteps = Infinity, inspector, host }: Pick<RunOptions, 'maxSteps' | 'inspector' | 'host'>,
): Executable {
  const program = lower(modules, {
    tracksInitialization: true,
    countsSteps: maxSteps !== Infinity,
    probes: inspector?.probes,
    hostFunctions: new Set(host?.keys()),
  });
  return { program, routines: program.functions.map(layOutRoutine) };
}

export function runExecutable({ program, routines }: Executable, options: RunOptions): Outcome {
  const { streams, args = [], entry, host = new Map<string, HostFunction>(), inspector } = options;
  const { maxSteps = Infinity, maxDepth = LIMITS.defaultMaxDepth, maxMemory = LIMITS.defaultMaxMemory } = options;
  const call = entry === undefined ? { callee: findMain(program), args: undefined } : findEntry(program, entry, args);
  const argv = [program.name, ...args].map(encodeText);
  const machine = new Machine(program, routines, takeArena(), { argv, streams, host, maxSteps, maxDepth, maxMemory });
  const tier = tierFor(machine, options);
  try {
    const observer = inspector?.attach(machine);
    const interpret = createInterpreter(machine, encode(routines, tier !== undefined), tier);
    if (tier) tier.interpret = interpret;
    const outcome = runToEnd(machine, interpret, call.callee, call.args, observer);
    inspector?.finish(outcome, machine);
    return outcome;
  } finally {
    machine.isOver = true;
    tier?.close();
    giveBackArena(machine.arena, machine.memory.release());
  }
}

/** Every run starts in the interpreter. `compiled` is the mixed mode in which every function is hot at once. */
function tierFor(machine: Machine, options: RunOptions): Tier | undefined {
  const { engine = 'auto', inspector, hotThreshold, log, stackBytes, onStackFull } = options;
  if (engine === 'interp' || inspector) return undefined;
  return new Tier(machine, { hotThreshold: engine === 'compiled' ? 0 : hotThreshold, log, stackBytes, onStackFull });
}

/** Without `args`, the callee is `main`. */
function runToEnd(
  machine: Machine,
  interpret: Interpret,
  callee: EntryCall['callee'],
  args: EntryCall['args'] | undefined,
  observer: Observer | undefined,
): Outcome {
  const { arena, memory, options } = machine;
  const frame = STACK_START;
  const mainArgs = [BigInt(options.argv.length), pointerBits(memory.statics.argvHandle, 0)];
  const passed = args ?? callee.body.parameters.map(({ type }, index) => constant(type, mainArgs[index]));
  arena.words[frame >> 2] = NO_CALLER;
  try {
    for (const { id } of machine.program.initializers) interpret(id, frame, 1);
    machine.observer = observer;
    passed.forEach(({ type, value }, index) => writeCell(arena, frame + FIRST_ARGUMENT + CELL * index, type, value));
    interpret(callee.id, frame, 1);
  } catch (stop) {
    machine.stoppedEarly = true;
    if (stop instanceof Exit) return { status: stop.status, fault: null, leaks: [] };
    if (stop instanceof Trap) return { status: FAULT_STATUS, fault: faultOf(stop, machine), leaks: [] };
    throw stop;
  }
  const type = scalarOf(callee.type.returns);
  const result = callee.type.returns.kind === 'void' ? undefined : readCell(arena, frame + RESULT, type);
  if (args && result !== undefined) machine.terminal.print(showValue(result, type));
  const status = args || result === undefined ? 0 : Number(BigInt.asUintN(8, BigInt(result)));
  return { status, fault: null, leaks: leaksOf(machine) };
}
