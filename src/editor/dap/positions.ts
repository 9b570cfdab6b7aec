// Converts between the program's files and columns and the client's.

import { realpathSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { decodeText } from '../../mir/bytes.js';
import type { Span } from '../../mir/finding.js';
import type { Texts } from '../../report/texts.js';

export interface ClientPosition {
  readonly source: DebugProtocol.Source;
  readonly line: number;
  readonly column: number;
}

export class Positions {
  /** What the client calls the first line, and the first column. */
  firstLine = 1;
  firstColumn = 1;

  lineFromClient(line: number): number {
    return line + 1 - this.firstLine;
  }

  /** It leaves out the end, since VS Code would select the range, and the next key would replace it. */
  toClient({ file, line, column }: Span, texts: Texts): ClientPosition {
    // The protocol counts UTF-16 units, and we count characters.
    const before = Array.from(decodeText(texts.line(file, line) ?? '')).slice(0, column - 1);
    return {
      source: { name: basename(file), path: resolve(file) },
      line: line - 1 + this.firstLine,
      column: column - 1 + before.join('').length - before.length + this.firstColumn,
    };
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
