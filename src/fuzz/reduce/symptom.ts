// Finds what is wrong with a module, as a test that a candidate passes only if the same thing is wrong with it.

import { runInNewContext } from 'node:vm';
import { StartError } from '../../lower/lower.js';
import type { Outcome } from '../../lower/outcome.js';
import { type Finding, isError } from '../../mir/finding.js';
import type { Module } from '../../mir/module.js';
import type { VerifiedModule } from '../../verify/verified.js';
import { verifyModule } from '../../verify/verify.js';
import { runModules } from '../../vm/run.js';

export interface Symptom {
  /** Such as "the use-after-free from line 87". */
  readonly description: string;
  isShownBy(candidate: Module): boolean | Promise<boolean>;
}

export interface Conditions {
  readonly args: readonly string[];
  readonly input: Uint8Array;
  /** If it is given, passing it is a fault like any other. */
  readonly maxSteps?: number;
  readonly maxDepth?: number;
}

/** A program that has not ended by then is not run further. */
export const MOST_STEPS = 1e9;

/** The first error stays, and no candidate may have more errors than the one before it. */
export function errorSymptom(errors: readonly Finding[], errorsOf = verifierErrors): Symptom {
  const [{ code, line }] = errors;
  // Temporaries and blocks are renumbered, and a suggestion depends on what else is left.
  const essence = (finding: Finding): string =>
    `${finding.code} ${finding.line} ${finding.message.replace(/;.*|\b(?:_|BB)\d+/g, '')}`;
  const wanted = essence(errors[0]);
  let most = errors.length;
  return {
    description: `the ${code} error from line ${line}`,
    isShownBy(candidate) {
      const found = errorsOf(candidate);
      if (found.length > most || !found.some((each) => essence(each) === wanted)) return false;
      most = found.length;
      return true;
    },
  };
}

function verifierErrors(module: Module): readonly Finding[] {
  return verifyModule(module).findings.filter(isError);
}

export type Diagnosis = { readonly symptom: Symptom } | { readonly steps: number } | { readonly obstacle: string };

/** Runs a module on the VM. It has a fault, a leak or a link error; or it ends within so many steps; or it can't be run. */
export function diagnose(module: VerifiedModule, conditions: Conditions): Diagnosis {
  const started = performance.now();
  // Raising the limit until the program ends finds a budget for candidates, which may well loop for ever.
  let steps = conditions.maxSteps ?? 20_000;
  let outcome = run(module, conditions, steps);
  const isCutShort = (): boolean =>
    !(outcome instanceof StartError) && outcome.fault?.code === 'step-limit' && conditions.maxSteps === undefined;
  while (isCutShort() && steps < MOST_STEPS)
    outcome = run(module, conditions, (steps = Math.min(8 * steps, MOST_STEPS)));
  if (isCutShort())
    return { obstacle: `it is still running after ${MOST_STEPS} steps; --max-steps N keeps an endless loop` };

  const milliseconds = Math.ceil(2000 + 10 * (performance.now() - started));
  const rerun = (candidate: Module): Outcome | StartError | undefined => {
    const { verified } = verifyModule(candidate);
    return verified && within(milliseconds, () => run(verified, conditions, conditions.maxSteps ?? 2 * steps));
  };
  if (outcome instanceof StartError) {
    const linkErrors = (candidate: Module): readonly Finding[] => {
      const result = rerun(candidate);
      return result instanceof StartError ? result.findings : [];
    };
    return outcome.findings.length > 0
      ? { symptom: errorSymptom(outcome.findings, linkErrors) }
      : { obstacle: outcome.message };
  }
  const description = describe(outcome);
  if (description === undefined) return { steps };
  const isShownBy = (candidate: Module): boolean => {
    const result = rerun(candidate);
    return result !== undefined && !(result instanceof StartError) && describe(result) === description;
  };
  return { symptom: { description, isShownBy } };
}

function describe({ fault, leaks }: Outcome): string | undefined {
  // Which operation happens to cross a limit says nothing of the cause.
  if (fault?.code === 'stack-overflow' || fault?.code === 'step-limit') return `the ${fault.code}`;
  if (fault) return `the ${fault.code} from line ${fault.line}`;
  return leaks.length > 0 ? `the memory-leak from line ${leaks[0].line}` : undefined;
}

function run(module: VerifiedModule, { args, input, maxDepth }: Conditions, maxSteps: number): Outcome | StartError {
  let position = 0;
  const read = (buffer: Uint8Array): number => {
    const piece = input.subarray(position, position + buffer.length);
    buffer.set(piece);
    position += piece.length;
    return piece.length;
  };
  try {
    return runModules([module], { args, maxSteps, maxDepth, streams: { read, write: () => undefined } });
  } catch (error) {
    if (error instanceof StartError) return error;
    throw error;
  }
}

/** Steps don't bound time, since one `memset` can fill a gigabyte. Only `node:vm` can stop code that never yields. */
function within<Result>(timeout: number, work: () => Result): Result | undefined {
  try {
    return runInNewContext('work()', { work }, { timeout }) as Result;
  } catch (error) {
    if ((error as { code?: unknown }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return undefined;
    throw error;
  }
}
