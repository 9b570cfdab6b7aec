// Streams that keep a program's output, so that it can be compared with another engine's.

import type { Streams } from '../lower/outcome.js';
import { LIMITS } from '../mir/limits.js';
import { ByteWriter } from './class-file/byte-writer.js';

/** A program was stopped because it took too long or printed too much. */
export class Unending extends Error {}

export function tooMuchOutput(): Unending {
  return new Unending(`did not end within ${LIMITS.comparedOutputBytes / 2 ** 20} MiB of output`);
}

export function tooMuchTime(milliseconds: number): Unending {
  return new Unending(`did not end within ${milliseconds / 1000} s`);
}

/** Reads the pieces of input that `next` gives, one after another. An empty one is the end. */
export function readerOf(next: () => Uint8Array | undefined): Streams['read'] {
  let rest: Uint8Array = new Uint8Array();
  return (buffer) => {
    if (rest.length === 0) rest = next() ?? rest;
    const taken = rest.subarray(0, buffer.length);
    buffer.set(taken);
    rest = rest.subarray(taken.length);
    return taken.length;
  };
}

export class CapturedStreams implements Streams {
  private readonly outputs = { 1: new ByteWriter(), 2: new ByteWriter() };

  constructor(readonly read: Streams['read']) {}

  get stdout(): Uint8Array {
    return this.outputs[1].bytes;
  }

  get stderr(): Uint8Array {
    return this.outputs[2].bytes;
  }

  write(descriptor: 1 | 2, bytes: Uint8Array): void {
    const output = this.outputs[descriptor];
    if (output.length + bytes.length > LIMITS.comparedOutputBytes) throw tooMuchOutput();
    output.append(bytes);
  }
}
