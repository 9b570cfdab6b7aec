// Streams that keep a program's output, so that it can be compared with another engine's.

import { LIMITS } from '../mir/limits.js';
import { ByteBuffer } from './byte-buffer.js';
import type { Streams } from './streams.js';

/** A program was stopped because it took too long or printed too much. */
export class Unending extends Error {}

export function tooMuchOutput(): Unending {
  return new Unending(`did not end within ${LIMITS.comparedOutputBytes / 2 ** 20} MiB of output`);
}

export function tooMuchTime(milliseconds: number): Unending {
  return new Unending(`did not end within ${milliseconds / 1000} s`);
}

export class CapturedStreams implements Streams {
  private readonly outputs = { 1: new ByteBuffer(), 2: new ByteBuffer() };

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
