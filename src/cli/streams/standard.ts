// Connects a program to this process's standard streams.
//
// Output must appear as it is made, even if the program then loops for ever, but a system call for each byte is slow.
// So the first writes go straight out. A program that makes many gets a buffer, and a thread that empties it.
// Without those, copying 100 MB of text into a pipe, with a system call for each line, takes three times the CPU.

import type { Streams } from '../../host/streams.js';
import { readSome, writeAll } from '../descriptors.js';
import { startThread } from '../threads.js';
import { SharedBuffer } from './shared-buffer.js';

const UNBUFFERED_WRITES = 1000;

export class StandardStreams implements Streams {
  private writes = 0;
  private buffer: SharedBuffer | undefined;

  read(into: Uint8Array): number {
    this.flush();
    try {
      return readSome(0, into);
    } catch {
      // To the program, an input that is closed or is a folder is an empty one.
      return 0;
    }
  }

  write(descriptor: 1 | 2, bytes: Uint8Array): void {
    if (this.buffer) return this.buffer.append(descriptor, bytes);
    writeAll(descriptor, bytes);
    if (++this.writes !== UNBUFFERED_WRITES) return;
    const buffer = new SharedBuffer();
    const flusher = startThread('flusher.js', { workerData: buffer.memory });
    // If the thread fails later, output only comes later.
    flusher?.on('error', () => undefined).unref();
    if (flusher) this.buffer = buffer;
  }

  flush(): void {
    this.buffer?.flush();
  }
}
