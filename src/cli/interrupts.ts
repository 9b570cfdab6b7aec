// Ctrl-C, for a command that has something to save or to clean up.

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
