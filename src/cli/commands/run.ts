// `gyoji-vm run`: verifies, links and runs a program on this process's own streams.

import { StartError } from '../../lower/lower.js';
import type { Outcome } from '../../lower/outcome.js';
import type { VerifiedModule } from '../../verify/verified.js';
import { type Engine, runModules } from '../../vm/run.js';
import type { Invocation } from '../command.js';
import { Diagnostics } from '../diagnostics.js';
import { writeWhole } from '../files.js';
import { toJson } from '../json.js';
import { loadVerified } from '../load.js';
import { type LeakPolicy, showOutcome, showStartError, withLeakPolicy } from '../outcome.js';
import { StandardStreams } from '../streams/standard.js';
import { CANNOT_START } from '../usage/running.js';

export interface RunCommand extends Invocation {
  readonly engine: Engine;
  readonly entry?: string;
  readonly maxSteps?: number;
  readonly maxDepth?: number;
  readonly maxMemory?: number;
  readonly leaks: LeakPolicy;
  readonly report?: string;
}

export function run(command: RunCommand): number {
  const diagnostics = new Diagnostics();
  const outcome = startAndShow(command, diagnostics) ?? { status: CANNOT_START, fault: null, leaks: [] };
  if (command.report !== undefined) writeWhole(command.report, `${toJson(outcome, 2)}\n`);
  return outcome.status;
}

/** Gives nothing if the program couldn't start. */
function startAndShow(command: RunCommand, diagnostics: Diagnostics): Outcome | undefined {
  const modules = loadVerified(command.files, diagnostics);
  if (modules === undefined) return undefined;
  try {
    const outcome = withLeakPolicy(runOnVm(modules, command), command.leaks);
    showOutcome(outcome, command.leaks, diagnostics);
    return outcome;
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
    showStartError(error, diagnostics);
    return undefined;
  }
}

function runOnVm(modules: readonly VerifiedModule[], command: RunCommand): Outcome {
  const { engine, entry, programArgs, maxSteps, maxDepth, maxMemory } = command;
  const streams = new StandardStreams();
  const outcome = runModules(modules, { engine, streams, args: programArgs, entry, maxSteps, maxDepth, maxMemory });
  streams.flush();
  return outcome;
}
