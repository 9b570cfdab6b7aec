// The text of a file that is being reduced, and edits of it that keep track of the place where its symptom is.

import { decodeFile, decodeText } from '../../mir/bytes.js';
import type { Span } from '../../mir/finding.js';

/** Offsets in a text. The end is just past the last character. */
export type Stretch = readonly [start: number, end: number];

/** New text, or a stretch of the old. */
export type Part = string | Stretch;

export interface Replacement {
  readonly stretch: Stretch;
  readonly parts: readonly Part[];
}

const [MARKED, PLAIN] = ['^', ' '];

export class Text {
  private starts: number[] | undefined;

  /** `marks` is as long as the content, and says which characters belong to the symptom's place. */
  constructor(
    readonly name: string,
    readonly content: string,
    private readonly marks = PLAIN.repeat(content.length),
  ) {}

  static read(name: string, source: Uint8Array | string): Text {
    return new Text(name, decodeText(decodeFile(source)).replace(/\r\n?/g, '\n'));
  }

  /** Parts of several texts, one after another. */
  static join(name: string, parts: readonly (string | readonly [Text, Stretch])[]): Text {
    const pick = (choose: (text: Text) => string, fresh: (part: string) => string): string =>
      parts.map((part) => (typeof part === 'string' ? fresh(part) : choose(part[0]).slice(...part[1]))).join('');
    return new Text(
      name,
      pick(({ content }) => content, String),
      pick(
        ({ marks }) => marks,
        ({ length }) => PLAIN.repeat(length),
      ),
    );
  }

  get lines(): Stretch[] {
    return this.lineStarts.map((start, index) => [start, this.lineStarts.at(index + 1) ?? this.content.length]);
  }

  private get lineStarts(): number[] {
    return (this.starts ??= [0, ...Array.from(this.content.matchAll(/\n(?!$)/g), ({ index }) => index + 1)]);
  }

  /** A span without an end is one character. */
  stretchOf({ line, column, endLine = line, endColumn = column + 1 }: Span): Stretch {
    return [this.offsetOf(line, column), this.offsetOf(endLine, endColumn)];
  }

  private offsetOf(line: number, column: number): number {
    let offset = this.lineStarts.at(line - 1) ?? this.content.length;
    for (let count = 1; count < column; count++) offset += (this.content.codePointAt(offset) ?? 0) > 0xffff ? 2 : 1;
    return Math.min(offset, this.content.length);
  }

  marking([start, end]: Stretch): Text {
    return new Text(
      this.name,
      this.content,
      this.marks.slice(0, start) + MARKED.repeat(end - start) + this.marks.slice(end),
    );
  }

  isMarkedAt(stretch: Stretch): boolean {
    return this.marks.slice(...stretch).includes(MARKED);
  }

  get isMarked(): boolean {
    return this.marks.includes(MARKED);
  }

  /** Of replacements that overlap, the one that starts first is made. */
  with(replacements: readonly Replacement[]): Text {
    const parts: Part[] = [];
    let copied = 0;
    const inOrder = replacements.toSorted(
      ({ stretch: a }, { stretch: b }) => a[0] - b[0] || Number(a[1] > a[0]) - Number(b[1] > b[0]) || b[1] - a[1],
    );
    for (const { stretch, parts: inserted } of inOrder) {
      if (stretch[0] < copied) continue;
      parts.push([copied, stretch[0]], ...inserted);
      copied = stretch[1];
    }
    parts.push([copied, this.content.length]);
    return Text.join(
      this.name,
      parts.map((part) => (typeof part === 'string' ? part : [this, part])),
    );
  }
}
