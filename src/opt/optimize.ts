// Simplifies a module: runs the passes over each function until none of them finds anything more.

import { Immer } from 'immer';
import { isError, type Span, spanOf } from '../mir/finding.js';
import type { FunctionDefinition, Module } from '../mir/module.js';
import type { VerifiedFunction, VerifiedModule } from '../verify/verified.js';
import { verifyModule } from '../verify/verify.js';
import { MutableFunction } from './function.js';
import { PASS_NAMES, type PassName } from './pass-names.js';
import { decideBranches, mergeBlocks, removeUnreachable, threadJumps } from './passes/branches.js';
import { shareCommon } from './passes/common.js';
import { foldConstants } from './passes/constants.js';
import { removeDead } from './passes/dead.js';
import { forwardValues } from './passes/forward.js';
import { hoistInvariants } from './passes/hoist.js';
import { applyIdentities } from './passes/identities.js';
import { carriesSameBytes, declaresInScope } from './text-rules.js';
import { type Quote, Wording } from './wording.js';
import { writeBack } from './write-back.js';

const PASSES: Readonly<Record<PassName, (body: MutableFunction) => void>> = {
  constants: foldConstants,
  branches: decideBranches,
  thread: threadJumps,
  merge: mergeBlocks,
  identities: applyIdentities,
  forward: forwardValues,
  common: shareCommon,
  dead: removeDead,
  hoist: hoistInvariants,
};

export interface OptimizeOptions {
  /** They run in the usual order, whatever their order here. Unreachable blocks always go. */
  readonly passes?: readonly PassName[];
  /** Whether to list the rewrites. */
  readonly explain?: boolean;
  /** With this, the rewrites quote the source in place of naming temporaries. */
  readonly quote?: Quote;
}

/** Its span is in the source if that is known, and else in the original text. */
export interface Rewrite extends Span {
  readonly pass: PassName;
  readonly function: string;
  readonly reason: string;
}

export interface Optimized {
  /** Its operations keep their positions in the original text, so a fault names the same line as before. */
  readonly module: Module;
  readonly verified: VerifiedModule;
  /** In the order in which they were made. Empty without `explain`. */
  readonly rewrites: readonly Rewrite[];
}

interface Result {
  readonly changes: Partial<FunctionDefinition>;
  readonly rewrites: readonly Rewrite[];
}

// Freezing would walk every operation, the caller's included.
const immer = new Immer({ autoFreeze: false });

/** Functions, globals and types all stay, with their signatures, since another file may link against them. */
export function optimize(
  input: VerifiedModule,
  { passes = PASS_NAMES, explain = false, quote }: OptimizeOptions = {},
): Optimized {
  const chosen = PASS_NAMES.filter((name) => passes.includes(name));
  const { file } = input.source;
  const results = input.functions.map((each) =>
    optimizeFunction(each, file, chosen, explain ? new Wording(each, quote) : undefined),
  );
  const assemble = (): Module =>
    immer.produce(input.source, ({ functions }) => {
      results.forEach(({ changes }, index) => Object.assign(functions[index], changes));
    });
  let verified = verify(assemble());
  const altered = input.functions.flatMap((each, index) =>
    carriesSameBytes(each, verified.functions[index]) ? [] : [index],
  );
  for (const index of altered) results[index] = { changes: {}, rewrites: [] };
  if (altered.length > 0) verified = verify(assemble());
  return { module: verified.source, verified, rewrites: results.flatMap(({ rewrites }) => rewrites) };
}

function verify(module: Module): VerifiedModule {
  const { verified, findings } = verifyModule(module);
  if (verified) return verified;
  const [{ line, message }] = findings.filter(isError);
  throw new Error(`the optimizer made MIR that is not valid: line ${line}: ${message}`);
}

/** A function can be written so that each round uncovers just one more rewrite. This keeps that near linear too. */
function mostRounds(operations: number): number {
  return 16 + 2_000_000 / operations;
}

function optimizeFunction(
  original: VerifiedFunction,
  file: string,
  passes: readonly PassName[],
  words: Wording | undefined,
): Result {
  const rewrites: Rewrite[] = [];
  let pass: PassName = 'branches';
  const body = new MutableFunction(original, (at, reason) => {
    if (words) rewrites.push({ ...spanOf(at, file), pass, function: original.source.name, reason: reason(words) });
  });
  removeUnreachable(body);
  const mostTurns = passes.length * mostRounds(body.nodeCount);
  for (let [turn, idle] = [0, 0]; idle < passes.length && turn < mostTurns; turn++) {
    const before = body.changes;
    pass = passes[turn % passes.length];
    PASSES[pass](body);
    body.tidy();
    idle = body.changes === before ? idle + 1 : 0;
  }
  const keepingPaths = passes.filter((name) => name !== 'branches' && name !== 'thread');
  if (keepingPaths.length < passes.length && declaresInScope(body))
    return optimizeFunction(original, file, keepingPaths, words);
  return { changes: body.changes === 0 ? {} : writeBack(body), rewrites };
}
