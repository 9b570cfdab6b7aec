// Turns the core's lines and columns into offsets of the editor's text.

import { decodeText, encodeText, printable } from '../../src/mir/bytes.js';
import { type Located, type Span, spanOf } from '../../src/mir/finding.js';
import type { Mention, Place } from '../protocol.js';

/** The most characters that a quote has on each side of its place, and in it. */
const QUOTED = 60;

export class Places {
  private readonly lines: readonly string[];
  private readonly starts: readonly number[];

  constructor(
    readonly file: string,
    private readonly text: string,
  ) {
    // The core doesn't count a byte order mark.
    let start = Number(text.startsWith('\ufeff'));
    this.lines = text.slice(start).split('\n');
    this.starts = this.lines.map(({ length }) => (start += length + 1) - length - 1);
  }

  /** A point in MIR text stands for the rest of its line. */
  of({ file, line, column, endLine, endColumn = 1 }: Span): Place | undefined {
    if (file !== this.file || line < 1 || line > this.lines.length) return undefined;
    if (endLine !== undefined) {
      const from = this.offsetOf(line, column);
      return { from, to: Math.max(from, this.offsetOf(endLine, endColumn)), line };
    }
    const [start, text] = [this.starts[line - 1], this.lines[line - 1]];
    const from = start + Math.min(decodeText(encodeText(text).slice(0, column - 1)).length, text.length);
    return { from, to: Math.max(from, start + text.trimEnd().length), line };
  }

  /** Of a part of the module that the editor's text stands for. */
  ofPart(part: Located | undefined): Place | undefined {
    return part && this.of(spanOf(part, this.file));
  }

  ofLine(line: number): Place | undefined {
    const indent = this.lines.at(line - 1)?.search(/\S|$/) ?? 0;
    return this.of({ file: this.file, line, column: indent + 1 });
  }

  /** The other way, for source. `before` is the line up to there. */
  positionOf(offset: number): Span & { readonly before: string } {
    const line = Math.max(1, this.starts.findLastIndex((start) => start <= offset) + 1);
    const before = this.text.slice(this.starts[line - 1], offset);
    return { file: this.file, line, column: Array.from(before).length + 1, before };
  }

  quote({ from, to, line }: Place): Mention['quote'] {
    const start = this.starts[line - 1];
    const end = start + this.lines[line - 1].length;
    const markEnd = Math.min(to, end, from + QUOTED);
    const before = this.text.slice(start, from).trimStart();
    const after = this.text.slice(markEnd, end);
    const shown = (text: string): string => printable(text.replaceAll('\t', ' '));
    return [
      shown(before.length > QUOTED ? `…${before.slice(-QUOTED)}` : before),
      shown(this.text.slice(from, markEnd)),
      shown(after.length > QUOTED ? `${after.slice(0, QUOTED)}…` : after),
    ];
  }

  /** A column of source counts characters, some of which take two units of UTF-16. */
  private offsetOf(line: number, column: number): number {
    if (line > this.lines.length) return this.text.length;
    const text = this.lines[line - 1];
    if (!/[\ud800-\udbff]/.test(text)) return this.starts[line - 1] + Math.min(column - 1, text.length);
    const before = Array.from(text).slice(0, column - 1);
    return this.starts[line - 1] + before.join('').length;
  }
}
