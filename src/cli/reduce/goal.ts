// Decides what `reduce` keeps of MIR: what the user's test accepts, or else whatever is wrong with the file.

import { canStart, Comparer, DEFAULT_SETTINGS, VM_TIERS } from '../../fuzz/compare.js';
import { diagnose, errorSymptom, MOST_STEPS } from '../../fuzz/reduce/symptom.js';
import { isCheckedEverywhere } from '../../fuzz/verdict.js';
import type { Outcome } from '../../host/outcome.js';
import { StartError } from '../../lower/lower.js';
import { toByteString } from '../../mir/bytes.js';
import type { Module } from '../../mir/module.js';
import type { VerifiedModule } from '../../verify/verified.js';
import { verifyModule } from '../../verify/verify.js';
import { Failure } from '../failure.js';
import { readSource, type SourceFile } from '../files.js';
import { findJava } from '../java.js';
import type { Goal, ReduceCommand } from './options.js';
import type { TestCommand } from './test-command.js';

/** The reference evaluator is slow, so a fault or a leak that takes longer than this is kept without a comparison. */
const MOST_STEPS_COMPARED = 300_000;

/** A difference comes before a fault or a leak, which may be only one engine's mistake. */
export async function ownGoal(module: Module, command: ReduceCommand): Promise<Goal<Module>> {
  const { programArgs: args, input, maxSteps, maxDepth } = command;
  const error = errorSymptom(module);
  if (error) return error;
  const { verified } = verifyModule(module);
  if (!verified || !canStart(verified)) return { objection: 'it verifies, and has no main that could be run' };
  const bytes = input === undefined ? new Uint8Array() : readSource(input).bytes;
  const diagnosis = diagnose(verified, { args, input: toByteString(bytes), maxSteps, maxDepth });
  if (!diagnosis)
    return { objection: `it is still running after ${MOST_STEPS} steps; --max-steps N keeps an endless loop` };
  const { result, steps, symptom } = diagnosis;
  const { fault = null, leaks = [] } = (result.kind === 'ran' ? result.outcome : undefined) ?? {};
  const compared = await differenceGoal(verified, { fault, leaks, steps }, bytes, command);
  if (!('objection' in compared)) return compared;
  return symptom ?? { objection: `it verifies, runs with no fault or leak${compared.objection}` };
}

/** `run` is the interpreter's. The objection continues a sentence. */
export async function differenceGoal(
  module: VerifiedModule,
  run: Pick<Outcome, 'fault' | 'leaks'> & { readonly steps: number },
  input: Uint8Array,
  { programArgs: args, maxSteps, maxDepth }: ReduceCommand,
): Promise<Goal<Module>> {
  if ((run.fault || run.leaks.length > 0) && run.steps > MOST_STEPS_COMPARED) return { objection: '' };
  const isPortable = maxSteps === undefined && maxDepth === undefined;
  const { comparer, caveat } = await openComparer(isPortable && isCheckedEverywhere(run));
  const engines = isPortable ? DEFAULT_SETTINGS.engines : VM_TIERS;
  const close = (): void => comparer.close();
  const settings = { ...DEFAULT_SETTINGS, args, input: toByteString(input), maxSteps, maxDepth, engines };
  const kept = await comparer.keepDifference(module, settings);
  if (kept) return { description: `the difference: ${kept.difference.summary}`, isShownBy: kept.isShownBy, close };
  close();
  return { objection: `, and the engines agree on it${caveat}` };
}

async function openComparer(wantsJvm: boolean): Promise<{ comparer: Comparer; caveat: string }> {
  try {
    return { comparer: await Comparer.open(wantsJvm ? findJava() : undefined), caveat: '' };
  } catch (error) {
    if (!(error instanceof Failure || error instanceof StartError)) throw error;
    return { comparer: await Comparer.open(undefined), caveat: `\nThe JVM was left out: ${error.message}` };
  }
}

export async function testGoal(
  files: readonly SourceFile[],
  test: TestCommand,
  seconds: number | undefined,
): Promise<Goal<readonly SourceFile[]>> {
  const started = performance.now();
  const ending = await test.run(files, 1000 * (seconds ?? Infinity));
  if (ending === 'timeout') return { objection: 'the test passes its --timeout on it' };
  const how = typeof ending === 'number' ? `exits with ${ending}` : `is killed by ${ending}`;
  if (ending !== 0) return { objection: `the test ${how} on it, and only 0 means interesting` };
  const milliseconds = seconds === undefined ? Math.max(2000, 10 * (performance.now() - started)) : 1000 * seconds;
  return {
    description: 'what the test accepts',
    isShownBy: async (candidate) => (await test.run(candidate, milliseconds)) === 0,
  };
}
