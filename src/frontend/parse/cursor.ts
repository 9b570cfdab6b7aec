// The parser's place in the tokens, and its way of going on after a mistake.
//
// The parser never gives up. After an error it is `isLost`: it builds what nodes it can and reports nothing more, until
// the statement, member or item is over.

import { printable } from '../../mir/bytes.js';
import type { ErrorCode, SourceRange } from '../../mir/finding.js';
import { brief } from '../../mir/wording.js';
import { SOURCE_LIMITS } from '../limits.js';
import { cover, endOf, replace } from '../ranges.js';
import { type Advice, also, type Reporter } from '../reporter.js';
import type { Name } from '../syntax.js';
import { makeToken, type Token } from '../tokens.js';

const CLOSERS: ReadonlyMap<string, string> = new Map([
  ['(', ')'],
  ['[', ']'],
]);

const NOT_ASCII = /\W/;

export class Cursor {
  index = 0;
  token: Token;
  isLost = false;
  /** Counts the errors, also those that went unreported. */
  mistakes = 0;
  readonly skippedNames = new Set<string>();
  /** The ranges in which what was read is not what was meant. */
  readonly damaged: SourceRange[] = [];
  readonly depth = { blocks: 0, expressions: 0 };
  /** How many more `}` than `{` the file has. It tells a brace that was forgotten from one that was left out. */
  surplusClosers = 0;
  /** For each `(` and `[`, the index of its partner, or 0. */
  private readonly partners: Int32Array;

  constructor(
    readonly tokens: readonly Token[],
    readonly reporter: Reporter,
    private readonly endName = 'the end of the file',
  ) {
    this.token = tokens[0];
    this.partners = new Int32Array(tokens.length);
    const open: number[] = [];
    for (let index = 0; index < tokens.length; index++) {
      const { kind, text } = tokens[index];
      if (text === '\0')
        reporter.refuse('syntax', tokens[index].range, 'this is a zero byte, so the file is probably binary');
      if (kind !== 'punctuation') continue;
      if (text === '(' || text === '[') {
        open.push(index);
      } else if (text === ')' || text === ']') {
        const opener = open.pop();
        if (opener !== undefined && CLOSERS.get(tokens[opener].text) === text) this.partners[opener] = index;
      } else if (text === '{' || text === '}') {
        open.length = 0;
        this.surplusClosers += text === '}' ? 1 : -1;
      }
    }
  }

  get previous(): Token {
    return this.tokens[Math.max(0, this.index - 1)];
  }

  tokenAt(index: number): Token {
    return this.tokens[Math.max(0, Math.min(index, this.tokens.length - 1))];
  }

  peek(ahead = 1): Token {
    return this.tokenAt(this.index + ahead);
  }

  /** The index just past the bracket that closes the one at `index`. */
  pastPartner(index: number): number | undefined {
    return this.partners[index] > 0 ? this.partners[index] + 1 : undefined;
  }

  moveTo(index: number): void {
    this.index = Math.min(index, this.tokens.length - 1);
    this.token = this.tokens[this.index];
  }

  take(): Token {
    const { token } = this;
    this.moveTo(this.index + 1);
    return token;
  }

  at(text: string): boolean {
    return this.token.text === text;
  }

  atEnd(): boolean {
    return this.token.kind === 'end';
  }

  accept(text: string): boolean {
    if (this.token.text !== text) return false;
    this.moveTo(this.index + 1);
    return true;
  }

  expect(text: string, advice?: Advice): boolean {
    if (this.accept(text)) return true;
    this.expected(`'${text}'`, advice);
    return false;
  }

  /** Takes a `{`. One that is missing while its `}` is there is reported, and the parser goes on as if it stood. */
  openBrace(): Token | undefined {
    if (this.at('{')) return this.take();
    if (this.surplusClosers <= 0 || this.isLost || this.at(';') || this.atEnd()) return undefined;
    this.surplusClosers--;
    const end = endOf(this.previous.range);
    const at = this.token.startsLine ? end : this.token.range;
    this.objectTo(at, "expected '{'", { help: "add the '{' that a '}' further down closes", fix: replace(end, ' {') });
    return makeToken('punctuation', '{', end);
  }

  /** Expects the partner of an opening bracket. */
  close(opener: Token): void {
    const closer = CLOSERS.get(opener.text) ?? '}';
    if (this.accept(closer)) return;
    const help = this.at(',') ? 'Gyoji has no comma operator' : undefined;
    this.expected(`'${closer}'`, { related: also(opener.range, `to close this '${opener.text}'`), help });
  }

  name(what = 'a name'): Name {
    const { kind, text, range, writtenAt, startsLine } = this.token;
    if (kind === 'name') {
      if (NOT_ASCII.test(text) && !this.skippedNames.has(text)) {
        this.skippedNames.add(text);
        const help = 'a name is made of the letters a to z, digits and _';
        this.objectTo(range, `the name '${brief(text)}' has a character that is not ASCII`, { help });
      }
      this.take();
      return { text, range, writtenAt };
    }
    if (kind === 'keyword' && !startsLine) {
      this.objectTo(range, `'${text}' is a reserved word, so it can't be ${what}`, { help: 'choose another name' });
      this.skippedNames.add(this.take().text);
      return { text: '', range };
    }
    return this.missingName(what);
  }

