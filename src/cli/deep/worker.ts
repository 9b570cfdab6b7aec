// The thread on which a program that recurses deeply runs again. restart.ts says why.

import { parentPort, workerData } from 'node:worker_threads';
import { StartError } from '../../lower/lower.js';
import type { Outcome } from '../../host/outcome.js';
import { LIMITS } from '../../mir/limits.js';
import { verifyModule } from '../../verify/verify.js';
import { shareNextArena } from '../../vm/memory/arena.js';
import { runModules } from '../../vm/run.js';
import { StandardStreams } from '../streams/standard.js';
import { endingOf } from '../threads.js';
import { tuneForRunning } from '../v8-flags.js';
import { runOptions, type WorkerSetup } from './restart.js';

function runAgain(setup: WorkerSetup): Outcome | undefined {
  tuneForRunning({ interprets: false });
  shareNextArena();
  const modules = setup.sources.flatMap((module) => verifyModule(module).verified ?? []);
  const streams = new StandardStreams();
  try {
    const outcome = runModules(modules, { ...runOptions(setup, streams), stackBytes: LIMITS.deepStackBytes });
    streams.flush();
    return outcome;
  } catch (error) {
    // It started once before, so only address space can be lacking.
    if (error instanceof StartError) return undefined;
    throw error;
  }
}

parentPort?.postMessage(endingOf(() => runAgain(workerData as WorkerSetup)));
