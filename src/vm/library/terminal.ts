// The program's side of its standard streams.

import type { Streams } from '../../host/streams.js';
import { type ByteString, toBytes } from '../../mir/bytes.js';
import { type Arena, CONTROL, INPUT } from '../memory/arena.js';

const [START, END] = [CONTROL.inputStart >> 2, CONTROL.inputEnd >> 2];

export class Terminal {
  private readonly oneByte = new Uint8Array(1);

  constructor(
    private readonly streams: Streams,
    private readonly arena: Arena,
  ) {}

  /** Up to `most` bytes, and none only at the end of the input. They are valid until the next call. */
  take(most: number): Uint8Array {
    const { words, bytes } = this.arena;
    const count = Math.min(this.fill(), most);
    return bytes.subarray(words[START], (words[START] += count));
  }

  /** -1 at the end of the input. */
  takeByte(): number {
    const { words, bytes } = this.arena;
    return this.fill() > 0 ? bytes[words[START]++] : -1;
  }

  /** Reads more if the buffer is empty, and gives the number of bytes that it then holds. */
  private fill(): number {
    const { words, bytes } = this.arena;
    if (words[START] === words[END]) {
      words[END] = INPUT.start + this.streams.read(bytes.subarray(INPUT.start, INPUT.end));
      words[START] = INPUT.start;
    }
    return words[END] - words[START];
  }

  write(descriptor: 1 | 2, bytes: Uint8Array): void {
    if (bytes.length > 0) this.streams.write(descriptor, bytes);
  }

  print(text: ByteString): void {
    this.write(1, toBytes(text));
  }

  printByte(byte: number): void {
    this.oneByte[0] = byte;
    this.streams.write(1, this.oneByte);
  }
}
