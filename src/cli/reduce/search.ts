// Watches over a search of `reduce`: it stops at Ctrl-C or at `--time`, shows progress, and says what came of it.

import { setImmediate } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { printable } from '../../mir/bytes.js';
import { plural } from '../../mir/wording.js';
import { printError } from '../descriptors.js';
import { complain } from '../diagnostics.js';
import type { Goal, ReduceCommand } from './options.js';

export interface Search<Candidate> {
  /** The files, for messages. */
  readonly name: string;
  readonly original: Candidate;
  readonly unit: 'operation' | 'line';
  sizeOf(candidate: Candidate): number;
  reduce(isInteresting: (candidate: Candidate) => Promise<boolean>, shouldStop: () => boolean): Promise<Candidate>;
  save(reduced: Candidate): void;
}

export async function runSearch<Candidate>(
  search: Search<Candidate>,
  goal: Goal<Candidate>,
  { time = Infinity }: ReduceCommand,
  interrupted: AbortSignal,
): Promise<number> {
  const { name, original, unit } = search;
  if ('objection' in goal) {
    const [objection, ...details] = goal.objection.split('\n');
    if (!interrupted.aborted) complain(`${name} is not interesting: ${objection}`, details);
    return 1;
  }
  const deadline = performance.now() + 1000 * time;
  const shouldStop = (): boolean => interrupted.aborted || performance.now() > deadline;
  const clearLine = isatty(2) ? '\r\x1b[K' : '';
  let [tests, best] = [0, search.sizeOf(original)];
  const isInteresting = async (candidate: Candidate): Promise<boolean> => {
    // A signal is only heard between turns of the event loop.
    await setImmediate();
    if (shouldStop()) return false;
    tests++;
    // Ctrl-C reaches the JVM too, and must not pass for a crash.
    const isShown = (await goal.isShownBy(candidate)) && !interrupted.aborted;
    if (isShown) best = search.sizeOf(candidate);
    if (clearLine) printError(`${clearLine}${plural(best, unit)} after ${plural(tests, 'test')}`);
    return isShown;
  };
  const reduced = await search.reduce(isInteresting, shouldStop);
  const stopped = shouldStop() ? ' before it was stopped' : '';
  printError(clearLine);
  search.save(reduced);
  const sizes = `from ${plural(search.sizeOf(original), unit)} to ${search.sizeOf(reduced)}`;
  printError(
    `${printable(`reduced ${name} ${sizes} in ${plural(tests, 'test')}${stopped}, keeping ${goal.description}`)}\n`,
  );
  return 0;
}