  missingName(what: string): Name {
    this.expected(what);
    return { text: '', range: endOf(this.previous.range) };
  }

  /** From a token or node to the last token that was taken. */
  since(start: { readonly range: SourceRange }): SourceRange {
    return cover(start.range, this.previous.range);
  }

  /** Reports a mistake whose meaning is plain, so that the parser knows how to go on. */
  objectTo(range: SourceRange, message: string, advice?: Advice, code: ErrorCode = 'syntax'): void {
    if (!this.isLost) this.reporter.error(code, range, message, advice);
  }

  fail(range: SourceRange, message: string, advice?: Advice, code?: ErrorCode): void {
    this.objectTo(range, message, advice, code);
    this.isLost = true;
    this.mistakes++;
  }

  /** What is missing at a line's end is reported there, not at the next line's first token. */
  expected(what: string, advice?: Advice): void {
    const { token } = this;
    if (token.kind === 'invalid') return this.fail(token.range, ...explainInvalid(token));
    const found = this.atEnd() ? this.endName : `'${printable(brief(token.text, 40))}'`;
    const isAtLineEnd = (token.startsLine || this.atEnd()) && this.index > 0 && !/^[;{}]$/.test(this.previous.text);
    this.fail(isAtLineEnd ? endOf(this.previous.range) : token.range, `expected ${what}, but found ${found}`, advice);
  }

  /** Expects the `;` of what began with `start`, and finds the way to what follows it. */
  finish(start: Token, advice?: Advice): void {
    if (!this.isLost && this.accept(';')) return;
    const isOnlyMissing =
      !this.isLost && this.token.kind !== 'invalid' && (this.token.startsLine || this.at('}') || this.atEnd());
    const continues = isOnlyMissing && this.token.kind === 'punctuation' && !/^[}*(]|\+\+|--|::/.test(this.token.text);
    if (isOnlyMissing && !continues) {
      const end = endOf(this.previous.range);
      const fix = this.reporter.macroUses.has(this.previous.range) ? undefined : replace(end, ';');
      this.objectTo(end, "expected ';'", { help: "add ';' here", fix });
      this.damaged.push(this.since(start));
      return;
    }
    this.expected("';'", advice ?? (this.at(',') ? { help: 'Gyoji has no comma operator; write two statements' } : {}));
    this.recover(start);
  }

  /** Skips to the end of a statement or member: past its `;` or its block, or up to a line that starts another. */
  recover(start: Token): void {
    for (let depth = 0; !this.atEnd();) {
      const { text, startsLine, range } = this.token;
      const isOutdented = startsLine && this.token !== start && range.column <= start.range.column;
      if (depth === 0 && (text === '}' || (isOutdented && text !== '{' && text !== ')'))) break;
      this.skip();
      if (text === '{') depth++;
      if (text === '}' && --depth === 0 && !this.at(';') && !this.at('else')) break;
      if (text === ';' && depth === 0) break;
    }
    this.resume(start);
  }

  /** Goes on reporting errors, but none about the text since `start`. */
  resume(start: Token): void {
    if (this.isLost) this.damaged.push(start === this.token ? start.range : this.since(start));
    this.isLost = false;
  }

  skip(): void {
    const { kind, text } = this.take();
    if (kind === 'name') this.skippedNames.add(text);
  }

  /** Goes one level deeper. The caller takes it off `depth` again. */
  nest(what: keyof Cursor['depth']): void {
    if (++this.depth[what] <= SOURCE_LIMITS.nesting) return;
    this.reporter.refuse(
      'limit-exceeded',
      this.token.range,
      `${what} are nested more than ${SOURCE_LIMITS.nesting} deep`,
    );
  }
}

const LOOKALIKES: Readonly<Partial<Record<string, string>>> = {
  '“': '"',
  '”': '"',
  '‘': "'",
  '’': "'",
  '−': '-',
  '–': '-',
  '\u00a0': ' ',
  '\u037e': ';',
  '\uff1b': ';',
};

function explainInvalid({ text, range }: Token): [message: string, advice?: Advice] {
  if (text === '/*') return ["this comment has no closing '*/'"];
  if (text.startsWith('"')) return ['this string has no closing quote on its line'];
  if (text.startsWith("'")) return ['this character literal has no closing quote'];
  if (text === '\\')
    return ['a stray backslash', { help: 'one that joins lines must be last on its line, with no space after it' }];
  if (/\p{Cs}/u.test(text))
    return [`the byte ${printable(text)} is not UTF-8, so it can stand only in a comment or a literal`];
  const code = `U+${(text.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;
  const message = `the character ${/[\p{C}\p{Z}]/u.test(text) ? code : `'${text}' (${code})`} has no meaning in Gyoji`;
  const plain = LOOKALIKES[text];
  if (plain === undefined) return [message];
  return [
    message,
    { help: `it looks like ${plain === ' ' ? 'a space' : plain}, but is not`, fix: replace(range, plain) },
  ];
}
