// Ranges of source, and edits of them.

import { byPosition, type Position, type SourceRange, type TextEdit } from '../mir/finding.js';

/** The least range that holds both. A macro can put them in any order, and an `#include` in different files. */
export function cover(a: SourceRange, b: SourceRange): SourceRange {
  if (a === b || a.file !== b.file) return a;
  const first = (a.line - b.line || a.column - b.column) <= 0 ? a : b;
  const last = (a.endLine - b.endLine || a.endColumn - b.endColumn) >= 0 ? a : b;
  if (first === last) return first;
  return { file: a.file, line: first.line, column: first.column, endLine: last.endLine, endColumn: last.endColumn };
}

export function startOfFile(file: string): SourceRange {
  return { file, line: 1, column: 1, endLine: 1, endColumn: 1 };
}

export function startOf({ file, line, column }: SourceRange): SourceRange {
  return { file, line, column, endLine: line, endColumn: column };
}

export function endOf({ file, endLine, endColumn }: SourceRange): SourceRange {
  return { file, line: endLine, column: endColumn, endLine, endColumn };
}

/** A position just past the range's last character counts too, as a cursor there does. */
export function contains(range: SourceRange, at: Position & { readonly file: string }): boolean {
  const isPastEnd = (at.line - range.endLine || at.column - range.endColumn) > 0;
  return range.file === at.file && byPosition(range, at) <= 0 && !isPastEnd;
}

export function replace(range: SourceRange, text: string): TextEdit[] {
  return [{ ...range, text }];
}

export function surround(range: SourceRange, before: string, after = ''): TextEdit[] {
  return [...replace(startOf(range), before), ...(after === '' ? [] : replace(endOf(range), after))];
}
