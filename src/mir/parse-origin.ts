// Reads the source position that may end a line of MIR, such as `@prog.g:12:5-12:9 statement`.

import type { Origin } from './finding.js';
import type { Scanner } from './scanner.js';

const RANGE = /:[1-9]\d{0,9}(?::[1-9]\d{0,9}(?:-[1-9]\d{0,9}:[1-9]\d{0,9})?)?(?![\d:-])/y;

/** Gives the part its origin, if one is next. A position with no end stands for one character. */
export function withOrigin<Part extends object>(part: Part, scanner: Scanner): Part & { readonly origin?: Origin } {
  if (!scanner.accept('@')) return part;
  // `#line` may give a file the empty name.
  const file = scanner.skip(/""/y) ? '' : scanner.name("a file's name");
  const range = scanner.match(RANGE) ?? scanner.expected('a position such as :12:5 or :12:5-12:9');
  const [line, column = 1, endLine = line, endColumn = column + 1] = range.slice(1).split(/[:-]/).map(Number);
  if ((endLine - line || endColumn - column) < 0) scanner.fail('this position ends before it starts');
  const origin: Origin = scanner.skip(/statement\b/y)
    ? { file, line, column, endLine, endColumn, startsStatement: true }
    : { file, line, column, endLine, endColumn };
  return Object.assign(part, { origin });
}
