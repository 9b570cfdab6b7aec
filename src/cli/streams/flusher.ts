// A worker thread that writes out what a busy program has left in the buffer, since the main thread runs no timers.

import { workerData } from 'node:worker_threads';
import { SharedBuffer } from './shared-buffer.js';

const MILLISECONDS_BETWEEN_FLUSHES = 20;

const buffer = new SharedBuffer(workerData as SharedArrayBuffer);
const timer = setInterval(() => {
  try {
    buffer.flush();
  } catch {
    // The bytes stay in the buffer, so the main thread meets the same error and reports it.
    clearInterval(timer);
  }
}, MILLISECONDS_BETWEEN_FLUSHES);
