// One round of fuzzing with source: the front end, each engine and `check` are held to what the referee says.

import { checkProgram } from '../../check/check.js';
import { compileSource } from '../../frontend/compile.js';
import { type Finding, isError } from '../../mir/finding.js';
import { countOperations } from '../../mir/module.js';
import { printModule } from '../../mir/print.js';
import { brief } from '../../mir/wording.js';
import type { TypedOperation, VerifiedModule } from '../../verify/verified.js';
import { verifySource } from '../../verify/verify.js';
import { type Comparer, DEFAULT_SETTINGS, type Settings } from '../compare.js';
import { type Ran, runOnVm } from '../engines.js';
import { arbitraryFrom } from '../generate/choices.js';
import type { EngineName } from '../verdict.js';
import { generateProgram } from './generate/program.js';
import { printProgram } from './print/program.js';
import { evaluate, type Trace } from './referee/evaluate.js';
import type { Candidate } from './shrink/shrink.js';
import { childrenOf, isExpression, nodesOf, type Program } from './tree.js';

export type SourceCheck = 'front-end' | 'engines' | 'optimized' | 'fault' | 'proofs' | 'dump';

export interface SourceTrial {
  readonly program: Program;
  readonly settings: Settings;
  readonly rereadsDump: boolean;
}

export const SOURCE_TRIALS = arbitraryFrom((choices): SourceTrial => {
  const recipe = { usesAdditions: choices.chance(0.75), size: choices.between(2, 7), hasMistake: choices.chance(0.2) };
  const program = generateProgram(choices, recipe);
  const engines: EngineName[] = ['interp', choices.chance(0.5) ? 'compiled' : 'auto', 'jvm'];
  if (choices.chance(0.15)) engines.push('optimized');
  const settings = { ...DEFAULT_SETTINGS, engines, hotThreshold: choices.between(1, 5) };
  return { program, settings, rereadsDump: choices.chance(0.1) };
});

const FILE = 'program.g';
const MOST_STEPS = 20_000;

/** Gives nothing for a program that is too long for the referee, or has no one meaning. */
export function candidateOf(program: Program): Candidate | undefined {
  const expected = evaluate(program, MOST_STEPS);
  return expected && { program, text: printProgram(program).text, expected };
}

export interface SourceMismatch {
  readonly check: SourceCheck;
  /** What stays the same while it is reduced. */
  readonly aspect: string;
  readonly summary: string;
  readonly oddOnesOut: readonly string[];
}

export interface SourceReport {
  readonly operations: number;
  readonly checks: readonly SourceCheck[];
  readonly mismatch: SourceMismatch | undefined;
}

function mismatch(check: SourceCheck, aspect: string, summary: string): SourceMismatch {
  return { check, aspect, summary, oddOnesOut: [check === 'proofs' ? 'check' : check] };
}

function crashOf(check: SourceCheck, part: string, error: unknown): SourceMismatch {
  return mismatch(check, 'crash', `${part} crashes: ${(error instanceof Error && error.stack) || String(error)}`);
}

export async function runSourceTrial(
  candidate: Candidate,
  { settings, rereadsDump }: Omit<SourceTrial, 'program'>,
  comparer: Comparer,
  onExecuted?: (operation: TypedOperation) => void,
): Promise<SourceReport> {
  const verified = compile(candidate.text);
  if ('aspect' in verified) return { operations: 0, checks: ['front-end'], mismatch: verified };
  // MIR that loops for ever is soon given up on, since the referee has counted the statements.
  const bounded = { ...settings, patience: 10_000 + 500 * candidate.expected.steps };
  const { reference, difference } = await comparer.compare(verified, bounded, onExecuted);
  const checks: SourceCheck[] = ['front-end', 'engines', 'proofs'];
  if (settings.engines.includes('optimized')) checks.push('optimized');
  if (candidate.expected.fault) checks.push('fault');
  if (rereadsDump) checks.push('dump');

  // The reference evaluator says what the MIR means, so where it parts from the referee, the MIR is wrong.
  const wrong =
    reference.undecided === undefined ? departure(candidate, reference) : `has no one meaning: ${reference.undecided}`;
  const found =
    (wrong === undefined ? undefined : mismatch('front-end', 'meaning', `the front end's MIR ${wrong}`)) ??
    (difference && { ...difference, check: 'engines' as const, aspect: `${difference.engine} ${difference.aspect}` }) ??
    testProofs(candidate, verified) ??
    (rereadsDump ? rereadDump(candidate, verified, settings) : undefined);
  return { operations: countOperations(verified.source), checks, mismatch: found };
}

