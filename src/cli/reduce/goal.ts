// Decides what `reduce` keeps: what the user's test accepts, or else whatever is wrong with the file.

import { canStart, Comparer, DEFAULT_SETTINGS, VM_TIERS } from '../../fuzz/compare.js';
import { type Circumstances, diagnose, errorSymptom, MOST_STEPS, type Symptom } from '../../fuzz/reduce/symptom.js';
import { isCheckedEverywhere } from '../../fuzz/verdict.js';
import { StartError } from '../../lower/lower.js';
import { toByteString } from '../../mir/bytes.js';
import type { Module } from '../../mir/module.js';
import { printModule } from '../../mir/print.js';
import { verifyModule } from '../../verify/verify.js';
import type { ReduceCommand } from '../commands/reduce.js';
import { Failure } from '../failure.js';
import { readSource, type SourceFile } from '../files.js';
import { findJava } from '../java.js';
import type { TestCommand } from './test-command.js';

/** Either what to keep, or why the file is not interesting. */
export type Goal = (Symptom | { readonly objection: string }) & { readonly close?: () => void };

/** The reference evaluator is slow, so a fault or a leak that takes longer than this is kept without a comparison. */
const MOST_STEPS_COMPARED = 300_000;

/** A difference comes before a fault or a leak, which may be only one engine's mistake. */
export async function ownGoal(
  module: Module,
  { programArgs: args, input, maxSteps, maxDepth }: ReduceCommand,
): Promise<Goal> {
  const error = errorSymptom(module);
  if (error) return error;
  const { verified } = verifyModule(module);
  if (!verified || !canStart(verified)) return { objection: 'it verifies, and has no main that could be run' };
  const bytes = input === undefined ? '' : toByteString(readSource(input).bytes);
  const circumstances: Circumstances = { args, input: bytes, maxSteps, maxDepth };
  const diagnosis = diagnose(verified, circumstances);
  if (!diagnosis)
    return { objection: `it is still running after ${MOST_STEPS} steps; --max-steps N keeps an endless loop` };
  const { result, steps, symptom } = diagnosis;
  if (symptom && steps > MOST_STEPS_COMPARED) return symptom;

  const isPortable = maxSteps === undefined && maxDepth === undefined;
  const wantsJvm = isPortable && (result.kind !== 'ran' || isCheckedEverywhere(result));
  const { comparer, caveat } = await openComparer(wantsJvm);
  const engines = isPortable ? DEFAULT_SETTINGS.engines : VM_TIERS;
  const close = (): void => comparer.close();
  const kept = await comparer.keepDifference(verified, { ...DEFAULT_SETTINGS, ...circumstances, engines });
  if (kept) return { description: `the difference: ${kept.difference.summary}`, isShownBy: kept.isShownBy, close };
  close();
  return symptom ?? { objection: `it verifies, runs with no fault or leak, and the engines agree on it${caveat}` };
}

async function openComparer(wantsJvm: boolean): Promise<{ comparer: Comparer; caveat: string }> {
  try {
    return { comparer: await Comparer.open(wantsJvm ? findJava() : undefined), caveat: '' };
  } catch (error) {
    if (!(error instanceof Failure || error instanceof StartError)) throw error;
    return { comparer: await Comparer.open(undefined), caveat: `\nThe JVM was left out: ${error.message}` };
  }
}

export async function testGoal({ bytes }: SourceFile, test: TestCommand, seconds: number | undefined): Promise<Goal> {
  const started = performance.now();
  const ending = await test.run(bytes, 1000 * (seconds ?? Infinity));
  if (ending === 'timeout') return { objection: 'the test passes its --timeout on it' };
  const how = typeof ending === 'number' ? `exits with ${ending}` : `is killed by ${ending}`;
  if (ending !== 0) return { objection: `the test ${how} on it, and only 0 means interesting` };
  const milliseconds = seconds === undefined ? Math.max(2000, 10 * (performance.now() - started)) : 1000 * seconds;
  return {
    description: 'what the test accepts',
    isShownBy: async (candidate) => (await test.run(printModule(candidate), milliseconds)) === 0,
  };
}
