// Converts positions. The protocol counts UTF-16 units from 0; we count characters, or in MIR bytes, from 1.

import type { Location, Position, Range } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Place } from '../../frontend/queries/symbols.js';
import { decodeText, encodeText } from '../../mir/bytes.js';
import type { Span } from '../../mir/finding.js';
import type { Workspace } from './workspace.js';

const BYTE_ORDER_MARK = '\ufeff';

export function textBefore(document: TextDocument, { line, character }: Position): string {
  return document.getText({ start: { line, character: 0 }, end: { line, character } });
}

export function placeOf(workspace: Workspace, file: string, position: Position): Place {
  const before = textBefore(workspace.document(file), position).replace(BYTE_ORDER_MARK, '');
  return { file, line: position.line + 1, column: Array.from(before).length + 1 };
}

/** A point in MIR stands for the word that starts there. */
export function rangeOf(workspace: Workspace, { file, line, column, endLine, endColumn }: Span): Range {
  const document = workspace.document(file);
  const lineAt = (number: number): string => textBefore(document, { line: number - 1, character: 2 ** 31 - 1 });
  const positionOf = (number: number, columns: number): Position => {
    const text = lineAt(number);
    const skipped = number === 1 && text.startsWith(BYTE_ORDER_MARK) ? 1 : 0;
    const start = text.slice(skipped, skipped + 2 * columns);
    const before = workspace.isMir(file)
      ? decodeText(encodeText(start).slice(0, columns - 1))
      : Array.from(start)
          .slice(0, columns - 1)
          .join('');
    return { line: number - 1, character: skipped + before.length };
  };
  const start = positionOf(line, column);
  if (endLine !== undefined && endColumn !== undefined) return { start, end: positionOf(endLine, endColumn) };
  const word = /^\S*/.exec(lineAt(line).slice(start.character))?.[0] ?? '';
  return { start, end: { ...start, character: start.character + word.length } };
}

export function locationOf(workspace: Workspace, span: Span): Location {
  return { uri: workspace.document(span.file).uri, range: rangeOf(workspace, span) };
}
