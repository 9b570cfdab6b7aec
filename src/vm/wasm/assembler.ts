// Writes WebAssembly code out as bytes, and gives each branch the depth of its label.

import { ByteBuffer } from '../../host/byte-buffer.js';
import type { Code, Label, Marker } from './code.js';

export class Assembler extends ByteBuffer {
  /** The offsets of the `if` instructions that are seldom taken. */
  readonly unlikely: number[] = [];
  private readonly levels = new Map<Label, number>();
  private level = 0;

  unsigned(value: number): this {
    for (; value >= 0x80; value >>>= 7) this.push((value & 0x7f) | 0x80);
    return this.push(value);
  }

  /** Blocks open and close by markers rather than by nesting, so this recurses no deeper than an expression does. */
  write(code: Code): this {
    if (typeof code === 'number') return this.push(code);
    if (!isList(code)) return this.mark(code);
    // These arrays are of many kinds, which slows `of`.
    for (let index = 0; index < code.length; index++) {
      const part = code[index];
      if (typeof part !== 'number') this.write(part);
      else if (this.length < this.buffer.length) this.buffer[this.length++] = part;
      else this.push(part);
    }
    return this;
  }

  private mark(marker: Marker): this {
    switch (marker.marks) {
      case 'open':
        this.level++;
        if (marker.label) this.levels.set(marker.label, this.level);
        return this;
      case 'close':
        this.level--;
        return this;
      case 'unlikely':
        this.unlikely.push(this.length);
        return this;
      case 'depth': {
        const opened = this.levels.get(marker.label);
        if (opened === undefined) throw new Error('a branch names a label that is not open');
        return this.unsigned(this.level - opened);
      }
      case 'bytes':
        for (const offset of marker.unlikely ?? []) this.unlikely.push(this.length + offset);
        return this.append(marker.bytes);
    }
  }
}

const isList = Array.isArray as (code: Code) => code is readonly Code[];
