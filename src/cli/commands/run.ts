// `gyoji-vm run`: verifies, links and runs a program on this process's own streams.

import { resolve } from 'node:path';
import { StartError } from '../../lower/lower.js';
import type { Outcome } from '../../host/outcome.js';
import { type LeakPolicy, outcomeDiagnostics, withLeakPolicy } from '../../report/outcome.js';
import type { VerifiedModule } from '../../verify/verified.js';
import { shareNextArena } from '../../vm/memory/arena.js';
import { type Engine, type Inspector, runModules } from '../../vm/run.js';
import type { Invocation } from '../command.js';
import { runAtAnyDepth } from '../deep/restart.js';
import { Diagnostics } from '../diagnostics.js';
import { Failure } from '../failure.js';
import { checkWritable, refuseOverwrite, refuseProgramName, writeWhole } from '../files.js';
import { toJson } from '../../report/json.js';
import { loadVerified } from '../load.js';
import { grantedFiles } from '../streams/files.js';
import { StandardStreams } from '../streams/standard.js';
import { CANNOT_START } from '../usage/running.js';
import { tuneForRunning } from '../v8-flags.js';

export interface RunCommand extends Invocation {
  readonly engine: Engine | 'jvm';
  readonly entry?: string;
  readonly maxSteps?: number;
  readonly maxDepth?: number;
  readonly maxMemory?: number;
  readonly dir?: readonly string[];
  readonly leaks: LeakPolicy;
  readonly verbose?: boolean;
  readonly report?: string;
  readonly trace?: boolean;
  readonly traceOnly?: string;
  readonly profile?: boolean;
  readonly profileStacks?: string;
  readonly profileLcov?: string;
}

export async function run(command: RunCommand): Promise<number> {
  tuneForRunning({ interprets: command.engine === 'interp' || inspectingOption(command) !== undefined });
  refuseConflicts(command);
  let outcome: Outcome = { status: CANNOT_START, fault: null, leaks: [] };
  const diagnostics = new Diagnostics();
  const report = (): void => {
    protectInputs(command, diagnostics);
    if (command.report !== undefined) writeWhole(command.report, `${toJson(outcome, 2)}\n`);
  };
  for (const path of Object.values(outputFiles(command))) if (path !== undefined) checkWritable(path);
  try {
    outcome = (await startAndShow(command, diagnostics)) ?? outcome;
  } catch (error) {
    // Otherwise a script would take the report of an earlier run for this one's.
    if (error instanceof Failure) report();
    throw error;
  }
  report();
  return outcome.status;
}

/** The first of the options that is in use. */
function firstGiven(options: Readonly<Record<string, unknown>>): string | undefined {
  return Object.entries(options).find(([, value]) => value !== undefined && value !== false)?.[0];
}

function outputFiles({ report, profileStacks, profileLcov }: RunCommand): Record<string, string | undefined> {
  return { '--report': report, '--profile-stacks': profileStacks, '--profile-lcov': profileLcov };
}

/** The inputs include the headers, which are known only once the files are loaded. */
function protectInputs(command: RunCommand, { texts }: Diagnostics): void {
  for (const [option, path] of Object.entries(outputFiles(command))) {
    if (path !== undefined) refuseOverwrite(option, path, ['-', ...command.files, ...texts.names()]);
  }
}

function inspectingOption({ trace, traceOnly, profile, profileStacks, profileLcov }: RunCommand): string | undefined {
  return firstGiven({
    '--trace': trace,
    '--trace-only': traceOnly,
    '--profile': profile,
    '--profile-stacks': profileStacks,
    '--profile-lcov': profileLcov,
  });
}

function refuseConflicts(command: RunCommand): void {
  const { engine, maxSteps, leaks } = command;
  const inspecting = inspectingOption(command);
  if (inspecting && (engine === 'jvm' || engine === 'compiled')) {
    throw new Failure(`${inspecting} needs the interpreter; leave out that or --engine ${engine}`);
  }
  const vmOnly = firstGiven({ '--max-steps': maxSteps, '--leaks error': leaks === 'error' });
  if (vmOnly && engine === 'jvm') throw new Failure(`the JVM doesn't offer ${vmOnly}; leave out that or --engine jvm`);

  const writers = new Map<string, string>();
  for (const [option, path] of Object.entries(outputFiles(command))) {
    if (path === undefined || path === '-') continue;
    refuseProgramName(option, path);
    const other = writers.get(resolve(path));
    if (other) throw new Failure(`${other} and ${option} would both write ${path}`);
    writers.set(resolve(path), option);
  }
}

/** Gives nothing if the program couldn't start. */
async function startAndShow(command: RunCommand, diagnostics: Diagnostics): Promise<Outcome | undefined> {
  const modules = loadVerified(command, diagnostics);
  protectInputs(command, diagnostics);
  if (modules === undefined) return undefined;
  const streams = new StandardStreams();
  const inspected = inspectingOption(command)
    ? new (await import('../inspect/inspected-run.js')).InspectedRun(command, streams, diagnostics.texts)
    : undefined;
  try {
    const ending = await runOnEngine(modules, command, streams, inspected?.inspector);
    streams.flush();
    const outcome = withLeakPolicy(ending, command.leaks);
    diagnostics.showAll(outcomeDiagnostics(outcome, command.leaks, modules));
    inspected?.report();
    return outcome;
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    diagnostics.showStartError(error);
    return undefined;
  }
}

async function runOnEngine(
  modules: readonly VerifiedModule[],
  command: RunCommand,
  streams: StandardStreams,
  inspector: Inspector | undefined,
): Promise<Outcome> {
  const { engine, entry, programArgs: args, maxSteps, maxDepth, maxMemory, verbose, dir } = command;
  const host = { streams, files: grantedFiles(dir) };
  const ignoresLeaks = command.leaks === 'off';
  const settings = { args, entry, maxDepth, maxMemory };
  if (engine === 'jvm') return (await import('../jvm.js')).runOnJvm(modules, { ...settings, ...host });
  shareNextArena();
  // The interpreter's calls need no stack, so its runs are never started again.
  if (inspector || engine === 'interp')
    return runModules(modules, { ...settings, ...host, engine, maxSteps, ignoresLeaks, inspector });
  return runAtAnyDepth(modules, { ...settings, engine, maxSteps, ignoresLeaks, verbose, dir }, streams);
}
