// Shows findings, faults and complaints on standard error.

import { fstatSync } from 'node:fs';
import { styleText } from 'node:util';
import type { StartError } from '../lower/lower.js';
import { printable } from '../mir/bytes.js';
import { LIMITS } from '../mir/limits.js';
import { plural } from '../mir/wording.js';
import { type Diagnostic, type Palette, renderDiagnostic } from '../report/diagnostic.js';
import { Texts } from '../report/texts.js';
import { printError } from './descriptors.js';
import { findSourceText } from './files.js';

// A terminal is a character device. Asking Node's own streams would load all of its networking at every start.
const HAS_COLORS = fstatSync(2).isCharacterDevice() && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

function painter(style: keyof Palette): (text: string) => string {
  return (text) => (HAS_COLORS ? styleText(style, text, { validateStream: false }) : text);
}

export const colors: Palette = {
  bold: painter('bold'),
  red: painter('red'),
  yellow: painter('yellow'),
  blue: painter('blue'),
};

/**
 * An error that has no line to point at. It may quote a user's text, so it stays on one line, and `details` follow
 * behind a mark. Otherwise a file's name could pass for a command of the CI service that reads the output.
 */
export function complain(message: string, details: readonly string[] = []): void {
  const [first, ...rest] = [message, ...details].map((line) => printable(line).replaceAll('##[', '##\\x5b'));
  printError(`${colors.bold(colors.red('error'))}: ${[first, ...rest].join(`\n  ${colors.blue('=')} `)}\n`);
}

export class Diagnostics {
  /** The files that were loaded. */
  readonly texts = new Texts([], findSourceText);
  private shown = 0;
  private unshown = 0;
  /** The first `limit-exceeded` among those only counted, since it can mean that the count is not whole. */
  private unshownLimit: Diagnostic | undefined;

  /** Past the limit, diagnostics are only counted. Call `finish` after the last. */
  show(diagnostics: readonly Diagnostic[]): void {
    const showing = diagnostics.slice(0, LIMITS.findingsShown - this.shown);
    this.shown += showing.length;
    this.unshown += diagnostics.length - showing.length;
    this.unshownLimit ??= diagnostics.find(({ code }, index) => index >= showing.length && code === 'limit-exceeded');
    if (showing.length > 0) printError(showing.map((each) => renderDiagnostic(each, this.texts, colors)).join(''));
  }

  finish(): void {
    const limit = this.unshownLimit;
    const aside = limit ? `, with limit-exceeded at ${limit.file}:${limit.line}: ${limit.message}` : '';
    if (this.unshown > 0) printError(`… and ${plural(this.unshown, 'more finding')}, not shown${printable(aside)}\n`);
    this.shown = this.unshown = 0;
    this.unshownLimit = undefined;
  }

  showAll(diagnostics: readonly Diagnostic[]): void {
    this.show(diagnostics);
    this.finish();
  }

  showStartError({ findings, message }: StartError): void {
    if (findings.length === 0) complain(message);
    this.showAll(findings);
  }
}
