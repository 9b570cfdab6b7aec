// Gives each string literal, global and function the pointer that it has for the whole run.

import type { Program, Static } from '../lower/program.js';
import { alignUp } from '../mir/types.js';
import { int, invoke, type Statement, string } from './routine.js';
import { MEMORY } from './runtime-methods.js';

/** The pointer to the first byte of memory. runtime/Memory.java has the same number, and says why. */
const ORIGIN = 2 ** 30 + 2 ** 16;
/** Functions are numbered from here, where no data can be. */
const FIRST_FUNCTION = 2 ** 29;
/** A class file's string has at most 65,535 bytes, and a character that stands for one byte may take two. */
export const LONGEST_STRING = 32_767;

export class Statics {
  /** The strings and then the globals, from the start of memory. It is a multiple of 8. */
  readonly bytes: number;
  private readonly pointers: Int32Array;
  private readonly text: string;

  constructor({ statics }: Program) {
    this.pointers = Int32Array.from(statics, ({ id }) => FIRST_FUNCTION + id);
    let text = '';
    for (const literal of statics) {
      if (literal.kind !== 'string') continue;
      this.pointers[literal.id] = ORIGIN + text.length;
      text += `${literal.bytes}\0`;
    }
    let end = alignUp(text.length, 8);
    for (const global of statics) {
      if (global.kind !== 'global') continue;
      this.pointers[global.id] = ORIGIN + end;
      end += alignUp(Math.max(global.type.size, 1), 8);
    }
    this.text = text;
    this.bytes = end;
  }

  pointerTo({ id }: Static): number {
    return this.pointers[id];
  }

  /** Writes the strings into memory, which starts as zeros. */
  initializers(): Statement[] {
    return Array.from({ length: Math.ceil(this.text.length / LONGEST_STRING) }, (_, index) => {
      const start = index * LONGEST_STRING;
      const chunk = this.text.slice(start, start + LONGEST_STRING);
      return { value: invoke(MEMORY.initialize, int(ORIGIN + start), string(chunk)) };
    });
  }
}
