// Cuts one file's text into tokens, and gives each its line and column.

import { decodeFile, decodeText } from '../../mir/bytes.js';
import type { SourceRange } from '../../mir/finding.js';
import { KEYWORDS, makeToken, type Token } from '../tokens.js';

/** A file with its line ends made alike, and with the lines joined that end in a backslash. */
export interface Text {
  readonly content: string;
  /** The offset at which each line of the file starts, joined or not. */
  readonly lineStarts: readonly number[];
  /** The offsets of the characters that take two UTF-16 units. */
  readonly widePlaces: readonly number[];
}

export function prepareText(source: Uint8Array | string): Text {
  const lineStarts = [0];
  let removed = 0;
  const content = decodeText(decodeFile(source)).replace(/\\?(?:\r\n?|\n)/g, (ending, offset: number) => {
    const kept = ending.startsWith('\\') ? '' : '\n';
    removed += ending.length - kept.length;
    lineStarts.push(offset + ending.length - removed);
    return kept;
  });
  const widePlaces = Array.from(content.matchAll(/[\ud800-\udbff][\udc00-\udfff]/g), ({ index }) => index);
  return { content, lineStarts, widePlaces };
}

/** Most files are ASCII, and need not wait for V8 to build these classes. */
const foreignWord = (): RegExp => /[\p{L}_][\p{L}\p{M}\p{N}_]*/uy;
const NUMBER = /0[xX]\w*|\.?\d(?:[eE][-+]|[\w.])*/y;
const PUNCTUATION = /\.\.\.|<<=?|>>=?|->|::|\+\+|--|&&|\|\||##|[-+*/%&|^<>=!]=?|[.:#]/y;
const STANDS_ALONE: ReadonlySet<number> = new Set(Array.from('()[]{};,?~', (character) => character.charCodeAt(0)));

const [TAB, NEWLINE, RETURN, SPACE, QUOTE, APOSTROPHE, STAR, DOT, SLASH, BACKSLASH] = Array.from(
  '\t\n\r "\'*./\\',
  (character) => character.charCodeAt(0),
);

function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

