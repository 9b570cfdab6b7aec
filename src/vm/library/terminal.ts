// The program's side of its standard streams.

import type { Streams } from '../../lower/streams.js';
import { type ByteString, toBytes } from '../../mir/bytes.js';

const INPUT_BYTES = 65_536;

export class Terminal {
  /** `getchar` and `read` share this, so that mixing them loses nothing. */
  private input: Uint8Array | undefined;
  private start = 0;
  private end = 0;
  private readonly oneByte = new Uint8Array(1);

  constructor(private readonly streams: Streams) {}

  /** Up to `most` bytes, and none only at the end of the input. They are valid until the next call. */
  take(most: number): Uint8Array {
    const input = this.fill();
    const { start } = this;
    this.start = Math.min(this.end, start + most);
    return input.subarray(start, this.start);
  }

  /** -1 at the end of the input. */
  takeByte(): number {
    const input = this.fill();
    return this.start < this.end ? input[this.start++] : -1;
  }

  private fill(): Uint8Array {
    this.input ??= new Uint8Array(INPUT_BYTES);
    if (this.start === this.end) [this.start, this.end] = [0, this.streams.read(this.input)];
    return this.input;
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
