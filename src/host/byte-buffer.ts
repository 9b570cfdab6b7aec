// A buffer of bytes that grows.

export class ByteBuffer {
  /** Setting it lower drops the bytes past it. */
  length = 0;
  /** V8 keeps an array of up to 64 bytes in its own heap, which is much cheaper than a larger one. */
  protected buffer = new Uint8Array(64);

  push(byte: number): this {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = byte;
    return this;
  }

  append(bytes: Uint8Array): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  /** A view, which later writes may change. */
  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  protected reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const growth = this.length < 2 ** 20 ? 8 : 2;
    const larger = new Uint8Array(Math.max(growth * this.buffer.length, this.length + count));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
