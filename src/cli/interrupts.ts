// Ctrl-C, for a command that has something to save or to clean up.

import type { ChildProcess } from 'node:child_process';
import { constants } from 'node:os';
import { INTERRUPTS } from './files.js';

/** Lets the work clean up after Ctrl-C, and then gives the status of a process that the signal killed. */
export async function interruptibly(work: (interrupted: AbortSignal) => Promise<number>): Promise<number> {
  const controller = new AbortController();
  const interrupt = (signal: NodeJS.Signals): void => controller.abort(128 + constants.signals[signal]);
  for (const signal of INTERRUPTS) process.on(signal, interrupt);
  try {
    const status = await work(controller.signal);
    return controller.signal.aborted ? Number(controller.signal.reason) : status;
  } finally {
    for (const signal of INTERRUPTS) process.off(signal, interrupt);
  }
}

/**
 * Ends a child and everything that it started. It must have been spawned `detached`, which gives it a process group.
 * Windows has none, so there only the child ends.
 */
export function endGroup({ pid }: ChildProcess): void {
  try {
    if (pid !== undefined) process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL');
  } catch {
    // The whole group has ended already.
  }
}
