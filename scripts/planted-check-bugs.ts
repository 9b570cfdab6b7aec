// The bugs that scripts/plant-check-bugs.ts plants in the proofs, for the safety fuzzer to find.

import type { PlantedBug } from './planted-bugs.js';

// prettier-ignore
const ROWS = [
  ['bounds', 'an index may equal the length', 'run/context.ts', 'bounds.high < length', 'bounds.high <= length'],
  ['bounds', 'adding a constant never wraps', 'bounds/arithmetic.ts', 'wrapOffset(facts.boundsOf(exact), type);', 'exact.symbol ? 0n : wrapOffset(facts.boundsOf(exact), type);'],
  ['bounds', 'the opposite of `<` is `>`', '../analysis/ranges.ts', "less: 'greater-equal',", "less: 'greater',"],
  ['bounds', 'a remainder is one smaller than it can be', '../analysis/ranges.ts', 'greatest - 1n)', 'max(greatest - 2n, 0n))'],
  ['bounds', 'a loop has settled when only a counter grows', 'bounds/merge.ts', 'this.isChanged ||= hasGrown || !earlier;', 'this.isChanged ||= !earlier;'],
  ['bounds', 'a merge keeps what only one side has tested', 'bounds/merge.ts', 'isDropped ? undefined : this.sharedPart(fact)', 'fact'],
  ['initialization', 'a write to one of several elements sets them all', 'memory/paths.ts', 'isCertain && indexes[0] === indexes[1]', 'isCertain'],
  ['initialization', 'a write sets the next element too', 'initialization/regions.ts', 'to: plus(selector, 1n)', 'to: plus(selector, 2n)'],
  ['initialization', 'a region holds if it does on one side', 'initialization/regions.ts', "!isSetOn(guess, 'arriving') || !isSetOn(guess, 'known')", "!isSetOn(guess, 'arriving') && !isSetOn(guess, 'known')"],
  ['initialization', 'a global reference starts set', 'memory/values.ts', '{ ...NOWHERE, mayBeNull: true }', 'UNKNOWN'],
  ['initialization', 'what may be unset is an error', 'initialization/reads.ts', "isOnly && scalar.kind === 'unset'", 'isOnly'],
  ['lifetimes', 'references in classes and arrays never end', 'lifetimes/lifetimes.ts', 'state.get(holder);', "[state.get(holder)].find((each) => each?.kind === 'reference');"],
  ['lifetimes', 'a merge forgets that a variable has ended', 'memory/join.ts', 'a.ending ?? b.ending', 'a.ending'],
  ['lifetimes', "a callee isn't told what has ended", 'memory/rename.ts', 'withTargets({ ending, ', 'withTargets({ ending: undefined, '],
  ['calls', 'a callee leaves the globals alone', 'run/context.ts', 'if (!this.isShared(slot)) return;', 'if (!this.isShared(slot) || slot < 0) return;'],
  ['calls', 'recursion stops at its first result', 'run/analyse.ts', 'if (context.hasGrown)', 'if (false as boolean)'],
  ['edits', 'a function with another number is the same', 'program/carry-over.ts', 'Object.is(a.operation.constant, b.operation.constant) &&', ''],
  ['edits', 'the caller of a changed function is as before', 'program/program.ts', ' && edges[node].every((target) => isAsBefore[target])', ''],
  ['edits', 'a function keeps its old lines', 'program/carry-over.ts', 'operation: step.operation, ', ''],
] as const;

export const PLANTED_CHECK_BUGS: readonly PlantedBug[] = ROWS.map(([part, name, file, right, wrong]) => ({
  part,
  name,
  file: `src/check/${file}`,
  right,
  wrong,
}));
