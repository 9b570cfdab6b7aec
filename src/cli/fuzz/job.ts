// A job of `fuzz`: a process with its own JVM, so that nothing an engine does can take the command down with it.

import { Comparer } from '../../fuzz/compare.js';
import { fuzzerFor } from '../../fuzz/fuzzers.js';
import { StartError } from '../../lower/lower.js';
import type { JobMessage, JobOptions } from './messages.js';

const REDUCING_MS = 30_000;

const { java, seed, keepAll, isSource } = JSON.parse(process.argv[2]) as JobOptions;
const fuzzer = fuzzerFor(isSource, seed);
const covered = new Set<string>();
let isEnding = false;

/** Reducing may not yield for a long time, and the finding must be on its way before that. */
function send(message: JobMessage): Promise<unknown> {
  return new Promise((sent) => process.send?.(message, sent));
}

/** All are tried before any is reported, and they are reported in order. */
async function tryBatch(indexes: readonly number[], comparer: Comparer): Promise<void> {
  let known = covered.size;
  const reports = await Promise.all(indexes.map((index) => fuzzer.try(index, comparer, covered)));
  for (const report of reports) {
    if (isEnding) return;
    const { operations, checks, isDiscarded, failure } = report;
    const newPairs = covered.size > known ? [...covered].slice(known) : [];
    known = covered.size;
    const text = keepAll ? report.print() : undefined;
    const sent = send({ kind: 'tried', operations, checks, isDiscarded, newPairs, text, finding: failure?.finding });
    if (failure === undefined) continue;
    await sent;
    const deadline = performance.now() + REDUCING_MS;
    await send({ kind: 'reduced', finding: await failure.reduce(() => performance.now() > deadline) });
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
