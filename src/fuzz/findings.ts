// Turns a mismatch into what is saved of it: a small program, and what each engine makes of that.

import { decodeText } from '../mir/bytes.js';
import { countOperations } from '../mir/module.js';
import { printModule } from '../mir/print.js';
import { brief } from '../mir/wording.js';
import type { Comparer, Settings } from './compare.js';
import type { Result } from './engines.js';
import { reduceModule } from './reduce/reduce.js';
import { type MirCheck, type Mismatch, mismatchOf, reread } from './trial.js';
import type { EngineName } from './verdict.js';

export interface MirFinding {
  readonly check: MirCheck;
  readonly summary: string;
  readonly text: Uint8Array;
  readonly operations: number;
  readonly isReduced: boolean;
  readonly oddOnesOut?: readonly EngineName[];
  readonly settings?: Pick<Settings, 'input' | 'hotThreshold' | 'maxSteps' | 'maxDepth'>;
  readonly results?: Readonly<Record<string, unknown>>;
}

const LONGEST_QUOTE = 10_000;

export function findingOf({ check, summary, module, compared }: Mismatch, isReduced = false): MirFinding {
  const finding = {
    check,
    summary,
    text: printModule(module),
    operations: countOperations(module),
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
): Promise<MirFinding | undefined> {
  const kept = mismatch.compared && comparer.keep(mismatch.compared.comparison, mismatch.compared.settings);
  if (kept === undefined) return undefined;
  // It is compared once more as text, so that the results name the lines of the saved file.
  const { verified } = reread(await reduceModule(mismatch.module, kept.isShownBy, { shouldStop }));
  const { settings } = kept;
  const reduced =
    verified && mismatchOf(mismatch.check, verified, settings, await comparer.compare(verified, settings));
  return reduced && findingOf(reduced, true);
}