function compile(text: string): VerifiedModule | SourceMismatch {
  try {
    const { verified, findings } = compileSource(text, FILE);
    const error = findings.find(isError);
    const reason = error ? `${error.code} at line ${error.line}: ${error.message}` : 'no reason';
    return verified ?? mismatch('front-end', `${error?.code ?? ''} error`, `the front end refuses it, with ${reason}`);
  } catch (error) {
    return crashOf('front-end', 'the front end', error);
  }
}

/** How a run differs from the referee's, if it does. */
function departure(
  { program, expected }: Candidate,
  run: Pick<Ran, 'stdout' | 'status' | 'fault'>,
): string | undefined {
  const { fault } = expected;
  const ending = run.fault ? `${run.fault.code} at line ${run.fault.line}` : `status ${run.status}`;
  const wanted = fault
    ? `${fault.code} at line ${printProgram(program).owners.indexOf(fault.statement) + 1}`
    : `status ${expected.status}`;
  if (run.stdout === expected.stdout || (run.fault && expected.stdout.startsWith(run.stdout)))
    return ending === wanted && run.stdout === expected.stdout ? undefined : `ends with ${ending}, not ${wanted}`;
  const [lines, wantedLines] = [run.stdout, expected.stdout].map((text) => text.split(/(?<=\n)/));
  const at = [...lines, undefined].findIndex((line, index) => line !== wantedLines[index]);
  const quote = (line = ''): string => (line === '' ? 'nothing' : JSON.stringify(brief(line, 60)));
  return `prints ${quote(lines[at])} as line ${at + 1}, not ${quote(wantedLines[at])}`;
}

/** The faults that can't happen in a program without `unsafe` in which `check` finds nothing. */
const RULED_OUT = ['uninitialized-read', 'index-out-of-bounds', 'use-after-scope'];

/** `check` must keep its guarantee, and must not call an error what ran and went well. */
function testProofs({ program, expected, text }: Candidate, verified: VerifiedModule): SourceMismatch | undefined {
  let findings: readonly Finding[];
  try {
    findings = checkProgram([verified]).findings;
  } catch (error) {
    return crashOf('proofs', 'check', error);
  }
  const { fault } = expected;
  if (fault && RULED_OUT.includes(fault.code) && findings.length === 0 && !/\bunsafe\b|calloc/.test(text))
    return mismatch('proofs', 'missed', `check finds nothing, but the program ends with ${fault.code}`);
  const errors = findings.filter(isError);
  if (errors.length === 0) return undefined;
  const trace: Trace = new Map();
  evaluate(program, expected.steps, trace);
  const { owners } = printProgram(program);
  const wentWell = ({ line }: Finding): boolean => {
    const statement = owners[line - 1];
    if (statement === undefined || statement === fault?.statement || !trace.has(statement)) return false;
    // Only one side of these may have run.
    const parts = childrenOf(statement)
      .filter(isExpression)
      .flatMap((part) => nodesOf(part));
    return !parts.some(
      (part) => part.kind === 'conditional' || (part.kind === 'binary' && /&&|\|\|/.test(part.operator)),
    );
  };
  const wrong = errors.find(wentWell);
  return (
    wrong &&
    mismatch(
      'proofs',
      'false error',
      `check reports ${wrong.code} as an error at line ${wrong.line}, which ran and went well`,
    )
  );
}

/** Its text must run the same, with faults that still name the source. */
function rereadDump(candidate: Candidate, { source }: VerifiedModule, settings: Settings): SourceMismatch | undefined {
  const { verified, findings } = verifySource(printModule(source), 'program.mir');
  if (!verified) return mismatch('dump', 'error', `its dump can't be read: ${findings.find(isError)?.message ?? ''}`);
  const [run] = runOnVm(verified, ['interp'], { ...settings, longestOutput: 2 ** 24 });
  const wrong = run.kind === 'ran' ? departure(candidate, run) : run.detail;
  return wrong === undefined ? undefined : mismatch('dump', 'meaning', `its dump, read back, ${wrong}`);
}
