// The program's side of its standard streams: a buffer for each direction, which compiled code uses too.

import { type Host, NO_FILES } from '../../host/host.js';
import type { Streams } from '../../host/streams.js';
import { Descriptors, type StandardStreams } from '../../libc/descriptors.js';
import { type ByteString, toBytes } from '../../mir/bytes.js';
import { type Arena, CONTROL, INPUT, OUTPUT } from '../memory/arena.js';

const [START, END] = [CONTROL.inputStart >> 2, CONTROL.inputEnd >> 2];
const [OUTPUT_END, OUTPUT_LIMIT] = [CONTROL.outputEnd >> 2, CONTROL.outputLimit >> 2];
export const NEWLINE = 10;
/** After this many writes, the text of a line waits for the line's end, as C's does on a terminal. */
const UNBUFFERED_WRITES = 1000;

export interface TerminalOptions extends Host {
  /** At least 1. Fewer than usual let a short test reach the buffer. */
  readonly unbufferedWrites?: number;
}

export class Terminal implements StandardStreams {
  readonly descriptors: Descriptors;
  private readonly streams: Streams;
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;
  private readonly oneByte = new Uint8Array(1);
  private writesLeft: number;

  constructor({ streams, files = NO_FILES, unbufferedWrites }: TerminalOptions, { words, bytes }: Arena) {
    this.writesLeft = unbufferedWrites ?? UNBUFFERED_WRITES;
    this.streams = streams;
    this.words = words;
    this.bytes = bytes;
    this.descriptors = new Descriptors(this, files);
  }

  read(buffer: Uint8Array): number {
    const { words, bytes } = this;
    const count = Math.min(this.fill(), buffer.length);
    buffer.set(bytes.subarray(words[START], (words[START] += count)));
    return count;
  }

  /** From descriptor 0. It gives -1 at the end of the input. */
  takeByte(): number {
    if (!this.descriptors.isStream(0)) return this.descriptors.read(0, this.oneByte) > 0 ? this.oneByte[0] : -1;
    return this.fill() > 0 ? this.bytes[this.words[START]++] : -1;
  }

  /** Reads more if the buffer is empty, and gives the number of bytes that it then holds. */
  private fill(): number {
    const { words, bytes } = this;
    if (words[START] === words[END]) {
      // A prompt must be seen before the program waits for its answer.
      this.flush();
      words[END] = INPUT.start + this.streams.read(bytes.subarray(INPUT.start, INPUT.end));
      words[START] = INPUT.start;
    }
    return words[END] - words[START];
  }

  write(descriptor: 1 | 2, bytes: Uint8Array): void {
    this.flush();
    this.streams.write(descriptor, bytes);
  }

  detach(descriptor: number): void {
    const { words } = this;
    if (descriptor === 0) words[START] = words[END];
    if (descriptor === 1) this.stopBuffering();
  }

  /** From now on, each write goes to descriptor 1 at once. */
  stopBuffering(): void {
    this.flush();
    this.words[OUTPUT_END] = this.words[OUTPUT_LIMIT] = 0;
    this.writesLeft = Infinity;
  }

  /** Writes the first `length` of the bytes to descriptor 1. */
  printBytes(text: Uint8Array, length: number): void {
    const { words, bytes } = this;
    const end = words[OUTPUT_END];
    if (end + length >= words[OUTPUT_LIMIT]) return this.printUnbuffered(text.subarray(0, length));
    let endsLine = false;
    for (let index = 0; index < length; index++) endsLine = (bytes[end + index] = text[index]) === NEWLINE || endsLine;
    words[OUTPUT_END] = end + length;
    if (endsLine) this.flush();
  }

  print(text: ByteString): void {
    this.printBytes(toBytes(text), text.length);
  }

  printByte(byte: number): void {
    this.oneByte[0] = byte;
    this.printBytes(this.oneByte, 1);
  }

  private printUnbuffered(text: Uint8Array): void {
    this.descriptors.write(1, text);
    if (--this.writesLeft !== 0) return;
    this.words[OUTPUT_END] = OUTPUT.start;
    this.words[OUTPUT_LIMIT] = OUTPUT.end;
  }

  flush(): void {
    const { words } = this;
    const end = words[OUTPUT_END];
    if (end <= OUTPUT.start) return;
    words[OUTPUT_END] = OUTPUT.start;
    this.streams.write(1, this.bytes.subarray(OUTPUT.start, end));
  }
}
