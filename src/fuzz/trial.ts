// One round of fuzzing: a generated program, and the checks that are drawn along with it.

import type { Arbitrary } from 'fast-check';
import { isError } from '../mir/finding.js';
import { countOperations, type Module, type Operation } from '../mir/module.js';
import { printModule } from '../mir/print.js';
import type { VerifiedModule } from '../verify/verified.js';
import { verifyModule, verifySource } from '../verify/verify.js';
import { canStart, type Comparer, type Comparison, DEFAULT_SETTINGS, type Settings, VM_TIERS } from './compare.js';
import { pairOf } from './coverage.js';
import { arbitraryFrom, type Choices } from './generate/choices.js';
import { plantMemoryError } from './generate/memory-errors.js';
import { GENERATED_FILE, generateProgram } from './generate/program.js';
import { breakOneRule, editAtRandom } from './mutations.js';
import { endingOf, isCheckedEverywhere } from './verdict.js';

export interface Trial {
  /** The program, in jcc's form. The engines get what the parser makes of it, so its lines are theirs. */
  readonly text: Uint8Array;
  readonly operations: number;
  /** A stream for the checks to draw from, which is the same at each call. */
  choices(): Choices;
}

export const TRIALS: Arbitrary<Trial> = arbitraryFrom((choices) => {
  const module = generateProgram(choices);
  const rest = choices.fork();
  return { text: printModule(module), operations: countOperations(module), choices: () => rest.fork() };
});

export type CheckName = 'program' | 'optimized' | 'limit' | 'memory-error' | 'broken-rule' | 'random-edit';

export interface Mismatch {
  readonly check: CheckName;
  readonly summary: string;
  readonly text: Uint8Array;
  /** Present if engines were compared, and can be again. */
  readonly compared?: { readonly settings: Settings; readonly comparison: Comparison };
}

export interface TrialReport {
  readonly checks: readonly CheckName[];
  /** The program did something that engines need not agree on, which the generator means never to happen. */
  readonly isDiscarded: boolean;
  readonly mismatch: Mismatch | undefined;
}

/** Every generated program has this as its standard input. */
const INPUT = '-12 fuzz\n\x00\x80\xff the end';

/** The share of programs that get each further check. Together they add about half to the cost of a program. */
const SHARES = { optimized: 0.25, limit: 0.08, 'memory-error': 0.12, 'broken-rule': 0.08, 'random-edit': 0.08 };

/** Adds the pairs of operation and type that the program executes to `covered`. */
export async function runTrial(trial: Trial, comparer: Comparer, covered: Set<string>): Promise<TrialReport> {
  const choices = trial.choices();
  const checks: CheckName[] = ['program'];
  const { verified, findings } = verifySource(trial.text, GENERATED_FILE);
  if (verified === undefined) {
    const { line, message } = findings.filter(isError)[0];
    const summary = `the verifier rejects a generated program at line ${line}: ${message}`;
    return { checks, isDiscarded: false, mismatch: { check: 'program', summary, text: trial.text } };
  }
  const { engines } = DEFAULT_SETTINGS;
  if (choices.chance(SHARES.optimized)) checks.push('optimized');
  const settings: Settings = {
    ...DEFAULT_SETTINGS,
    engines: checks.includes('optimized') ? engines : engines.filter((engine) => engine !== 'optimized'),
    input: INPUT,
    hotThreshold: choices.between(1, choices.pick([3, 10, 50])),
  };
  const comparison = await comparer.compare(verified, settings, (operation) => covered.add(pairOf(operation)));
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

type Check = (round: Round) => Promise<Mismatch | 'skipped' | undefined>;

function mismatchOf(
  check: CheckName,
  { source }: VerifiedModule,
  settings: Settings,
  comparison: Comparison,
): Mismatch | undefined {
  const { difference } = comparison;
  return (
    difference && { check, summary: difference.summary, text: printModule(source), compared: { settings, comparison } }
  );
}

/** Every tier must stop at the same operation, with the same stack, when a limit is reached. */
const stopAtLimit: Check = async ({ verified, settings, comparison: { reference }, comparer, choices }) => {
  const limit =
    reference.deepest > 1 && choices.chance(0.4)
      ? { maxDepth: choices.between(1, reference.deepest) }
      : {
          maxSteps: choices.chance(0.1) ? reference.steps - choices.between(0, 1) : choices.between(1, reference.steps),
        };
  const limited = { ...settings, ...limit, engines: VM_TIERS };
  return mismatchOf('limit', verified, limited, await comparer.compare(verified, limited));
};

const findMemoryError: Check = async ({ settings, comparer, choices }) => {
  const { module, code, line: planted } = plantMemoryError(choices);
  const text = printModule(module);
  const { verified } = verifySource(text, GENERATED_FILE);
  if (verified === undefined)
    return { check: 'memory-error', summary: 'the verifier rejects a generated program', text };
  const { line } = operationsOf(verified.source)[operationsOf(module).findIndex((each) => each.line === planted)];
  const comparison = await comparer.compare(verified, settings);
  const wanted = `${code} at line ${line}`;
  // The reference usually knows of the error too, and then a mismatch can be reduced.
  const mismatch = mismatchOf('memory-error', verified, settings, comparison);
  const wrong = [...comparison.results].find(
    ([engine, result]) => VM_TIERS.includes(engine) && result.kind === 'ran' && endingOf(result) !== wanted,
  );
  if (mismatch || wrong?.[1].kind !== 'ran') return mismatch;
  return {
    check: 'memory-error',
    summary: `${wrong[0]} ends with ${endingOf(wrong[1])}, not the planted ${wanted}`,
    text,
  };
};

const reportBrokenRule: Check = ({ verified, choices }) => {
  const broken = breakOneRule(verified, choices);
  if (broken === undefined) return Promise.resolve('skipped');
  const errors = verifyModule(broken.module).findings.filter(isError);
  if (errors.length === 1 && errors[0].code === broken.code && errors[0].line === broken.line)
    return Promise.resolve(undefined);
  const found = errors.map(({ code, line }) => `${code} at line ${line}`).join(', ') || 'nothing';
  const summary = `the verifier reports ${found}, not just ${broken.code} at line ${broken.line}`;
  return Promise.resolve({ check: 'broken-rule', summary, text: printModule(broken.module) });
};

const surviveEdit: Check = async ({ verified: original, settings, comparison, comparer, choices }) => {
  const edited = editAtRandom(original, choices);
  const { verified } = edited ? verifySource(printModule(edited), GENERATED_FILE) : {};
  if (verified === undefined || !canStart(verified)) return 'skipped';
  const bounded = { ...settings, patience: 2 * comparison.reference.steps + 2000 };
  return mismatchOf('random-edit', verified, bounded, await comparer.compare(verified, bounded));
};

const FURTHER_CHECKS = [
  ['limit', stopAtLimit],
  ['memory-error', findMemoryError],
  ['broken-rule', reportBrokenRule],
  ['random-edit', surviveEdit],
] as const;

function operationsOf({ functions }: Module): Operation[] {
  return functions.flatMap(({ blocks }) => blocks.flatMap(({ operations }) => operations));
}