function isLetter(code: number): boolean {
  return ((code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a) || code === 0x5f;
}

export type Word = Pick<Token, 'kind' | 'text'>;

export class Lexer {
  private readonly content: string;
  private offset = 0;
  private isLineStart = true;
  /** Offsets only grow, so these three follow them without a search. */
  private lineIndex = 0;
  private wideIndex = 0;
  private wideInLine = 0;
  /** What `#line` has added. */
  private lineShift = 0;

  /** `words` holds one copy of each token's text. */
  constructor(
    private readonly text: Text,
    private file: string,
    private readonly words: Map<string, Word>,
  ) {
    this.content = text.content;
  }

  next(): Token {
    while (this.atLineEnd() && this.offset < this.content.length) {
      this.offset++;
      this.isLineStart = true;
    }
    const start = this.offset;
    const scanned = this.scan();
    const written = this.content.slice(start, this.offset);
    // V8 keeps one copy of each single character by itself.
    const { kind, text } =
      scanned === 'punctuation' && written.length === 1
        ? { kind: scanned, text: written }
        : this.known(scanned, written);
    const token = makeToken(kind, text, this.rangeOf(start, this.offset), this.isLineStart);
    this.isLineStart = false;
    // A comment without its end takes the rest of the file.
    if (text === '/*') this.offset = this.content.length;
    return token;
  }

  private known(kind: Token['kind'], written: string): Word {
    let word = this.words.get(written);
    if (word === undefined) {
      // A property's key is V8's one copy of that string, which the parser can then compare by its address alone.
      const [text] = Object.keys(Object.defineProperty(Object.create(null) as object, written, { enumerable: true }));
      this.words.set(text, (word = { kind: KEYWORDS.has(text) ? 'keyword' : kind, text }));
    }
    return word;
  }

  /** Skips spaces and comments, up to a token or the line's end. */
  atLineEnd(): boolean {
    const { content } = this;
    while (this.offset < content.length) {
      const code = content.charCodeAt(this.offset);
      if (code === NEWLINE) return true;
      if (code === SPACE || (code >= TAB && code <= RETURN)) {
        this.offset++;
      } else if (code === SLASH && content.charCodeAt(this.offset + 1) === SLASH) {
        const end = content.indexOf('\n', this.offset);
        this.offset = end < 0 ? content.length : end;
      } else if (code === SLASH && content.charCodeAt(this.offset + 1) === STAR) {
        const end = content.indexOf('*/', this.offset + 2);
        if (end < 0) return false;
        this.offset = end + 2;
      } else {
        return false;
      }
    }
    return true;
  }

  restOfLine(): Token[] {
    const tokens: Token[] = [];
    while (!this.atLineEnd()) tokens.push(this.next());
    return tokens;
  }

  /** Whether that character follows, with no space before it. */
  touches(character: string): boolean {
    return this.content[this.offset] === character;
  }

  /** Reads text that is not made of tokens, such as `<sys/a.h>`. The pattern must be sticky. */
  raw(pattern: RegExp): Token | undefined {
    if (this.atLineEnd()) return undefined;
    const start = this.offset;
    if (!this.skip(pattern)) return undefined;
    return makeToken('string', this.content.slice(start, this.offset), this.rangeOf(start, this.offset));
  }

  /** Gives the next line this number, as `#line` does. */
  renumber(line: number, file = this.file): void {
    this.columnAt(this.offset, this.offset);
    this.lineShift = line - (this.lineIndex + 2);
    this.file = file;
  }

  private scan(): Token['kind'] {
    const { content } = this;
    const start = this.offset;
    if (start >= content.length) return 'end';
    let code = content.charCodeAt(start);
    if (isLetter(code)) {
      do code = content.charCodeAt(++this.offset);
      while (isLetter(code) || isDigit(code));
      if (!(code >= 0x80)) return 'name';
      this.offset = start;
    }
    if (code >= 0x80 && this.skip(foreignWord())) return 'name';
    const following = content.charCodeAt(start + 1);
    if ((isDigit(code) || (code === DOT && isDigit(following))) && this.skip(NUMBER)) return 'number';
    if (code === QUOTE || code === APOSTROPHE) return this.scanQuoted(code);
    if (code === SLASH && following === STAR) {
      this.offset += 2;
      return 'invalid';
    }
    if (STANDS_ALONE.has(code)) {
      this.offset++;
      return 'punctuation';
    }
    if (this.skip(PUNCTUATION)) return 'punctuation';
    this.skip(/./suy);
    return 'invalid';
  }

  private scanQuoted(quote: number): Token['kind'] {
    const { content } = this;
    this.offset++;
    while (this.offset < content.length && content.charCodeAt(this.offset) !== NEWLINE) {
      const code = content.charCodeAt(this.offset++);
      if (code === quote) return quote === QUOTE ? 'string' : 'character';
      if (code === BACKSLASH && this.offset < content.length && !this.touches('\n')) this.offset++;
    }
    return 'invalid';
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset;
    if (!pattern.test(this.content)) return false;
    this.offset = pattern.lastIndex;
    return true;
  }

  private rangeOf(start: number, end: number): SourceRange {
    const column = this.columnAt(start, start);
    const line = this.lineIndex + 1 + this.lineShift;
    const endColumn = this.columnAt(end, end - 1);
    return { file: this.file, line, column, endLine: this.lineIndex + 1 + this.lineShift, endColumn };
  }

  /** Moves on to the line that holds `inside`, and gives the offset's column in it. */
  private columnAt(offset: number, inside: number): number {
    const { lineStarts, widePlaces } = this.text;
    while (this.lineIndex + 1 < lineStarts.length && lineStarts[this.lineIndex + 1] <= inside) {
      this.lineIndex++;
      this.wideInLine = 0;
    }
    const lineStart = lineStarts[this.lineIndex];
    for (; this.wideIndex < widePlaces.length && widePlaces[this.wideIndex] < offset; this.wideIndex++) {
      if (widePlaces[this.wideIndex] >= lineStart) this.wideInLine++;
    }
    return offset - lineStart - this.wideInLine + 1;
  }
}
