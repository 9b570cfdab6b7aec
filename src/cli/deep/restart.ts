// Runs a program on the VM, and starts it again on a thread with a larger stack if it proves to recurse deeply.
//
// Compiled code uses the thread's stack, and the main thread's holds only a few thousand calls. Deeper ones are
// interpreted. A thread takes as long to start as Node does, so only a program that needs one pays for it. The program
// can't tell: it gets the same input again, and what it has written isn't written twice.

import { once } from 'node:events';
import type { Outcome } from '../../host/outcome.js';
import { isComplete, newRecording, type Recording, withRecording } from '../../host/recording.js';
import { printable } from '../../mir/bytes.js';
import { LIMITS } from '../../mir/limits.js';
import type { Module } from '../../mir/module.js';
import type { VerifiedModule } from '../../verify/verified.js';
import { runModules, type RunOptions } from '../../vm/run.js';
import { systemCode } from '../failure.js';
import { grantedFiles } from '../streams/files.js';
import type { StandardStreams } from '../streams/standard.js';
import { type Ending, hasRoomForThread, resultOf, startThread } from '../threads.js';
import { collectGarbage, compileQuickly, restoreDefaults, tuneForRunning } from '../v8-flags.js';

/** Starting again loses the time so far, so it waits until deep calls have taken this share of that. */
const DEEP_SHARE = 1 / 3;
/** A hundred interpreted calls, with their returns, seldom take longer. Any more time went to something else. */
const MOST_MS_A_REPORT = 0.05;

/** The address space that V8 reserves for a WebAssembly memory, with the guard regions around it. */
const ARENA_BYTES = 10 * 2 ** 30;

/** What a run needs that can be sent to another thread. */
export interface Settings extends Pick<
  RunOptions,
  'engine' | 'args' | 'entry' | 'maxSteps' | 'maxDepth' | 'maxMemory' | 'ignoresLeaks'
> {
  readonly verbose?: boolean;
  /** The folders that are granted. */
  readonly dir?: readonly string[];
}

export interface WorkerSetup {
  readonly sources: readonly Module[];
  readonly settings: Settings;
  readonly recording: Recording;
}

class TooDeep extends Error {}

export async function runAtAnyDepth(
  modules: readonly VerifiedModule[],
  settings: Settings,
  streams: StandardStreams,
): Promise<Outcome> {
  const recording = newRecording(LIMITS.replayedInputBytes);
  const setup = { sources: modules.map(({ source }) => source), settings, recording };
  const options = runOptions(setup, streams);
  try {
    return runModules(modules, { ...options, onStackFull: stopWhenWorthIt(recording) });
  } catch (error) {
    if (!(error instanceof TooDeep)) throw error;
  }
  options.log?.('the calls go too deep for compiled code, so the program starts again on a larger stack');
  streams.flush();
  const outcome = await runOnThread(setup);
  if (outcome) return outcome;
  tuneForRunning({ interprets: false });
  return runModules(modules, runOptions(setup, streams));
}

export function runOptions({ settings, recording }: WorkerSetup, streams: StandardStreams): RunOptions {
  const log = (message: string): void => streams.write(2, Buffer.from(`note: ${printable(message)}\n`));
  const host = withRecording(recording, { streams, files: grantedFiles(settings.dir) });
  return { ...settings, ...host, recording, compileQuickly, log: settings.verbose ? log : undefined };
}

function stopWhenWorthIt(recording: Recording): () => void {
  let [reports, last, deep] = [0, 0, 0];
  let hasRoom: boolean | undefined;
  return () => {
    const now = 1000 * process.uptime();
    deep = Math.min(deep + now - last, ++reports * MOST_MS_A_REPORT);
    last = now;
    if (deep > DEEP_SHARE * now && isComplete(recording) && (hasRoom ??= hasRoomForThread(ARENA_BYTES)))
      throw new TooDeep();
  };
}

/** Gives nothing if the thread, or its memory, is refused. The program has then not begun on it. */
async function runOnThread(workerData: WorkerSetup): Promise<Outcome | undefined> {
  const resourceLimits = { stackSizeMb: LIMITS.deepStackBytes / 2 ** 20 };
  restoreDefaults();
  const worker = startThread('../bin/deep-worker.js', { workerData, resourceLimits });
  if (worker === undefined) return undefined;
  // This thread does nothing more, so V8 would keep the first run's memory. Its optimizer may hold that a while longer.
  for (const delay of [0, 50, 500]) setTimeout(collectGarbage, delay).unref();
  try {
    const [ending] = (await once(worker, 'message')) as [Ending<Outcome | undefined>];
    return resultOf(ending);
  } catch (error) {
    if (systemCode(error) === 'ERR_WORKER_INIT_FAILED') return undefined;
    throw error;
  }
}
