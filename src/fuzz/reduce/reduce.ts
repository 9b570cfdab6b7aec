// Shrinks a module while it stays interesting: delta debugging over the edits that each pass offers.

import { createHash } from 'node:crypto';
import { countOperations, type Module } from '../../mir/module.js';
import { printModule } from '../../mir/print.js';
import { verifyModule } from '../../verify/verify.js';
import { redeclareLibrary, shortenCasts } from './cast-edits.js';
import * as flow from './flow-edits.js';
import { inlineCalls } from './inline.js';
import { useObservedValues } from './observed.js';
import * as operations from './operation-edits.js';
import { type Edit, type Pass, Plan } from './plan.js';
import { printDirectly } from './print-directly.js';
import { renumber } from './renumber.js';
import { isSmaller, type Size, sizeOf } from './size.js';
import { Subject } from './subject.js';
import * as tables from './table-edits.js';

export interface ReduceOptions {
  /** Asked before each candidate. Once it says yes, the smallest module so far is the result. */
  readonly shouldStop?: () => boolean;
}

/** Passes that take much away at once. */
const COARSE: readonly Pass[] = [
  tables.removeFunctions('unused'),
  flow.removeUnreachableBlocks,
  operations.removeStatements,
  flow.decideBranches(1),
  flow.decideBranches(0),
  tables.removeFunctions('used'),
  flow.mergeBlocks,
];

/** Passes that straighten what is left, and so give the coarse ones more to take. */
const FINE: readonly Pass[] = [
  operations.renameNamesakes,
  operations.removeUndeclares,
  useObservedValues('last'),
  flow.runLoopsOnce,
  operations.forwardStores,
  inlineCalls,
  operations.removeExpressions,
  operations.bypass(0),
  operations.bypass(1),
  shortenCasts,
  flow.returnEarly,
  flow.skipEmptyBlocks,
];

/** Passes that gain little each time, and so are worth their tests only on a small module. */
const FINISHING: readonly Pass[] = [
  tables.removeSymbols,
  tables.removeTypes,
  redeclareLibrary,
  tables.removeArguments,
  tables.removeResults,
  tables.removeMembers,
  operations.dropFields,
  operations.peelOperations,
  printDirectly,
  operations.removeTerminators,
  useObservedValues('first'),
  operations.blankExpressions,
  operations.bypass(2),
  operations.reuseSameExpression,
  operations.reuseSameType,
  operations.simplifyConstants(0),
  operations.simplifyConstants(1),
  operations.simplifyConstants(2),
];

/**
 * `module` is taken to be interesting. If it verifies, so does every candidate that `isInteresting` sees.
 * Operations keep their lines, so a test can ask for a fault at the same line as before.
 */
export async function reduceModule(
  module: Module,
  isInteresting: (candidate: Module) => boolean | Promise<boolean>,
  { shouldStop = () => false }: ReduceOptions = {},
): Promise<Module> {
  const search = new Search(module, isInteresting, shouldStop);
  await search.exhaust([...COARSE, ...FINE]);
  await search.exhaust([...FINISHING, ...COARSE, ...FINE]);
  const tidy = renumber(search.subject.module);
  return !shouldStop() && (await isInteresting(tidy)) ? tidy : search.subject.module;
}

/** A round that leaves more than this share of the operations has stalled, and the next one cuts finer. */
const STALLED = 0.8;

class Search {
  subject: Subject;
  private size: Size;
  private readonly rejected = new Set<string>();

  constructor(
    module: Module,
    private readonly isInteresting: (candidate: Module) => boolean | Promise<boolean>,
    private readonly shouldStop: () => boolean,
  ) {
    this.subject = new Subject(module, verifyModule(module).verified);
    this.size = sizeOf(module);
  }

  /** Every pass gets its turn at one coarseness before any cuts finer, until no single edit is accepted. */
  async exhaust(passes: readonly Pass[]): Promise<void> {
    for (let pieces = 1; !this.shouldStop();) {
      const before = this.subject;
      let mostEdits = 0;
      for (const pass of passes) mostEdits = Math.max(mostEdits, await this.sweep(pass, pieces));
      if (this.subject === before && pieces >= mostEdits) return;
      const hasStalled = countOperations(this.subject.module) >= STALLED * countOperations(before.module);
      if (hasStalled && pieces < mostEdits) pieces *= 2;
    }
  }

  /** Tries a pass's edits in so many pieces, the last first, since uses follow what they use. Gives their number. */
  private async sweep(pass: Pass, pieces: number): Promise<number> {
    let edits = pass(this.subject);
    const count = edits.length;
    const length = Math.ceil(count / pieces);
    for (let passed = 0; passed < edits.length && !this.shouldStop();) {
      const end = edits.length - passed;
      if (await this.attempt(edits.slice(Math.max(0, end - length), end))) edits = pass(this.subject);
      else passed += length;
    }
    return count;
  }

  private async attempt(edits: readonly Edit[]): Promise<boolean> {
    const plan = new Plan(this.subject);
    for (const edit of edits) edit(plan);
    const candidate = plan.apply();
    const size = sizeOf(candidate);
    if (!isSmaller(size, this.size)) return false;
    const fingerprint = createHash('sha1').update(printModule(candidate)).digest('base64');
    if (this.rejected.has(fingerprint)) return false;
    // An invalid module is edited by its text alone, even if a candidate happens to verify.
    const verified = this.subject.verified && verifyModule(candidate).verified;
    if ((this.subject.verified && !verified) || !(await this.isInteresting(candidate))) {
      this.rejected.add(fingerprint);
      return false;
    }
    [this.subject, this.size] = [new Subject(candidate, verified), size];
    return true;
  }
}
