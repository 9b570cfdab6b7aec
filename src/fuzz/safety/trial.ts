// Holds what `check` says of one program against what the VM does with it, on each input.

import { Checker, type CheckResult } from '../../check/check.js';
import { compileSource } from '../../frontend/compile.js';
import { CapturedStreams } from '../../host/captured-streams.js';
import type { FaultCode, Outcome } from '../../host/outcome.js';
import { type Finding, isError, type SafetyCode, type Span } from '../../mir/finding.js';
import type { TypedOperation, VerifiedModule } from '../../verify/verified.js';
import { type Inspector, prepare, runExecutable } from '../../vm/run.js';
import { PROBE_LENGTH } from './generate.js';

/** The faults of the guarantee, each with the finding that must foretell it. */
const FORETOLD_BY: Partial<Record<FaultCode, SafetyCode>> = {
  'uninitialized-read': 'uninitialized-use',
  'null-dereference': 'uninitialized-use',
  'index-out-of-bounds': 'index-range',
  'out-of-bounds': 'index-range',
  'use-after-scope': 'dangling-reference',
};

/** Far more than a program of this size needs. */
const MOST_WORK = 1_000_000;
/** Each program runs with `argc` from 1 to this. */
const INPUTS = 5;
const LIMITS = { engine: 'interp', maxSteps: 30_000, maxDepth: 40, ignoresLeaks: true } as const;

export interface Trial {
  /** `check` found nothing. */
  readonly isProved: boolean;
  /** Some input raised one of the guarantee's faults. */
  readonly faults: boolean;
  /** How `check` was wrong, if it was. */
  readonly flaw: string | undefined;
}

/**
 * It asks more than the guarantee does, so that a program with findings is a test too: each fault has its finding on
 * its own line, each error faults if it is reached, and each probed value is within the range that was claimed.
 */
export function tryProgram(source: string): Trial {
  const { verified, findings } = compileSource(source, 'program.g');
  if (verified === undefined)
    throw new Error(`the generator wrote an invalid program: ${describe(findings.filter(isError)[0])}\n${source}`);
  // A quarter of the programs test the shortcuts that only huge ones would take.
  const checker = new Checker({ haste: ([1, 2] as const).at(source.length % 8), workLimit: MOST_WORK });
  // Another quarter test what is kept over an edit.
  const earlier = source.length % 8 >= 6 ? compileSource(beforeAnEdit(source), 'program.g').verified : undefined;
  if (earlier) checker.check([earlier]);
  const result = checker.check([verified]);
  if (result.findings.some(({ message }) => message.includes('ran out of budget')))
    return { isProved: false, faults: false, flaw: "the analysis doesn't settle" };
  const isProved = result.findings.length === 0;
  const watcher = watchErrors(verified, result.findings.filter(isError));
  const options = { ...LIMITS, inspector: watcher?.inspector };
  const executable = prepare([verified], options);
  let faults = false;
  for (let argc = 1; argc <= INPUTS; argc++) {
    const streams = new CapturedStreams(() => 0);
    const outcome = runExecutable(executable, { ...options, streams, args: new Array<string>(argc - 1).fill('a') });
    faults ||= outcome.fault !== null && outcome.fault.code in FORETOLD_BY;
    const flaw = missedFault(outcome, result) ?? watcher?.survivor() ?? strayProbe(streams.stdout, result);
    if (flaw !== undefined) return { isProved, faults, flaw: `with argc = ${argc}, ${flaw}` };
  }
  return { isProved, faults, flaw: undefined };
}

/** The program a line further down, with all the numbers of one function, but the lengths of arrays, set to 1. */
function beforeAnEdit(source: string): string {
  const parts = source.split(/^(?=\w[^(\n]* [\w:~]+\(.*\) \{$)/m);
  const at = 1 + ((source.length >> 3) % Math.max(parts.length - 2, 1));
  return `\n${parts.with(at, parts[at].replace(/(?<![\w[])\d+/g, '1')).join('')}`;
}

function describe({ line, code, message }: Finding): string {
  return `line ${line}: ${code}: ${message}`;
}

function missedFault({ fault }: Outcome, { findings }: CheckResult): string | undefined {
  const wanted = fault && FORETOLD_BY[fault.code];
  if (!wanted || findings.some(({ code, line }) => code === wanted && line === fault.line)) return undefined;
  return `line ${fault.line} raises ${fault.code}, but has no ${wanted}`;
}

function isAt({ source: { origin } }: TypedOperation, { line, column, endColumn }: Span): boolean {
  return origin?.line === line && origin.column === column && origin.endColumn === endColumn;
}

/** Notes when a run reaches the last operation that has an error's range. None may come after it. */
function watchErrors(
  { functions }: VerifiedModule,
  errors: readonly Finding[],
): { inspector: Inspector; survivor(): string | undefined } | undefined {
  if (errors.length === 0) return undefined;
  const operations = functions.flatMap(({ blocks }) => blocks.flatMap((block) => block.operations));
  const doomed = new Map(
    errors.map((error) => [
      operations.findLast((each) => isAt(each, error) && (each.isPlace || each.source.opcode === 'store')),
      error,
    ]),
  );
  let reached: Finding | undefined;
  let survived: Finding | undefined;
  const observe = (operation: TypedOperation): void => {
    survived ??= reached;
    reached = doomed.get(operation);
  };
  return {
    inspector: { probes: 'operations', attach: () => observe, finish: () => (reached = undefined) },
    survivor: () => survived && `this error is reached and doesn't fault: ${describe(survived)}`,
  };
}

function strayProbe(output: Uint8Array, { indexes }: CheckResult): string | undefined {
  for (const printed of new Set(new TextDecoder().decode(output).split('\n'))) {
    const probe = -Number(printed);
    const [line, value] = [Math.floor(probe / PROBE_LENGTH), probe % PROBE_LENGTH];
    if (probe <= 0) continue;
    const range = indexes.find((each) => each.line === line && each.length === PROBE_LENGTH);
    if (range === undefined) return `the probe at line ${line} is reached, but was thought not to be`;
    if (value < range.low || value > range.high)
      return `the probe at line ${line} is ${value}, outside ${range.low} to ${range.high}`;
  }
  return undefined;
}
