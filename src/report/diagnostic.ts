// Renders a finding or a fault as text, with the lines that it is about.

import { printable } from '../mir/bytes.js';
import type { Finding, Span } from '../mir/finding.js';
import { excerptOf, mendedLine } from './excerpt.js';
import type { Texts } from './texts.js';

export interface Diagnostic extends Omit<Finding, 'code'> {
  readonly code: string;
  /** Lines to follow the quoted text. One that starts with a space continues the one before. */
  readonly notes?: readonly string[];
}

export type Palette = Record<'bold' | 'red' | 'yellow' | 'blue', (text: string) => string>;

const NO_COLORS: Palette = { bold: String, red: String, yellow: String, blue: String };

/** An underlined place. */
interface Mark {
  readonly at: Span;
  readonly label: string | undefined;
  readonly isMain: boolean;
}

export function renderDiagnostic(diagnostic: Diagnostic, texts: Texts, colors = NO_COLORS): string {
  const { severity, code, message, label, related = [], notes = [], help, fix = [] } = diagnostic;
  const paint = (text: string): string => colors.bold((severity === 'error' ? colors.red : colors.yellow)(text));
  const isQuotable = ({ file, line }: Span): boolean => Boolean(texts.line(file, line)?.trim());
  const marks = [
    { at: diagnostic, label, isMain: true },
    ...related.map((at) => ({ at, label: at.message, isMain: false })),
  ].filter(({ at }) => isQuotable(at));
  const margin = ' '.repeat(String(Math.max(diagnostic.line, ...marks.map(({ at }) => at.line))).length);
  const bar = `${margin} ${colors.blue('|')}`;
  const gutter = (number: number): string => colors.blue(`${String(number).padStart(margin.length)} |`);
  const lines = [
    paint(`${severity}[${code}]`) + colors.bold(`: ${printable(message)}`),
    `  ${colors.blue('-->')} ${printable(placeOf(diagnostic))}`,
  ];

  let previous: { at: Span; quoted: string } | undefined;
  for (const { at, label: words, isMain } of inOrderOfText(marks)) {
    const { quoted, start, width } = excerptOf(texts.line(at.file, at.line) ?? '', at);
    const isNewFile = at.file !== (previous?.at ?? diagnostic).file;
    if (isNewFile) lines.push(`  ${colors.blue(':::')} ${printable(placeOf(at))}`);
    if (isNewFile || previous === undefined) lines.push(bar);
    else if (at.line > previous.at.line + 1) lines.push(colors.blue('...'));
    if (isNewFile || at.line !== previous?.at.line || quoted !== previous.quoted) {
      lines.push(`${gutter(at.line)} ${quoted}`);
    }
    const underline = (isMain ? '^' : '-').repeat(width) + (words ? ` ${printable(words)}` : '');
    lines.push(`${bar} ${' '.repeat(start)}${isMain ? paint(underline) : colors.blue(underline)}`);
    previous = { at, quoted };
  }

  const unquoted = related.filter((at) => !isQuotable(at)).map((at) => `${placeOf(at)}: ${at.message}`);
  for (const note of [...unquoted, ...notes, ...(help === undefined ? [] : [`help: ${help}`])]) {
    lines.push(`${margin} ${note.startsWith(' ') ? ' ' : colors.blue('=')} ${printable(note)}`);
  }
  const { file, line } = diagnostic;
  const isOnItsLine = fix.every(
    (edit) => edit.file === file && edit.line === line && edit.endLine === line && !edit.text.includes('\n'),
  );
  if (fix.length > 0 && isOnItsLine && isQuotable(diagnostic)) {
    lines.push(`${gutter(line)} ${mendedLine(texts.line(file, line) ?? '', fix)}`);
  }
  return `${lines.join('\n')}\n`;
}

export function placeOf({ file, line, column }: Span): string {
  return `${file}:${line}:${column}`;
}

/** The files stay in the order in which they first appear. */
function inOrderOfText(marks: readonly Mark[]): Mark[] {
  const files = marks.map(({ at }) => at.file);
  return marks.toSorted(
    ({ at: a }, { at: b }) => files.indexOf(a.file) - files.indexOf(b.file) || a.line - b.line || a.column - b.column,
  );
}
