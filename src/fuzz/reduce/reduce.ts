// Shrinks a module while it stays interesting: delta debugging over the edits that each pass offers.

import { toByteString } from '../../mir/bytes.js';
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
import { exhaust, type Reduction } from './search.js';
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
 * Operations keep their origins, and their places in the text that they were read from.
 */
export async function reduceModule(
  module: Module,
  isInteresting: (candidate: Module) => boolean | Promise<boolean>,
  { shouldStop = () => false }: ReduceOptions = {},
): Promise<Module> {
  const search = new Search(module, isInteresting, shouldStop);
  await exhaust(search, [...COARSE, ...FINE]);
  await exhaust(search, [...FINISHING, ...COARSE, ...FINE]);
  const tidy = renumber(search.subject.module);
  return !shouldStop() && (await isInteresting(tidy)) ? tidy : search.subject.module;
}

class Search implements Reduction<Subject, Edit> {
  subject: Subject;
  private size: Size;
  private readonly rejected = new Set<string>();

  constructor(
    module: Module,
    private readonly isInteresting: (candidate: Module) => boolean | Promise<boolean>,
    readonly shouldStop: () => boolean,
  ) {
    this.subject = new Subject(module, verifyModule(module).verified);
    this.size = sizeOf(module);
  }

  sizeOf({ module }: Subject): number {
    return countOperations(module);
  }

  async attempt(edits: readonly Edit[]): Promise<Subject | undefined> {
    const plan = new Plan(this.subject);
    for (const edit of edits) edit(plan);
    const candidate = plan.apply();
    const size = sizeOf(candidate);
    if (!isSmaller(size, this.size)) return undefined;
    const fingerprint = toByteString(new Uint8Array(await crypto.subtle.digest('SHA-1', printModule(candidate))));
    if (this.rejected.has(fingerprint)) return undefined;
    // An invalid module is edited by its text alone, even if a candidate happens to verify.
    const verified = this.subject.verified && verifyModule(candidate).verified;
    if ((this.subject.verified && !verified) || !(await this.isInteresting(candidate))) {
      this.rejected.add(fingerprint);
      return undefined;
    }
    this.size = size;
    return new Subject(candidate, verified);
  }
}
