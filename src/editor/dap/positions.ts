// Converts between the program's files and columns and the client's.

import { realpathSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { decodeText } from '../../mir/bytes.js';
import type { Span } from '../../mir/finding.js';
import type { Texts } from '../../report/texts.js';

export interface ClientRange {
  readonly source: DebugProtocol.Source;
  readonly line: number;
  readonly column: number;
  readonly endLine?: number;
  readonly endColumn?: number;
}

export class Positions {
  /** What the client calls the first line, and the first column. */
  firstLine = 1;
  firstColumn = 1;

  lineFromClient(line: number): number {
    return line + 1 - this.firstLine;
  }

  toClient({ file, line, column, endLine, endColumn }: Span, texts: Texts): ClientRange {
    const source = { name: basename(file), path: resolve(file) };
    const lineOf = (number: number): number => number - 1 + this.firstLine;
    // The protocol counts UTF-16 units, and we count characters.
    const columnOf = (number: number, characters: number): number => {
      const before = Array.from(decodeText(texts.line(file, number) ?? '')).slice(0, characters - 1);
      return characters - 1 + before.join('').length - before.length + this.firstColumn;
    };
    const start = { source, line: lineOf(line), column: columnOf(line, column) };
    if (endLine === undefined || endColumn === undefined) return start;
    return { ...start, endLine: lineOf(endLine), endColumn: columnOf(endLine, endColumn) };
  }
}

/** The program's name for the client's file, which it may have reached through a link. */
export function findSameFile(path: string, names: readonly string[]): string | undefined {
  const identity = (name: string): string => {
    try {
      return realpathSync.native(name);
    } catch {
      return resolve(name);
    }
  };
  const wanted = identity(path);
  return names.find((name) => identity(name) === wanted);
}
