// Blocking reads and writes. `process.stdout` would queue output without bound and lose it at exit.

import { readSync, writeSync } from 'node:fs';
import { asFailure, ClosedPipe, systemCode } from './failure.js';

const sleeper = new Int32Array(new SharedArrayBuffer(4));

/** A descriptor that another process made non-blocking says EAGAIN where it would have waited. */
function retrying(attempt: () => number, whileWaiting?: () => void): number {
  for (let pause = 0.05; ; pause = Math.min(2 * pause, 20)) {
    try {
      return attempt();
    } catch (error) {
      if (systemCode(error) !== 'EAGAIN' && systemCode(error) !== 'EINTR') throw error;
      whileWaiting?.();
      Atomics.wait(sleeper, 0, 0, pause);
    }
  }
}

export function writeAll(descriptor: number, data: Uint8Array | string, name = 'the output'): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  try {
    for (let done = 0; done < bytes.length;) done += retrying(() => writeSync(descriptor, bytes, done));
  } catch (error) {
    const isClosed = systemCode(error) === 'EPIPE' || systemCode(error) === 'ECONNRESET';
    throw isClosed ? new ClosedPipe() : asFailure(error, `write ${name}`);
  }
}

/** Waits for at least one byte. Gives 0 at the end of the input. */
export function readSome(descriptor: number, buffer: Uint8Array, whileWaiting?: () => void): number {
  try {
    return retrying(() => readSync(descriptor, buffer), whileWaiting);
  } catch (error) {
    if (systemCode(error) === 'EOF') return 0;
    throw error;
  }
}

export function printOut(data: Uint8Array | string): void {
  writeAll(1, data);
}

export function printError(data: Uint8Array | string): void {
  writeAll(2, data);
}
