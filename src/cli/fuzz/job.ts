// A job of `fuzz`: a process with its own JVM, so that nothing an engine does can take the command down with it.

import { Comparer } from '../../fuzz/compare.js';
import { findingOf, reduceFinding } from '../../fuzz/findings.js';
import { nthOf } from '../../fuzz/generate/choices.js';
import { runTrial, TRIALS } from '../../fuzz/trial.js';
import { StartError } from '../../lower/lower.js';
import { countOperations } from '../../mir/module.js';
import { printModule } from '../../mir/print.js';
import type { JobMessage, JobOptions } from './messages.js';

const REDUCING_MS = 30_000;

const { java, seed, keepAll } = JSON.parse(process.argv[2]) as JobOptions;
const covered = new Set<string>();
let isEnding = false;

/** Reducing may not yield for a long time, and the finding must be on its way before that. */
function send(message: JobMessage): Promise<unknown> {
  return new Promise((sent) => process.send?.(message, sent));
}

/** All are tried before any is reported, and they are reported in order. */
async function tryBatch(indexes: readonly number[], comparer: Comparer): Promise<void> {
  const trials = indexes.map((index) => nthOf(TRIALS, seed, index));
  let known = covered.size;
  const reports = await Promise.all(trials.map((trial) => runTrial(trial, comparer, covered)));
  for (const [at, { checks, isDiscarded, mismatch }] of reports.entries()) {
    if (isEnding) return;
    const { module } = trials[at];
    const newPairs = covered.size > known ? [...covered].slice(known) : [];
    known = covered.size;
    const sent = send({
      kind: 'tried',
      operations: countOperations(module),
      checks,
      isDiscarded,
      newPairs,
      text: keepAll ? printModule(module) : undefined,
      finding: mismatch && findingOf(mismatch),
    });
    if (mismatch === undefined) continue;
    await sent;
    const deadline = performance.now() + REDUCING_MS;
    await send({
      kind: 'reduced',
      finding: await reduceFinding(mismatch, comparer, () => performance.now() > deadline),
    });
  }
}

// If the command is killed outright, this ends too, and the JVM does when its pipe closes.
process.on('disconnect', () => process.exit());
try {
  const comparer = await Comparer.open(java);
  process.on('exit', () => comparer.close());
  process.on('SIGTERM', () => {
    isEnding = true;
    // Waiting for the JVM to end reaps it. In a container, nothing else might.
    process.on('SIGCHLD', () => setImmediate(() => process.exit()));
    comparer.close();
  });
  process.on('message', (indexes: number[]) => void tryBatch(indexes, comparer));
  await send({ kind: 'ready' });
} catch (error) {
  if (!(error instanceof StartError)) throw error;
  await send({ kind: 'cannot-start', reason: error.message });
}
