// A cursor over a file's bytes that reads MIR's tokens. It never crosses a line end unless told to.

import { type ByteString, decodeText } from './bytes.js';
import type { ErrorCode, Position } from './finding.js';
import { brief } from './wording.js';

/** Thrown to abandon a line. It is no `Error`, since a stack trace for each bad line would be slow. */
export class BadLine implements Position {
  constructor(
    readonly code: ErrorCode,
    readonly message: string,
    readonly line: number,
    readonly column: number,
  ) {}
}

/** The escapes that jcc writes, and the bytes they stand for. */
export const JCC_ESCAPES: ReadonlyMap<string, ByteString> = new Map(
  Object.entries({ a: '\x07', b: '\b', e: '\x1b', f: '\f', n: '\n', r: '\r', t: '\t', '\\': '\\', '"': '"' }),
);
const ESCAPES = new Map([...JCC_ESCAPES, ['0', '\0'], ["'", "'"]]);

const [TAB, LINE_FEED, CARRIAGE_RETURN, SPACE, SLASH, COLON] = Array.from('\t\n\r /:', (c) => c.charCodeAt(0));
const ENDS_WORD = new Uint8Array(256);
for (const character of '\0\t\n\r (){}[],*&"\'=;') ENDS_WORD[character.charCodeAt(0)] = 1;

export class Scanner {
  offset = 0;
  line = 1;
  private lineStart = 0;

  constructor(readonly text: ByteString) {}

  get column(): number {
    return this.offset - this.lineStart + 1;
  }

  /** The next character that is not a space, or '' at the end of the file. */
  peek(): string {
    let code = this.text.charCodeAt(this.offset);
    while (code === SPACE || code === TAB || code === CARRIAGE_RETURN) code = this.text.charCodeAt(++this.offset);
    return this.text.charAt(this.offset);
  }

  atLineEnd(): boolean {
    const next = this.peek();
    return next === '\n' || next === '' || (next === '/' && this.text.charCodeAt(this.offset + 1) === SLASH);
  }

  /** Moves past blank lines and comments, and tells whether anything is left. */
  findStatement(): boolean {
    while (this.atLineEnd()) {
      if (this.offset >= this.text.length) return false;
      this.skipLine();
    }
    return true;
  }

  skipLine(): void {
    const end = this.text.indexOf('\n', this.offset);
    if (end < 0) {
      this.offset = this.text.length;
    } else {
      this.offset = this.lineStart = end + 1;
      this.line++;
    }
  }

  currentLine(): ByteString {
    const end = this.text.indexOf('\n', this.offset);
    return this.text.slice(this.lineStart, end < 0 ? undefined : end);
  }

  accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.offset++;
    return true;
  }

  expect(character: string): void {
    if (!this.accept(character)) this.expected(`'${character}'`);
  }

  /** Takes what a sticky pattern matches at the next token. */
  match(pattern: RegExp): RegExpExecArray | undefined {
    this.peek();
    pattern.lastIndex = this.offset;
    const found = pattern.exec(this.text);
    if (found === null) return undefined;
    for (const end = pattern.lastIndex; this.offset < end; this.offset++) {
      if (this.text.charCodeAt(this.offset) !== LINE_FEED) continue;
      this.line++;
      this.lineStart = this.offset + 1;
    }
    return found;
  }

  sees(pattern: RegExp): boolean {
    this.peek();
    pattern.lastIndex = this.offset;
    return pattern.test(this.text);
  }

  /** A run of name characters, or ''. A double colon is part of a word; a single one ends it. */
  word(): string {
    this.peek();
    const { text, offset: start } = this;
    let end = start;
    let allBits = 0;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (ENDS_WORD[code] || (code === SLASH && text.charCodeAt(end + 1) === SLASH)) break;
      if (code === COLON) {
        if (text.charCodeAt(end + 1) !== COLON) break;
        end++;
      }
      allBits |= code;
    }
    this.offset = end;
    return allBits < 0x80 ? text.slice(start, end) : decodeText(text.slice(start, end));
  }

  name(what: string): string {
    const name = this.peek() === '"' ? decodeText(this.quoted('"')) : this.word();
    return name === '' ? this.expected(what) : name;
  }

  /** A prefix and a number, such as `_12` or `BB3`, if that is next. Leading zeros are dropped. */
  numbered(prefix: string): string | undefined {
    this.peek();
    const { text, offset: start } = this;
    if (!text.startsWith(prefix, start)) return undefined;
    const digits = start + prefix.length;
    let end = digits;
    while (text.charCodeAt(end) >= 0x30 && text.charCodeAt(end) <= 0x39) end++;
    const after = text.charCodeAt(end);
    if (end === digits || !(end === text.length || ENDS_WORD[after] || after === COLON || after === SLASH)) {
      return undefined;
    }
    this.offset = end;
    if (text[digits] !== '0' || end === digits + 1) return text.slice(start, end);
    return prefix + text.slice(digits, end).replace(/^0+(?=\d)/, '');
  }

  /** The bytes between two quotes, with escapes undone. */
  quoted(quote: string): ByteString {
    this.expect(quote);
    const { text } = this;
    const pieces: string[] = [];
    let start = this.offset;
    for (let character = text.charAt(start); character !== quote; character = text.charAt(this.offset)) {
      if (character === '' || character === '\n') this.expected(`the closing ${quote}`);
      if (character === '\\') {
        pieces.push(text.slice(start, this.offset), this.escape());
        start = this.offset;
      } else {
        this.offset++;
      }
    }
    return pieces.join('') + text.slice(start, this.offset++);
  }

  private escape(): ByteString {
    const hex = this.match(/\\x([0-9a-fA-F]{2})/y);
    if (hex) return String.fromCharCode(parseInt(hex[1], 16));
    const byte = ESCAPES.get(this.text.charAt(this.offset + 1));
    if (byte === undefined)
      this.fail('unknown escape; the escapes are \\a \\b \\e \\f \\n \\r \\t \\\\ \\" \\\' \\0 \\xHH');
    this.offset += 2;
    return byte;
  }

  expected(what: string): never {
    if (this.peek() === '') this.fail(`expected ${what}, but the file ends here; is it cut short?`);
    if (this.atLineEnd()) this.fail(`expected ${what}, but the line ends here`);
    const start = this.offset;
    const found = this.word() || this.text[start];
    this.offset = start;
    this.fail(`expected ${what}, but found '${brief(found, 40)}'`);
  }

  fail(message: string, code: ErrorCode = 'syntax', column = this.column): never {
    throw new BadLine(code, message, this.line, column);
  }
}
