// Reduces a program that jcc gets wrong, and then varies it to see what the failure depends on.

import { printProgram, renumberNames } from '../../fuzz/source/print/program.js';
import { evaluate } from '../../fuzz/source/referee/evaluate.js';
import { type Candidate, shrink } from '../../fuzz/source/shrink/shrink.js';
import type { Bugs, Failure } from '../../fuzz/steer/bugs.js';
import { traitSetOf } from '../../fuzz/steer/traits.js';
import { variationsOf } from '../../fuzz/steer/variations.js';
import { type JccBug, showsWhenRun, signatureOf, type Verdict } from './verdict.js';

export interface Investigation {
  readonly text: string;
  readonly verdict: JccBug;
  readonly failure: Failure;
}

/** Of the candidates that passed, only the last few are close to the reduced program. */
const NEAR = 12;
const MOST_VARIATIONS = 24;

/** Gives nothing if a bug that another job has found in the meantime explains it. `judge` gives nothing once it is stopped. */
export async function investigate(
  found: Candidate,
  first: JccBug,
  bugs: Bugs,
  judge: (text: string) => Promise<Verdict | undefined>,
  shouldStop: () => boolean,
): Promise<Investigation | undefined> {
  const signature = signatureOf(first);
  const isOfBackEnd = first.stage === 'back-end';
  const passed: ReadonlySet<string>[] = [];
  let best = { verdict: first, traits: traitSetOf(found.program) };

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

  const far = passed.splice(0, Math.max(0, passed.length - NEAR));
  let traits = [...best.traits];
  for (const program of variationsOf(reduced.program).slice(0, MOST_VARIATIONS)) {
    const expected = shouldStop() || isExplained() ? undefined : evaluate(program, 2 * reduced.expected.steps + 100);
    const failure = expected && (await failureOf({ program, text: printProgram(program).text, expected }));
    if (failure) traits = traits.filter((trait) => failure.traits.has(trait));
  }
  const dependsOnValues = showsWhenRun(first);
  if (!dependsOnValues) for (const each of [...far, ...passed]) bugs.notePassed(each, isOfBackEnd);
  if (isExplained()) return undefined;
  return {
    text,
    verdict: best.verdict,
    failure: { signature, isOfBackEnd, dependsOnValues, traits, neighbours: passed },
  };
}
