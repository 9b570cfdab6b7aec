// Tokens, which the preprocessor gives to the parser.

import type { SourceRange } from '../mir/finding.js';

export interface Token {
  /** An `invalid` one is a stray character, or a literal or comment without its end. Only the parser objects to it. */
  readonly kind: 'name' | 'keyword' | 'number' | 'string' | 'character' | 'punctuation' | 'invalid' | 'end';
  /** As it is written, with any quotes, so that comparing the text is enough to recognize a word or an operator. */
  readonly text: string;
  readonly range: SourceRange;
  /** Where its text stands. For a token from a macro's body that is the `#define`, while `range` is the macro's use. */
  readonly writtenAt: SourceRange;
  readonly startsLine: boolean;
  /** It is a macro's name that was met inside that macro, so it is never expanded. */
  readonly isInert: boolean;
}

export const KEYWORDS: ReadonlySet<string> = new Set(
  `as break case cast class const continue default else enum false for goto if label namespace null private protected
  public return sizeof static struct switch true typedef typeof union unsafe using volatile while`.split(/\s+/),
);

export function isWord({ kind }: Token): boolean {
  return kind === 'name' || kind === 'keyword';
}

export function makeToken(
  kind: Token['kind'],
  text: string,
  range: SourceRange,
  startsLine = false,
  writtenAt = range,
): Token {
  return { kind, text, range, writtenAt, startsLine, isInert: false };
}

/** With one space wherever any stood. */
export function spellingOf(tokens: readonly Token[]): string {
  const texts = tokens.map(({ text, writtenAt }, index) => {
    const before = tokens[Math.max(0, index - 1)].writtenAt;
    return index === 0 || (before.endLine === writtenAt.line && before.endColumn === writtenAt.column)
      ? text
      : ` ${text}`;
  });
  return texts.join('');
}
