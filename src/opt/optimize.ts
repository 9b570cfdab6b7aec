// Simplifies a module: runs the passes over each function until none of them finds anything more.

import { Immer } from 'immer';
import { type Finding, isError, type Position } from '../mir/finding.js';
import type { FunctionDefinition, Module } from '../mir/module.js';
import type { VerifiedFunction, VerifiedModule } from '../verify/verified.js';
import { verifyModule } from '../verify/verify.js';
import { Body } from './body.js';
import { PASS_NAMES, type PassName } from './pass-names.js';
import { decideBranches, mergeBlocks, removeUnreachable, threadJumps } from './passes/branches.js';
import { shareCommon } from './passes/common.js';
import { foldConstants } from './passes/constants.js';
import { removeDead } from './passes/dead.js';
import { forwardValues } from './passes/forward.js';
import { hoistInvariants } from './passes/hoist.js';
import { applyIdentities } from './passes/identities.js';
import { writeBack } from './write-back.js';

const PASSES: Readonly<Record<PassName, (body: Body) => void>> = {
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
}

/** The position is in the original text. */
export interface Rewrite extends Position {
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
  { passes = PASS_NAMES, explain = false }: OptimizeOptions = {},
): Optimized {
  const chosen = PASS_NAMES.filter((name) => passes.includes(name));
  const results = input.functions.map((each) => optimizeFunction(each, chosen, explain));
  const assemble = (): Module =>
    immer.produce(input.source, ({ functions }) => {
      results.forEach(({ changes }, index) => Object.assign(functions[index], changes));
    });
  let module = assemble();
  let { verified, findings } = verifyModule(module);
  if (verified === undefined && findings.filter(isError).every(({ code }) => code === 'duplicate-definition')) {
    // A name may be declared again only if some path has it out of scope, and that path may have been cut.
    const keepingPaths = chosen.filter((name) => name !== 'branches' && name !== 'thread');
    const lines = new Set(findings.filter(isError).map(({ line }) => line));
    input.functions.forEach((each, index) => {
      if (each.variables.some(({ at }) => lines.has(at.line)))
        results[index] = optimizeFunction(each, keepingPaths, explain);
    });
    module = assemble();
    ({ verified, findings } = verifyModule(module));
  }
  if (verified === undefined) throw new Error(`the optimizer made MIR that is not valid: ${firstError(findings)}`);
  return { module, verified, rewrites: results.flatMap(({ rewrites }) => rewrites) };
}

function firstError(findings: readonly Finding[]): string {
  const [{ line, message }] = findings.filter(isError);
  return `line ${line}: ${message}`;
}

/** A function can be written so that each round uncovers just one more rewrite. This keeps that near linear too. */
function mostRounds(operations: number): number {
  return 16 + 2_000_000 / operations;
}

function optimizeFunction(original: VerifiedFunction, passes: readonly PassName[], explain: boolean): Result {
  const rewrites: Rewrite[] = [];
  let pass: PassName = 'branches';
  const body = new Body(original, ({ line, column }, reason) => {
    if (explain) rewrites.push({ line, column, pass, function: original.source.name, reason: reason() });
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
  return { changes: body.changes === 0 ? {} : writeBack(body), rewrites };
}
