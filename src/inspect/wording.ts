// How names, operations and source from a file are shown, so that they stay text.

import { decodeText, printable } from '../mir/bytes.js';
import type { Span } from '../mir/finding.js';
import { printOperation } from '../mir/print.js';
import { brief } from '../mir/wording.js';
import type { Texts } from '../report/texts.js';
import type { TypedOperation } from '../verify/verified.js';
import type { History } from './debug/data.js';

const LONGEST_LINE = 200;

export function showName(name: string): string {
  return printable(brief(name));
}

export function showOperation({ source }: TypedOperation): string {
  return printable(brief(decodeText(printOperation({ ...source, origin: undefined })), LONGEST_LINE));
}

export function showLine({ file, line }: Pick<Span, 'file' | 'line'>): string {
  return `${printable(file)}:${line}`;
}

export function showText(text: string): string {
  return printable(brief(text, LONGEST_LINE).replaceAll('\t', '    '));
}

/** The source in the range, on one line. There is none if the file is unknown. */
export function sourceText(texts: Texts, { file, line, column, endLine = line, endColumn }: Span): string | undefined {
  const lines = texts.lines(file).slice(line - 1, Math.min(endLine, line + LONGEST_LINE));
  const parts = lines.map((bytes, index) => {
    const end = line + index === endLine && endColumn !== undefined ? endColumn - 1 : undefined;
    return Array.from(decodeText(bytes))
      .slice(index === 0 ? column - 1 : 0, end)
      .join('')
      .trim();
  });
  return parts.join(' ') || undefined;
}

export function historyLines(history: History | undefined): string[] {
  if (history === undefined) return [];
  const events = history.events.map(
    (each) => `${each.event}${each.function ? ` in ${showName(each.function)}` : ''} at ${showLine(each)}`,
  );
  return [`${history.relation} ${printable(history.allocation)}`, ...events];
}

/** The same, with the keyword whose whole test or value it is: `if (n > 0)`, `case 3`. */
export function statementText(texts: Texts, span: Span): string | undefined {
  const { file, line, column, endLine = line, endColumn = column } = span;
  const text = sourceText(texts, span);
  const before = sourceText(texts, { file, line, column: Math.max(1, column - 20), endColumn: column }) ?? '';
  const keyword = /\b(?:case$|(?:if|while|switch)(?=\s*\($))/.exec(before)?.[0];
  if (text === undefined || keyword === undefined) return text;
  if (keyword === 'case') return `case ${text}`;
  const after = sourceText(texts, { file, line: endLine, column: endColumn, endColumn: endColumn + 20 });
  return after?.startsWith(')') ? `${keyword} (${text})` : text;
}
