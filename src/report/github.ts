// Findings as annotations for a GitHub workflow.

import { printable } from '../mir/bytes.js';
import type { Finding } from '../mir/finding.js';
import { placeOf } from './diagnostic.js';

/** A workflow command. A property must also escape the two characters that separate properties. */
export function annotation(finding: Finding): string {
  const { severity, code, message, file, line, column, endLine, endColumn = column, related = [], help } = finding;
  // GitHub's end column is the last one of the range, and it takes none for a range of several lines.
  const end = endLine === line ? `,endColumn=${Math.max(column, endColumn - 1)}` : endLine && `,endLine=${endLine}`;
  const properties = `file=${escape(file, /[%\r\n:,]/g)},line=${line},col=${column}${end ?? ''},title=${code}`;
  const lines = [message, ...related.map((at) => `${placeOf(at)}: ${at.message}`), ...(help ? [`help: ${help}`] : [])];
  return `::${severity} ${properties}::${escape(lines.join('\n'), /[%\r\n]/g)}\n`;
}

function escape(text: string, special: RegExp): string {
  return printable(text.replace(special, (character) => encodeURIComponent(character)));
}
