// Finds what is wrong with a module, as a test that a candidate passes only if the same thing is wrong with it.

import { lower, StartError } from '../../lower/lower.js';
import { type Finding, isError } from '../../mir/finding.js';
import type { Module } from '../../mir/module.js';
import type { VerifiedModule } from '../../verify/verified.js';
import { verifyModule } from '../../verify/verify.js';
import { type Conditions, type Result, runOnVm } from '../engines.js';

export interface Symptom {
  /** Such as "the use-after-free from line 87". */
  readonly description: string;
  isShownBy(candidate: Module): boolean | Promise<boolean>;
}

/** If `maxSteps` is given, passing it is a fault like any other. */
export type Circumstances = Pick<Conditions, 'args' | 'input' | 'maxSteps' | 'maxDepth'>;

/** The first error stays, and no candidate may have more errors than the one before it. */
export function errorSymptom(module: Module): Symptom | undefined {
  const errorsOf = verifierErrors(module).length > 0 ? verifierErrors : linkErrors;
  const errors = errorsOf(module);
  if (errors.length === 0) return undefined;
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

function linkErrors(module: Module): readonly Finding[] {
  const { verified } = verifyModule(module);
  try {
    if (verified) lower([verified], { tracksInitialization: false });
    return [];
  } catch (error) {
    if (error instanceof StartError) return error.findings;
    throw error;
  }
}

export interface Diagnosis {
  readonly result: Result;
  /** The run took no more than this. */
  readonly steps: number;
  /** Present if it had a fault or a leak. */
  readonly symptom: Symptom | undefined;
}

/** A program that has not ended by then is not run further. */
export const MOST_STEPS = 1e9;

/** Runs a module in the interpreter. Gives nothing if it doesn't end. */
export function diagnose({ source }: VerifiedModule, circumstances: Circumstances): Diagnosis | undefined {
  const module = withoutOrigins(source);
  if (module === undefined) return undefined;
  const run = (each: VerifiedModule, maxSteps: number, timeoutMs: number): Result =>
    runOnVm(each, ['interp'], { ...circumstances, maxSteps, timeoutMs, longestOutput: 2 ** 28 })[0];
  const started = performance.now();
  // Raising the limit until the program ends finds a budget for candidates, which may well loop for ever.
  for (let steps = circumstances.maxSteps ?? 4000; ; steps = Math.min(4 * steps, MOST_STEPS)) {
    const result = run(module, steps, 2 ** 31 - 1);
    if (result.kind === 'ran' && result.fault?.code === 'step-limit' && circumstances.maxSteps === undefined) {
      if (steps < MOST_STEPS) continue;
      return undefined;
    }
    // Steps don't bound time, since one `memset` can fill a gigabyte.
    const timeoutMs = Math.ceil(2000 + 10 * (performance.now() - started));
    const description = describe(result);
    const isShownBy = (candidate: Module): boolean => {
      const verified = withoutOrigins(candidate);
      return (
        verified !== undefined &&
        describe(run(verified, circumstances.maxSteps ?? 2 * steps, timeoutMs)) === description
      );
    };
    return { result, steps, symptom: description === undefined ? undefined : { description, isShownBy } };
  }
}

/** Many operations may come from one line of source, but each has a line of MIR to itself, which faults then name. */
function withoutOrigins(module: Module): VerifiedModule | undefined {
  const functions = module.functions.map((definition) => ({
    ...definition,
    blocks: definition.blocks.map((block) => ({
      ...block,
      operations: block.operations.map((operation) => ({ ...operation, origin: undefined })),
    })),
  }));
  return verifyModule({ ...module, functions }).verified;
}

function describe(result: Result): string | undefined {
  const { fault, leaks = [] } = (result.kind === 'ran' ? result.outcome : undefined) ?? {};
  // Which operation happens to cross a limit says nothing of the cause.
  if (fault?.code === 'stack-overflow' || fault?.code === 'step-limit') return `the ${fault.code}`;
  if (fault) return `the ${fault.code} from line ${fault.line}`;
  return leaks.length > 0 ? `the memory-leak from line ${leaks[0].line}` : undefined;
}
