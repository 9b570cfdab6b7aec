// Turns a mismatch into what is saved of it: a small program, and what each engine makes of that.

import { decodeText } from '../mir/bytes.js';
import { countOperations } from '../mir/module.js';
import { parseModule } from '../mir/parse.js';
import { printModule } from '../mir/print.js';
import { brief } from '../mir/wording.js';
import { verifySource } from '../verify/verify.js';
import type { Comparer, Settings } from './compare.js';
import type { Result } from './engines.js';
import { GENERATED_FILE } from './generate/program.js';
import { reduceModule } from './reduce/reduce.js';
import type { CheckName, Mismatch } from './trial.js';
import type { EngineName } from './verdict.js';

/** Plain data, so that it can pass between processes. */
export interface FuzzFinding {
  readonly check: CheckName;
  readonly summary: string;
  readonly text: Uint8Array;
  readonly operations: number;
  readonly isReduced: boolean;
  readonly oddOnesOut?: readonly EngineName[];
  readonly settings?: Pick<Settings, 'input' | 'hotThreshold' | 'maxSteps' | 'maxDepth'>;
  readonly results?: Readonly<Record<string, unknown>>;
}

const LONGEST_QUOTE = 10_000;

export function findingOf({ check, summary, text, compared }: Mismatch, isReduced = false): FuzzFinding {
  const finding = {
    check,
    summary,
    text,
    operations: countOperations(parseModule(text, GENERATED_FILE).module),
    isReduced,
  };
  if (compared === undefined) return finding;
  const { input, hotThreshold, maxSteps, maxDepth } = compared.settings;
  const { difference, results } = compared.comparison;
  return {
    ...finding,
    oddOnesOut: difference?.oddOnesOut,
    settings: { input, hotThreshold, maxSteps, maxDepth },
    results: Object.fromEntries(Array.from(results, ([engine, result]) => [engine, describe(result)])),
  };
}

function describe(result: Result): unknown {
  if (result.kind !== 'ran') return result;
  const [stdout, stderr] = [result.stdout, result.stderr].map((bytes) => brief(decodeText(bytes), LONGEST_QUOTE));
  return { stdout, stderr, status: result.status, fault: result.fault, ...result.outcome };
}

/** Gives nothing if the mismatch is not between engines, or doesn't survive being reduced and printed. */
export async function reduceFinding(
  mismatch: Mismatch,
  comparer: Comparer,
  shouldStop: () => boolean,
): Promise<FuzzFinding | undefined> {
  if (mismatch.compared === undefined) return undefined;
  const { settings } = mismatch.compared;
  const kept = comparer.keep(mismatch.compared.comparison, settings);
  if (kept === undefined) return undefined;
  const original = parseModule(mismatch.text, GENERATED_FILE).module;
  const text = printModule(await reduceModule(original, kept.isShownBy, { shouldStop }));
  // The results must name the lines of the saved file.
  const { verified } = verifySource(text, GENERATED_FILE);
  const comparison = verified && (await comparer.compare(verified, settings));
  const summary = comparison?.difference?.summary;
  if (comparison === undefined || summary === undefined) return undefined;
  return findingOf({ check: mismatch.check, summary, text, compared: { settings, comparison } }, true);
}
