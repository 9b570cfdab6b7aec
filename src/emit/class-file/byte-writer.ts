// A growing buffer of the big-endian numbers that class files are made of.

export class ByteWriter {
  length = 0;
  /** Node cuts a small `Buffer` from a pool, which is much cheaper than a new `Uint8Array`. */
  private buffer = Buffer.allocUnsafe(64);

  u1(value: number): this {
    this.reserve(1);
    this.buffer[this.length++] = value;
    return this;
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

  append(bytes: Uint8Array): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  /** Overwrites a number that was written earlier. */
  patch(at: number, size: number, value: number): void {
    for (let index = 0; index < size; index++) this.buffer[at + index] = value >> (8 * (size - 1 - index));
  }

  /** A view, which later writes may change. */
  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const larger = Buffer.allocUnsafe(Math.max(4 * this.buffer.length, this.length + count));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
