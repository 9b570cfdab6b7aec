// Output that is waiting to be written, in memory that two threads share.

import { writeAll } from '../descriptors.js';

const [LOCK, LENGTH, DESCRIPTOR] = [0, 1, 2];
const HEADER_BYTES = 16;
const CAPACITY = 65_536;

export class SharedBuffer {
  private readonly header: Int32Array;
  private readonly bytes: Uint8Array;

  constructor(readonly memory = new SharedArrayBuffer(HEADER_BYTES + CAPACITY)) {
    this.header = new Int32Array(memory, 0, HEADER_BYTES / 4);
    this.bytes = new Uint8Array(memory, HEADER_BYTES);
  }

  /** It holds bytes for one descriptor at a time, which keeps standard output and standard error in order. */
  append(descriptor: number, bytes: Uint8Array): void {
    const { header } = this;
    this.lock();
    try {
      if (header[DESCRIPTOR] !== descriptor || header[LENGTH] + bytes.length > CAPACITY) this.drain();
      header[DESCRIPTOR] = descriptor;
      if (bytes.length > CAPACITY) return writeAll(descriptor, bytes);
      if (bytes.length === 1) this.bytes[header[LENGTH]] = bytes[0];
      else this.bytes.set(bytes, header[LENGTH]);
      header[LENGTH] += bytes.length;
    } finally {
      Atomics.store(header, LOCK, 0);
    }
  }

  flush(): void {
    this.lock();
    try {
      this.drain();
    } finally {
      Atomics.store(this.header, LOCK, 0);
    }
  }

  /** The threads meet so seldom that a short sleep costs less than a wake-up call at every unlock. */
  private lock(): void {
    while (Atomics.compareExchange(this.header, LOCK, 0, 1) !== 0) Atomics.wait(this.header, LOCK, 1, 0.1);
  }

  private drain(): void {
    writeAll(this.header[DESCRIPTOR], this.bytes.subarray(0, this.header[LENGTH]));
    this.header[LENGTH] = 0;
  }
}
