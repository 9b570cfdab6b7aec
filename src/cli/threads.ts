// Starts worker threads, and carries the end of their work back. An error would lose its class on the way.

import { readFileSync } from 'node:fs';
import type { Worker, WorkerOptions } from 'node:worker_threads';
import { ClosedPipe, Failure } from './failure.js';

/** The address space that V8 reserves for a thread, with some to spare. */
const THREAD_BYTES = 2 ** 31;

/** Under `ulimit -v`, V8 aborts the whole process if it lacks the address space for a thread. */
export function hasRoomForThread(moreBytes = 0): boolean {
  try {
    const limit = /^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'));
    const taken = limit && /^VmSize:\s+(\d+) kB/m.exec(readFileSync('/proc/self/status', 'utf8'));
    return !taken || Number(limit[1]) - 1024 * Number(taken[1]) > THREAD_BYTES + moreBytes;
  } catch {
    // Only Linux has these files.
    return true;
  }
}

/** Runs a file, named from dist/. Gives nothing if there is no room, or Node's permissions or the system refuse. */
export function startThread(entry: string, options: WorkerOptions): Worker | undefined {
  if (!hasRoomForThread()) return undefined;
  // Most runs start no thread, and need not wait for this module to load.
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  try {
    // The worker gets streams of its own, or Node would make ours non-blocking.
    return new Worker(new URL(entry, import.meta.url), { ...options, stdout: true, stderr: true });
  } catch {
    return undefined;
  }
}

export type Ending<Result> =
  | { readonly kind: 'done'; readonly result: Result }
  | { readonly kind: 'failure'; readonly message: string }
  | { readonly kind: 'closed-pipe' };

/** Any other error is a bug of ours, which the worker's `error` event reports. */
export function endingOf<Result>(work: () => Result): Ending<Result> {
  try {
    return { kind: 'done', result: work() };
  } catch (error) {
    if (error instanceof Failure) return { kind: 'failure', message: error.message };
    if (error instanceof ClosedPipe) return { kind: 'closed-pipe' };
    throw error;
  }
}

export function resultOf<Result>(ending: Ending<Result>): Result {
  if (ending.kind === 'done') return ending.result;
  throw ending.kind === 'failure' ? new Failure(ending.message) : new ClosedPipe();
}
