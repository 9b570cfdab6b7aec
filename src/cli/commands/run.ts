// `gyoji-vm run`: verifies, links and runs a program on this process's own streams.

import { StartError } from '../../lower/lower.js';
import type { Outcome } from '../../lower/outcome.js';
import { printable } from '../../mir/bytes.js';
import type { VerifiedModule } from '../../verify/verified.js';
import { type Engine, runModules } from '../../vm/run.js';
import type { Invocation } from '../command.js';
import { Diagnostics } from '../diagnostics.js';
import { Failure } from '../failure.js';
import { writeWhole } from '../files.js';
import { toJson } from '../json.js';
import { loadVerified } from '../load.js';
import { type LeakPolicy, showOutcome, showStartError, withLeakPolicy } from '../outcome.js';
import { StandardStreams } from '../streams/standard.js';
import { CANNOT_START } from '../usage/running.js';
import { tuneV8 } from '../v8-flags.js';

export interface RunCommand extends Invocation {
  readonly engine: Engine | 'jvm';
  readonly entry?: string;
  readonly maxSteps?: number;
  readonly maxDepth?: number;
  readonly maxMemory?: number;
  readonly leaks: LeakPolicy;
  readonly verbose?: boolean;
  readonly report?: string;
}

export async function run(command: RunCommand): Promise<number> {
  if (command.engine === 'jvm') refuseVmOptions(command);
  const diagnostics = new Diagnostics();
  const outcome = (await startAndShow(command, diagnostics)) ?? { status: CANNOT_START, fault: null, leaks: [] };
  if (command.report !== undefined) writeWhole(command.report, `${toJson(outcome, 2)}\n`);
  return outcome.status;
}

function refuseVmOptions({ maxSteps, leaks }: RunCommand): void {
  const wanted = { '--max-steps': maxSteps !== undefined, '--leaks error': leaks === 'error' };
  const option = Object.entries(wanted).find(([, isWanted]) => isWanted)?.[0];
  if (option) throw new Failure(`the JVM doesn't offer ${option}; leave out that or --engine jvm`);
}

/** Gives nothing if the program couldn't start. */
async function startAndShow(command: RunCommand, diagnostics: Diagnostics): Promise<Outcome | undefined> {
  const modules = loadVerified(command.files, diagnostics);
  if (modules === undefined) return undefined;
  try {
    const outcome = withLeakPolicy(await runOnEngine(modules, command), command.leaks);
    showOutcome(outcome, command.leaks, diagnostics);
    return outcome;
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    showStartError(error, diagnostics);
    return undefined;
  }
}

async function runOnEngine(modules: readonly VerifiedModule[], command: RunCommand): Promise<Outcome> {
  const { engine, entry, programArgs, maxSteps, maxDepth, maxMemory } = command;
  const streams = new StandardStreams();
  const options = { streams, args: programArgs, entry, maxDepth, maxMemory };
  const log = (message: string): void => streams.write(2, Buffer.from(`note: ${printable(message)}\n`));
  tuneV8();
  const outcome =
    engine === 'jvm'
      ? await (await import('../jvm.js')).runOnJvm(modules, options)
      : runModules(modules, { ...options, engine, maxSteps, log: command.verbose ? log : undefined });
  streams.flush();
  return outcome;
}
