// Writes nested code out as bytes, and gives each branch the depth of its label.

import { type Code, type Label, type Marker, unsigned } from './code.js';

export interface Flattened {
  readonly bytes: Uint8Array;
  /** The offsets of the `if` instructions that are seldom taken. */
  readonly unlikely: readonly number[];
}

export function flatten(code: Code): Flattened {
  const flattener = new Flattener();
  flattener.write([code]);
  return { bytes: flattener.buffer.subarray(0, flattener.length), unlikely: flattener.unlikely };
}

class Flattener {
  /** Node cuts a small `Buffer` from a pool, which is much cheaper than a new `Uint8Array`. */
  buffer = Buffer.allocUnsafe(256);
  length = 0;
  readonly unlikely: number[] = [];
  private readonly levels = new Map<Label, number>();
  private level = 0;

  /** Blocks open and close by markers rather than by nesting, so this recurses no deeper than an expression does. */
  write(parts: readonly Code[]): void {
    // These arrays are of many kinds, which slows `of`.
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index];
      if (typeof part === 'number') {
        if (this.length === this.buffer.length) this.grow(1);
        this.buffer[this.length++] = part;
      } else if (Array.isArray(part)) {
        this.write(part as readonly Code[]);
      } else {
        this.mark(part as Marker);
      }
    }
  }

  private mark(marker: Marker): void {
    switch (marker.marks) {
      case 'open':
        this.level++;
        if (marker.label) this.levels.set(marker.label, this.level);
        return;
      case 'close':
        this.level--;
        return;
      case 'unlikely':
        this.unlikely.push(this.length);
        return;
      case 'depth': {
        const opened = this.levels.get(marker.label);
        if (opened === undefined) throw new Error('a branch names a label that is not open');
        return this.write([unsigned(this.level - opened)]);
      }
      case 'bytes':
        if (this.length + marker.bytes.length > this.buffer.length) this.grow(marker.bytes.length);
        this.buffer.set(marker.bytes, this.length);
        this.length += marker.bytes.length;
    }
  }

  private grow(needed: number): void {
    const larger = Buffer.allocUnsafe(3 * this.buffer.length + needed);
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
