// Reads standard input once, and only as far as a program asks, so that every engine can be given the same.

import { readerOf } from '../../host/streams.js';
import { StandardStreams } from '../streams/standard.js';

const PIECE_BYTES = 1 << 16;

export class SharedInput {
  private readonly pieces: Uint8Array[] = [];
  private readonly streams = new StandardStreams();
  private isOpen = true;

  /** What has been read so far. */
  get bytes(): Uint8Array {
    return Buffer.concat(this.pieces);
  }

  /** Gives a new reader the same pieces as those before it, since `read` shows a program where a piece ends. */
  reader(): (buffer: Uint8Array) => number {
    let index = 0;
    return readerOf(() => this.piece(index++));
  }

  /** From now on the input ends where it has been read to, so that an engine which goes astray can't wait for more. */
  close(): void {
    this.isOpen = false;
  }

  private piece(index: number): Uint8Array | undefined {
    if (this.isOpen && index === this.pieces.length) {
      const buffer = new Uint8Array(PIECE_BYTES);
      this.pieces.push(buffer.slice(0, this.streams.read(buffer)));
    }
    return this.pieces.at(index);
  }
}
