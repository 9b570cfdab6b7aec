// One round of fuzzing: a generated program, and the further checks that are drawn along with it.

import type { Arbitrary } from 'fast-check';
import { isError } from '../mir/finding.js';
import type { Module, Operation } from '../mir/module.js';
import { printModule } from '../mir/print.js';
import type { TypedOperation, VerifiedModule } from '../verify/verified.js';
import { type Verdict, verifyModule, verifySource } from '../verify/verify.js';
import { type Comparer, type Comparison, DEFAULT_SETTINGS, type Settings, VM_TIERS } from './compare.js';
import { pairOf } from './coverage.js';
import { arbitraryFrom, type Choices } from './generate/choices.js';
import { plantMemoryError } from './generate/memory-errors.js';
import { generateProgram } from './generate/program.js';
import { breakOneRule, editAtRandom } from './mutations.js';
import { evaluate } from './reference/evaluate.js';
import { endingOf, isCheckedEverywhere } from './verdict.js';

export interface Trial {
  readonly module: Module;
  /** A stream for the checks to draw from, which is the same at each call. */
  choices(): Choices;
}

export const TRIALS: Arbitrary<Trial> = arbitraryFrom((choices) => {
  const module = generateProgram(choices);
  const rest = choices.fork();
  return { module, choices: () => rest.fork() };
});

export type MirCheck = 'program' | keyof typeof SHARES;

export interface Mismatch {
  readonly check: MirCheck;
  readonly summary: string;
  readonly module: Module;
  /** Present if engines were compared, and can be again. */
  readonly compared?: { readonly settings: Settings; readonly comparison: Comparison };
}

export interface TrialReport {
  readonly checks: readonly MirCheck[];
  /** The program did something that engines need not agree on, which the generator means never to happen. */
  readonly isDiscarded: boolean;
  readonly mismatch: Mismatch | undefined;
}

/** Every generated program has this as its standard input. */
const INPUT = '-12 fuzz\n\x00\x80\xff the end';

/** The share of programs that get each further check. */
const SHARES = { optimized: 0.22, limit: 0.06, 'memory-error': 0.1, 'broken-rule': 0.06, 'random-edit': 0.06 };

const WITHOUT_OPTIMIZING = DEFAULT_SETTINGS.engines.filter((engine) => engine !== 'optimized');

/** Adds the pairs of operation and type that the program executes to `covered`. */
export async function runTrial(trial: Trial, comparer: Comparer, covered: Set<string>): Promise<TrialReport> {
  const choices = trial.choices();
  const checks: MirCheck[] = choices.chance(SHARES.optimized) ? ['program', 'optimized'] : ['program'];
  const settings: Settings = {
    ...DEFAULT_SETTINGS,
    engines: checks.includes('optimized') ? DEFAULT_SETTINGS.engines : WITHOUT_OPTIMIZING,
    input: INPUT,
    hotThreshold: choices.between(1, choices.pick([3, 10, 50])),
  };
  const { verified } = verifyModule(trial.module);
  if (verified === undefined) return { checks, isDiscarded: false, mismatch: rejection('program', trial.module) };

  const onExecuted = (operation: TypedOperation): unknown => covered.add(pairOf(operation));
  const comparison = await comparer.compare(verified, settings, onExecuted);
  const { reference } = comparison;
  const isDiscarded = reference.undecided !== undefined || !isCheckedEverywhere(reference);
  let mismatch = mismatchOf('program', verified, settings, comparison);
  const round: Round = { verified, settings, comparison, comparer, choices };
  for (const [name, check] of FURTHER_CHECKS) {
    if (mismatch || !choices.chance(SHARES[name])) continue;
    const outcome = await check(round);
    if (outcome !== 'skipped') checks.push(name);
    if (typeof outcome === 'object') mismatch = outcome;
  }
  return { checks, isDiscarded, mismatch };
}

interface Round {
  readonly verified: VerifiedModule;
  readonly settings: Settings;
  readonly comparison: Comparison;
  readonly comparer: Comparer;
  readonly choices: Choices;
}

