// Shows a finding or a fault, with the line that it is about.

import { isatty } from 'node:tty';
import picocolors from 'picocolors';
import { type ByteString, decodeFile, decodeText, printable } from '../mir/bytes.js';
import type { Position } from '../mir/finding.js';
import { LIMITS } from '../mir/limits.js';
import { plural } from '../mir/wording.js';
import { printError } from './descriptors.js';
import type { SourceFile } from './files.js';

export interface Diagnostic extends Position {
  readonly severity: 'error' | 'warning';
  readonly code: string;
  readonly message: string;
  readonly file: string;
  /** Stands after the carets. */
  readonly label?: string;
  readonly notes?: readonly string[];
}

const QUOTE_WIDTH = 100;

export const colors = picocolors.createColors(isatty(2) && !process.env.NO_COLOR && process.env.TERM !== 'dumb');

/** An error that has no line to point at. */
export function complain(message: string): void {
  printError(`${colors.bold(colors.red('error'))}: ${message.split('\n').map(printable).join('\n')}\n`);
}

export class Diagnostics {
  private readonly sources = new Map<string, Uint8Array | ByteString>();
  private shown = 0;
  private unshown = 0;
  /** The first `limit-exceeded` among those only counted, since it can mean that the count is not whole. */
  private unshownLimit: Diagnostic | undefined;

  add({ name, bytes }: SourceFile): void {
    this.sources.set(name, bytes);
  }

  /** The text of each file, by name. */
  texts(): Map<string, ByteString> {
    return new Map(
      Array.from(this.sources, ([name, source]) => [name, typeof source === 'string' ? source : decodeFile(source)]),
    );
  }

  forget(name: string): void {
    this.sources.delete(name);
  }

  /** Past the limit, diagnostics are only counted. Call `finish` after the last. */
  show(diagnostics: readonly Diagnostic[]): void {
    const showing = diagnostics.slice(0, LIMITS.findingsShown - this.shown);
    this.shown += showing.length;
    this.unshown += diagnostics.length - showing.length;
    this.unshownLimit ??= diagnostics.find(({ code }, index) => index >= showing.length && code === 'limit-exceeded');
    if (showing.length > 0) printError(showing.map((diagnostic) => this.render(diagnostic)).join(''));
  }

  finish(): void {
    const limit = this.unshownLimit;
    const aside = limit ? `, with limit-exceeded at ${limit.file}:${limit.line}: ${limit.message}` : '';
    if (this.unshown > 0) printError(`… and ${plural(this.unshown, 'more finding')}, not shown${printable(aside)}\n`);
    this.shown = this.unshown = 0;
    this.unshownLimit = undefined;
  }

  render({ severity, code, message, file, line, column, label, notes = [] }: Diagnostic): string {
    const paint = (text: string): string => colors.bold((severity === 'error' ? colors.red : colors.yellow)(text));
    const margin = ' '.repeat(String(line).length);
    const bar = colors.blue('|');
    const lines = [
      paint(`${severity}[${code}]`) + colors.bold(`: ${printable(message)}`),
      `  ${colors.blue('-->')} ${printable(file)}:${line}:${column}`,
    ];
    const text = this.lineOf(file, line);
    if (text?.trim()) {
      const { before, marked } = excerpt(text, column);
      const carets = paint(
        '^'.repeat(Math.max(1, withoutComment(marked).length)) + (label ? ` ${printable(label)}` : ''),
      );
      lines.push(`${margin} ${bar}`, `${colors.blue(String(line))} ${bar} ${before}${marked}`);
      lines.push(`${margin} ${bar} ${' '.repeat(before.length)}${carets}`);
    }
    for (const note of notes) lines.push(`${margin} ${colors.blue('=')} ${printable(note)}`);
    return `${lines.join('\n')}\n`;
  }

  lineOf(file: string, line: number): ByteString | undefined {
    const source = this.sources.get(file);
    if (source === undefined || source.length > LIMITS.fileBytes) return undefined;
    const text = typeof source === 'string' ? source : decodeFile(source);
    this.sources.set(file, text);
    let start = 0;
    for (let passed = 1; passed < line; passed++) {
      start = text.indexOf('\n', start) + 1;
      if (start === 0) return undefined;
    }
    const end = text.indexOf('\n', start);
    return text.slice(start, end < 0 ? undefined : end);
  }
}

/** Splits a line at the column, and cuts both parts to fit. */
function excerpt(line: ByteString, column: number): { before: string; marked: string } {
  const show = (from: number, to: number): string =>
    printable(
      decodeText(line.slice(Math.max(0, from), to))
        .replaceAll('\t', '    ')
        .replace(/\r$/, ''),
    );
  let before = show(column - 1 - QUOTE_WIDTH, column - 1);
  if (before.length > QUOTE_WIDTH / 2) before = `…${before.slice(-QUOTE_WIDTH / 2)}`;
  const marked = show(column - 1, column + 4 * QUOTE_WIDTH).trimEnd();
  const room = QUOTE_WIDTH - before.length;
  return { before, marked: marked.length > room ? `${marked.slice(0, room)}…` : marked };
}

function withoutComment(text: string): string {
  return text.replace(/\s*\/\/[^"]*$/, '');
}
