// The two kinds of program that test gyoji-vm itself, MIR and source, behind one interface for a campaign's jobs.

import { countOperations } from '../mir/module.js';
import { printModule } from '../mir/print.js';
import type { Comparer } from './compare.js';
import { pairOf } from './coverage.js';
import { findingOf, type MirFinding, reduceFinding } from './findings.js';
import { nthOf } from './generate/choices.js';
import { printProgram, renumberNames } from './source/print/program.js';
import { type Candidate, shrink } from './source/shrink/shrink.js';
import { candidateOf, runSourceTrial, SOURCE_TRIALS, type SourceCheck, type SourceReport } from './source/trial.js';
import { type MirCheck, runTrial, TRIALS } from './trial.js';

export type CheckName = MirCheck | SourceCheck;

/** Plain data, so that it can pass between processes. */
export interface FuzzFinding extends Omit<MirFinding, 'check' | 'oddOnesOut'> {
  readonly check: CheckName;
  readonly oddOnesOut?: readonly string[];
  /** Only source has these. */
  readonly lines?: number;
  readonly expected?: { readonly stdout: string; readonly status: number | null; readonly fault: string | null };
}

export interface Report {
  readonly operations: number;
  readonly checks: readonly CheckName[];
  readonly isDiscarded: boolean;
  print(): Uint8Array;
  readonly failure?: {
    readonly finding: FuzzFinding;
    reduce(shouldStop: () => boolean): Promise<FuzzFinding | undefined>;
  };
}

export interface Fuzzer {
  /** Adds the pairs of operation and type that the program executes to `covered`. */
  try(index: number, comparer: Comparer, covered: Set<string>): Promise<Report>;
  /** The program as a finding, for when trying it never came to a report. */
  whole(index: number, summary: string): FuzzFinding;
}

export function fuzzerFor(isSource: boolean, seed: number): Fuzzer {
  return isSource ? sourceFuzzer(seed) : mirFuzzer(seed);
}

function mirFuzzer(seed: number): Fuzzer {
  return {
    async try(index, comparer, covered) {
      const trial = nthOf(TRIALS, seed, index);
      const { checks, isDiscarded, mismatch } = await runTrial(trial, comparer, covered);
      return {
        operations: countOperations(trial.module),
        checks,
        isDiscarded,
        print: () => printModule(trial.module),
        failure: mismatch && {
          finding: findingOf(mismatch),
          reduce: (shouldStop) => reduceFinding(mismatch, comparer, shouldStop),
        },
      };
    },
    whole: (index, summary) => findingOf({ check: 'program', summary, module: nthOf(TRIALS, seed, index).module }),
  };
}

const encoder = new TextEncoder();

function sourceFuzzer(seed: number): Fuzzer {
  return {
    async try(index, comparer, covered) {
      const trial = nthOf(SOURCE_TRIALS, seed, index);
      const print = (): Uint8Array => encoder.encode(printProgram(trial.program).text);
      const found = candidateOf(trial.program);
      if (found === undefined) return { operations: 0, checks: [], isDiscarded: true, print };
      const report = await runSourceTrial(found, trial, comparer, (operation) => covered.add(pairOf(operation)));
      const { operations, checks, mismatch } = report;
      const reduce = async (shouldStop: () => boolean): Promise<FuzzFinding | undefined> => {
        const engines = mismatch?.check === 'engines' ? trial.settings.engines : [];
        const narrowed = {
          rereadsDump: mismatch?.check === 'dump',
          settings: { ...trial.settings, engines, timeoutMs: 1000 },
        };
        const run = (candidate: Candidate): Promise<SourceReport> => runSourceTrial(candidate, narrowed, comparer);
        const isShownBy = async (candidate: Candidate): Promise<boolean> => {
          const shown = (await run(candidate)).mismatch;
          return shown?.check === mismatch?.check && shown?.aspect === mismatch?.aspect;
        };
        const small = await shrink(found, isShownBy, shouldStop);
        const tidy = { ...small, text: renumberNames(small.text) };
        return sourceFinding(tidy, await run(tidy), true);
      };
      const finding = sourceFinding(found, report, false);
      return { operations, checks, isDiscarded: false, print, failure: finding && { finding, reduce } };
    },
    whole(index, summary) {
      const { text } = printProgram(nthOf(SOURCE_TRIALS, seed, index).program);
      return {
        check: 'front-end',
        summary,
        text: encoder.encode(text),
        operations: 0,
        lines: linesOf(text),
        isReduced: false,
      };
    },
  };
}

function linesOf(text: string): number {
  return text.split('\n').length - 1;
}

function sourceFinding(
  { text, expected }: Candidate,
  { mismatch, operations }: SourceReport,
  isReduced: boolean,
): FuzzFinding | undefined {
  if (mismatch === undefined) return undefined;
  const { check, summary, oddOnesOut } = mismatch;
  const { stdout, status, fault } = expected;
  const ending = fault ? { status: null, fault: fault.code } : { status, fault: null };
  return {
    check,
    summary,
    oddOnesOut,
    text: encoder.encode(text),
    operations,
    lines: linesOf(text),
    isReduced,
    expected: { stdout, ...ending },
  };
}