type CheckOutcome = Mismatch | 'skipped' | undefined;

/** The module as it is when saved and read again, with the lines of that text. */
export function reread(module: Module): Verdict {
  return verifySource(printModule(module), module.file);
}

function rejection(check: MirCheck, module: Module): Mismatch {
  const error = reread(module).findings.find(isError);
  const reason = error ? ` at line ${error.line}: ${error.message}` : ', but not its text';
  return { check, summary: `the verifier rejects a generated program${reason}`, module };
}

export function mismatchOf(
  check: MirCheck,
  { source: module }: VerifiedModule,
  settings: Settings,
  comparison: Comparison,
): Mismatch | undefined {
  const { difference } = comparison;
  return difference && { check, summary: difference.summary, module, compared: { settings, comparison } };
}

/** Every tier must stop at the same operation, with the same stack, when a limit is reached. */
async function stopAtLimit({ verified, settings, comparison, comparer, choices }: Round): Promise<CheckOutcome> {
  const { deepest, steps } = comparison.reference;
  // Steps are counted by the block, so the limits that matter are those at a block's end and just before it.
  const blockEnd = evaluate(verified, { ...settings, maxSteps: choices.between(0, steps) }).steps;
  const maxSteps = blockEnd - choices.between(0, 1);
  const limit = deepest > 1 && choices.chance(0.4) ? { maxDepth: choices.between(1, deepest) } : { maxSteps };
  const limited = { ...settings, ...limit, engines: VM_TIERS };
  return mismatchOf('limit', verified, limited, await comparer.compare(verified, limited));
}

async function findMemoryError({ settings, comparer, choices }: Round): Promise<CheckOutcome> {
  const { module, code, line: planted } = plantMemoryError(choices);
  const { verified } = reread(module);
  if (verified === undefined) return rejection('memory-error', module);
  const comparison = await comparer.compare(verified, settings);
  // The reference usually knows of the error too, and then a mismatch can be reduced.
  if (comparison.difference) return mismatchOf('memory-error', verified, settings, comparison);

  const { line } = operationsOf(verified.source)[operationsOf(module).findIndex((each) => each.line === planted)];
  const wanted = `${code} at line ${line}`;
  for (const [engine, result] of comparison.results) {
    if (!VM_TIERS.includes(engine) || result.kind !== 'ran' || endingOf(result) === wanted) continue;
    return {
      check: 'memory-error',
      summary: `${engine} ends with ${endingOf(result)}, not the planted ${wanted}`,
      module,
    };
  }
  return undefined;
}

function operationsOf({ functions }: Module): Operation[] {
  return functions.flatMap(({ blocks }) => blocks.flatMap(({ operations }) => operations));
}

function reportBrokenRule({ verified: { source }, choices }: Round): CheckOutcome {
  const { verified } = reread(source);
  if (verified === undefined) return rejection('broken-rule', source);
  const broken = breakOneRule(verified, choices);
  if (broken === undefined) return 'skipped';
  const { module, code, line } = broken;
  const errors = verifyModule(module).findings.filter(isError);
  const found = errors.map((error) => `${error.code} at line ${error.line}`).join(', ') || 'nothing';
  const wanted = `${code} at line ${line}`;
  return found === wanted
    ? undefined
    : { check: 'broken-rule', summary: `the verifier reports ${found}, not just ${wanted}`, module };
}

async function surviveEdit({
  verified: original,
  settings,
  comparison,
  comparer,
  choices,
}: Round): Promise<CheckOutcome> {
  const edited = editAtRandom(original, choices);
  const verified = edited && verifyModule(edited).verified;
  if (verified === undefined) return 'skipped';
  const bounded = { ...settings, patience: 2 * comparison.reference.steps + 2000 };
  return mismatchOf('random-edit', verified, bounded, await comparer.compare(verified, bounded));
}

const FURTHER_CHECKS = [
  ['limit', stopAtLimit],
  ['memory-error', findMemoryError],
  ['broken-rule', reportBrokenRule],
  ['random-edit', surviveEdit],
] as const;
