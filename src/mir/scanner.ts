// A cursor over a file's bytes that reads MIR's tokens. It never crosses a line end unless told to.

import { type ByteString, decodeText, toByteString } from './bytes.js';
import type { ErrorCode, Position } from './finding.js';
import { brief, Hints } from './wording.js';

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
const ESCAPE_LIST = [...ESCAPES.keys(), 'xHH'].map((letter) => `\\${letter}`).join(' ');

const TAB = 0x09;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const SLASH = 0x2f;
const ZERO = 0x30;
const COLON = 0x3a;
const ENDS_WORD = new Uint8Array(256);
for (const character of '\0\t\n\r (){}[],*&"\'=;') ENDS_WORD[character.charCodeAt(0)] = 1;

const HASH_MASK = 0xfff;
/** Words by their hash. Most words repeat a recent one, and sharing its string saves memory and hashing it again. */
const RECENT_WORDS = new Array<string>(HASH_MASK + 1).fill('');
/** V8 makes a longer slice point into the file's text, which the table must not keep alive. */
const LONGEST_COPIED = 12;

export class Scanner {
  readonly hints = new Hints();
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
    const end = this.text[this.offset] === '\n' ? this.offset : this.text.indexOf('\n', this.offset);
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

  /** Whether a sticky pattern matches at the next token. No pattern may match a line break. */
  sees(pattern: RegExp): boolean {
    this.peek();
    pattern.lastIndex = this.offset;
    return pattern.test(this.text);
  }

  /** Moves past what the pattern matches, if it does. */
  skip(pattern: RegExp): boolean {
    if (!this.sees(pattern)) return false;
    this.offset = pattern.lastIndex;
    return true;
  }

  /** Takes what the pattern matches. */
  match(pattern: RegExp): ByteString | undefined {
    return this.sees(pattern) ? this.text.slice(this.offset, (this.offset = pattern.lastIndex)) : undefined;
  }

  /** Runs a test that may read on, and then goes back. */
  lookAhead(test: () => boolean): boolean {
    const { offset, line, lineStart } = this;
    const answer = test();
    this.offset = offset;
    this.line = line;
    this.lineStart = lineStart;
    return answer;
  }

  /** A run of name characters, or ''. A double colon is part of a word; a single one ends it. */
  word(): string {
    this.peek();
    const { text, offset: start } = this;
    let end = start;
    let allBits = 0;
    let hash = 0;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (ENDS_WORD[code] || (code === SLASH && text.charCodeAt(end + 1) === SLASH)) break;
      if (code === COLON) {
        if (text.charCodeAt(end + 1) !== COLON) break;
        end++;
      }
      allBits |= code;
      hash = (31 * hash + code) & HASH_MASK;
    }
    return allBits < 0x80 ? this.take(end, hash) : decodeText(text.slice(start, (this.offset = end)));
  }

  private take(end: number, slot: number): string {
    const { text, offset: start } = this;
    const recent = RECENT_WORDS[slot];
    this.offset = end;
    let same = recent.length === end - start ? 0 : -1;
    while (same >= 0 && same < recent.length && recent.charCodeAt(same) === text.charCodeAt(start + same)) same++;
    if (same === recent.length) return recent;
    const word = text.slice(start, end);
    if (word.length <= LONGEST_COPIED) RECENT_WORDS[slot] = word;
    return word;
  }

  name(what: string): string {
    const name = this.peek() === '"' ? decodeText(this.quoted('"')) : this.word();
    return name === '' ? this.expected(what) : name;
  }

  /** A prefix and a number, such as `_12` or `BB3`, if that is next. Leading zeros are dropped. */
  numbered(prefix: '_' | 'BB'): string | undefined {
    if (this.peek() !== prefix[0]) return undefined;
    const { text, offset: start } = this;
    const digits = start + prefix.length;
    if (text[digits - 1] !== prefix[0]) return undefined;
    let end = digits;
    let hash = 0;
    let code = text.charCodeAt(end);
    for (; code >= ZERO && code <= ZERO + 9; code = text.charCodeAt(++end)) hash = (10 * hash + code) & HASH_MASK;
    if (end === digits || !(end === text.length || ENDS_WORD[code] || code === COLON || code === SLASH))
      return undefined;
    if (text.charCodeAt(digits) !== ZERO || end === digits + 1) return this.take(end, hash);
    return prefix + text.slice(digits, (this.offset = end)).replace(/^0+(?=\d)/, '');
  }

  /** The bytes between two quotes, with escapes undone. */
  quoted(quote: string): ByteString {
    this.expect(quote);
    const { text, offset: start } = this;
    let end = start;
    for (; text[end] !== quote; end += text[end] === '\\' && text[end + 1] !== '\n' ? 2 : 1) {
      if (end < text.length && text[end] !== '\n') continue;
      this.offset = Math.min(end, text.length);
      this.expected(`the closing ${quote}`);
    }
    const bytes = new Uint8Array(end - start);
    let length = 0;
    while (this.offset < end)
      bytes[length++] = text[this.offset] === '\\' ? this.escape() : text.charCodeAt(this.offset++);
    this.offset++;
    return toByteString(bytes.subarray(0, length));
  }

  private escape(): number {
    const byte = ESCAPES.get(this.text[this.offset + 1]);
    if (byte !== undefined) {
      this.offset += 2;
      return byte.charCodeAt(0);
    }
    const hex = this.match(/\\x[0-9a-fA-F]{2}/y) ?? this.fail(`unknown escape; the escapes are ${ESCAPE_LIST}`);
    return parseInt(hex.slice(2), 16);
  }

  expected(what: string): never {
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
