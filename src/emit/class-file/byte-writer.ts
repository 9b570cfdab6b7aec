// Writes the big-endian numbers that class files are made of.

import { ByteBuffer } from '../../host/byte-buffer.js';

export class ByteWriter extends ByteBuffer {
  u1(value: number): this {
    return this.push(value);
  }

  /** A count or an index, which must fit: a class file with one cut short could mean something else. */
  u2(value: number): this {
    if (value < 0 || value > 0xffff)
      throw new RangeError(`${value} doesn't fit the two bytes that a class file gives it`);
    return this.s2(value);
  }

  s2(value: number): this {
    return this.u1(value >> 8).u1(value);
  }

  u4(value: number): this {
    return this.s2(value >> 16).s2(value);
  }

  /** Overwrites a number that was written earlier. */
  patch(at: number, size: number, value: number): void {
    for (let index = 0; index < size; index++) this.buffer[at + index] = value >> (8 * (size - 1 - index));
  }
}
