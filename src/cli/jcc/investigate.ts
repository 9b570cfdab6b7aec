// Reduces a program that jcc gets wrong, and then varies it to see what the failure depends on.

import { printProgram, renumberNames } from '../../fuzz/source/print/program.js';
import { evaluate } from '../../fuzz/source/referee/evaluate.js';
import { type Candidate, shrink } from '../../fuzz/source/shrink/shrink.js';
import { MAIN } from '../../fuzz/source/tree.js';
import type { Bugs, Failure } from '../../fuzz/steer/bugs.js';
import { traitSetOf } from '../../fuzz/steer/traits.js';
import { variationsOf } from '../../fuzz/steer/variations.js';
import { dependsOnItsValues, type JccBug, signatureOf, type Verdict } from './verdict.js';

export interface Investigation {
  readonly text: string;
  readonly verdict: JccBug;
  readonly failure: Failure;
}

/** Where values decide, a large program that passes may well hold the cause, so only the closest few count. */
const NEAR = 12;
const MOST_VARIATIONS = 24;

/**
 * It is a `repeat` if a bug that another job has found in the meantime explains it, and `unsteady` if it never comes again.
 * `judge` gives nothing once the campaign is over.
 */
export async function investigate(
  found: Candidate,
  first: JccBug,
  bugs: Bugs,
  judge: (text: string) => Promise<Verdict | undefined>,
  shouldStop: () => boolean,
): Promise<Investigation | 'repeat' | 'unsteady'> {
  const signature = signatureOf(first);
  const isOfBackEnd = first.stage === 'back-end';
  const passed: ReadonlySet<string>[] = [];
  const original = { verdict: first, traits: traitSetOf(found.program) };
  let best = original;

  const failureOf = async ({ program, text, expected }: Candidate): Promise<typeof best | undefined> => {
    const traits = traitSetOf(program);
    // Otherwise an edit could bring in a bug that is known, and the reduction would slip over to that.
    const verdict = expected.fault || bugs.expectedIn(traits) ? undefined : await judge(text);
    if (verdict?.kind === 'agree') passed.push(traits);
    const isAlike = verdict?.kind === 'bug' && signatureOf(verdict) === signature;
    return isAlike && (!verdict.isUnsteady || best.verdict.isUnsteady) ? { verdict, traits } : undefined;
  };
  const isInteresting = async (candidate: Candidate): Promise<boolean> => {
    const failure = await failureOf(candidate);
    if (failure) best = failure;
    return failure !== undefined;
  };
  const isExplained = (): boolean => bugs.expectedIn(best.traits) !== undefined;
  const reduced = await shrink(found, isInteresting, () => shouldStop() || isExplained());
  // jcc's message is to have the names of the saved file.
  const tidy = { ...reduced, text: renumberNames(reduced.text) };
  const { text } = (await isInteresting(tidy)) ? tidy : reduced;

  if (best === original && !shouldStop() && !isExplained()) return 'unsteady';

  let traits = [...best.traits];
  for (const program of variationsOf(reduced.program).slice(0, MOST_VARIATIONS)) {
    const expected = shouldStop() || isExplained() ? undefined : evaluate(program, 2 * reduced.expected.steps + 100);
    const failure = expected && (await failureOf({ program, text: printProgram(program).text, expected }));
    if (failure) traits = traits.filter((trait) => failure.traits.has(trait));
  }
  // The empty program was among the candidates, so if none passed, nothing will.
  if (passed.length === 0 && !shouldStop()) traits = [MAIN];
  const dependsOnValues = dependsOnItsValues(first);
  if (!dependsOnValues) for (const each of passed) bugs.notePassed(each, isOfBackEnd);
  if (isExplained()) return 'repeat';
  const distance = (other: ReadonlySet<string>): number =>
    other.size - 2 * traits.filter((trait) => other.has(trait)).length;
  const neighbours = dependsOnValues ? passed.sort((a, b) => distance(a) - distance(b)).slice(0, NEAR) : passed;
  return { text, verdict: best.verdict, failure: { signature, isOfBackEnd, dependsOnValues, traits, neighbours } };
}
