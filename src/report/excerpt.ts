// Cuts a line of a file to fit a terminal, and finds where the underline goes.

import { type ByteString, decodeText, encodeText, printable } from '../mir/bytes.js';
import type { Span, TextEdit } from '../mir/finding.js';

const QUOTE_WIDTH = 100;

export interface Excerpt {
  readonly quoted: string;
  /** Both in a terminal's cells. */
  readonly start: number;
  readonly width: number;
}

export function excerptOf(line: ByteString, at: Span): Excerpt {
  const [whole, marked, after] = splitAt(line, at).map((part) => printable(part.replaceAll('\t', '    ')));
  const fits = (whole + marked + after).trimEnd().length <= QUOTE_WIDTH;
  const before = fits || whole.length <= QUOTE_WIDTH / 2 ? whole : `…${whole.slice(-QUOTE_WIDTH / 2)}`;
  const room = QUOTE_WIDTH - before.length;
  const rest = (marked + after).trimEnd();
  return {
    quoted: printable(before + (rest.length > room ? `${rest.slice(0, room)}…` : rest)),
    start: widthOf(before),
    width: Math.max(1, widthOf(marked.trimEnd().slice(0, room + 1))),
  };
}

/** The line with the edits made, which must all lie within it. */
export function mendedLine(line: ByteString, edits: readonly TextEdit[]): string {
  const inOrder = edits.toSorted((a, b) => a.column - b.column);
  const characters = Array.from(decodeText(line));
  for (const { column, endColumn, text } of inOrder.toReversed())
    characters.splice(column - 1, endColumn - column, text);
  return excerptOf(encodeText(characters.join('')), inOrder[0]).quoted;
}

/** What comes before the mark, the mark, and what follows: of each, at least as much as can be shown. */
function splitAt(line: ByteString, { line: number, column, endLine, endColumn }: Span): string[] {
  const [from, to] = [Math.max(0, column - 2 - QUOTE_WIDTH), column + 4 * QUOTE_WIDTH];
  // MIR's columns count bytes, and a mark there goes to the end of the operation.
  if (endColumn === undefined) {
    const rest = decodeText(line.slice(column - 1, to));
    const marked = rest.replace(/\s*(?:\/\/[^"]*|\s@.*)$/, '');
    return [decodeText(line.slice(from, column - 1)), marked, rest.slice(marked.length)];
  }
  const characters = Array.from(decodeText(line.slice(0, 4 * to))).slice(0, to);
  const end = endLine === number ? Math.max(column, endColumn) - 1 : to;
  return [characters.slice(from, column - 1), characters.slice(column - 1, end), characters.slice(end)].map((part) =>
    part.join(''),
  );
}

/** An accent takes no cell of its own, and an East Asian character or an emoji takes two. */
function widthOf(text: string): number {
  const wide = /[\p{Script=Han}\u3000-\u30ff\uac00-\ud7a3\uff01-\uff60\p{Emoji_Presentation}]/gu;
  return Array.from(text.replace(/\p{Mark}/gu, '').replace(wide, '  ')).length;
}
