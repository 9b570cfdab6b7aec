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

async function tryProgram(index: number, comparer: Comparer): Promise<void> {
  const trial = nthOf(TRIALS, seed, index);
  const known = covered.size;
  const { checks, isDiscarded, mismatch } = await runTrial(trial, comparer, covered);
  if (isEnding) return;
  await send({
    kind: 'tried',
    operations: countOperations(trial.module),
    checks,
    isDiscarded,
    newPairs: covered.size > known ? [...covered].slice(known) : [],
    text: keepAll ? printModule(trial.module) : undefined,
    finding: mismatch && findingOf(mismatch),
  });
  if (mismatch === undefined) return;
  const deadline = performance.now() + REDUCING_MS;
  await send({ kind: 'reduced', finding: await reduceFinding(mismatch, comparer, () => performance.now() > deadline) });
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
  process.on('message', (index: number) => void tryProgram(index, comparer));
  await send({ kind: 'ready' });
} catch (error) {
  if (!(error instanceof StartError)) throw error;
  await send({ kind: 'cannot-start', reason: error.message });
}
