// The `#` and `##` of a macro's body.

import type { SourceRange } from '../../mir/finding.js';
import { brief } from '../../mir/wording.js';
import type { Reporter } from '../reporter.js';
import { makeToken, spellingOf, type Token } from '../tokens.js';
import { Lexer, prepareText } from './lexer.js';

export function isPaste({ text }: Token): boolean {
  return text === '##';
}

/** Why the token at this index can't stand there in a macro's body. */
export function misuseOf(
  text: string,
  index: number,
  body: readonly Token[],
  parameters?: readonly string[],
): string | undefined {
  const next = body.at(index + 1);
  if (text === '#' && parameters && !parameters.includes(next?.text ?? ''))
    return "in a macro, '#' needs a parameter after it";
  if (text !== '##') return undefined;
  const isOperand = (token?: Token): boolean => token !== undefined && !token.text.startsWith('#');
  return index > 0 && isOperand(body[index - 1]) && isOperand(next)
    ? undefined
    : "'##' needs something to join on each side";
}

export function stringOf(argument: readonly Token[], use: SourceRange): Token {
  return makeToken('string', `"${spellingOf(argument).replace(/["\\]/g, '\\$&')}"`, use);
}

export function pasted(left: Token, right: Token, use: SourceRange, reporter: Reporter): Token[] {
  const joined = left.text + right.text;
  const { kind, text } = new Lexer(prepareText(joined), use.file, new Map()).next();
  if (text === joined && kind !== 'invalid') return [makeToken(kind, text, use)];
  reporter.error('preprocessor', use, `'##' makes '${brief(joined)}', which is not one token`);
  return [left, right];
}
