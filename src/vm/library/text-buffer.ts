// The text of one call that prints, which is built without allocating.

import { ByteBuffer } from '../../host/byte-buffer.js';
import type { ByteString } from '../../mir/bytes.js';

const ZERO = 0x30;
/** Up to this many bytes, a loop beats the cost of making a view and calling its methods. */
const SHORT_RANGE = 64;

export class TextBuffer extends ByteBuffer {
  /** The text is its first `length` bytes. */
  get storage(): Uint8Array {
    return this.buffer;
  }

  addRange(from: Uint8Array, start: number, end: number): void {
    if (end - start > SHORT_RANGE) this.append(from.subarray(start, end));
    else for (let at = start; at < end; at++) this.push(from[at]);
  }

  addText(text: ByteString): void {
    for (let at = 0; at < text.length; at++) this.push(text.charCodeAt(at));
  }

  /** The digits of a whole number below 2^53, and at least `fewest` of them. `ten` is the character for that digit. */
  addDigits(value: number, radix: number, fewest: number, ten = 0): void {
    let count = 0;
    for (let power = 1; power <= value; power *= radix) count++;
    if (count < fewest) count = fewest;
    this.reserve(count);
    const { buffer, length } = this;
    let at = (this.length += count);
    // Dividing as integers is several times faster, so floats are used only while they must be.
    let rest = value;
    for (; rest > 0x7fffffff; rest = Math.floor(rest / radix)) {
      const digit = rest - radix * Math.floor(rest / radix);
      buffer[--at] = digit < 10 ? ZERO + digit : ten + digit - 10;
    }
    for (let small = rest | 0; at > length;) {
      const next = radix === 10 ? (small / 10) | 0 : (small / radix) | 0;
      const digit = small - next * radix;
      buffer[--at] = digit < 10 ? ZERO + digit : ten + digit - 10;
      small = next;
    }
  }

  /** Puts `count` of a byte, if that is positive, before the one that is at `at`. */
  insert(at: number, count: number, byte: number): void {
    if (count <= 0) return;
    this.reserve(count);
    const { buffer } = this;
    for (let from = this.length - 1; from >= at; from--) buffer[from + count] = buffer[from];
    for (let to = at; to < at + count; to++) buffer[to] = byte;
    this.length += count;
  }
}
