// Lets the parser go on after a bad line, and records what was lost so that the verifier doesn't report it again.

import { decodeText } from './bytes.js';
import type { Findings } from './finding.js';
import { LIMITS } from './limits.js';
import type { FunctionDefinition } from './module.js';
import { BadLine, type Scanner } from './scanner.js';

/** What the lines that didn't parse may have held. */
export interface Damage {
  /** Every word on them: any of these names may have been defined there. */
  readonly words: Set<string>;
  /** Functions that lost a line: only ones that compute a value, or ones that may have changed paths and scopes. */
  readonly functions: Map<FunctionDefinition, 'values' | 'paths'>;
}

export class Recovery {
  readonly damage: Damage = { words: new Set(), functions: new Map() };
  /** Set once the end of the file, or giving up on it, has been reported. */
  ended = false;

  constructor(
    readonly scanner: Scanner,
    readonly findings: Findings,
  ) {}

  /** Runs `read`. If that fails, reports why, skips the line and gives back its text. */
  attempt(read: () => void): string | undefined {
    const { scanner, findings } = this;
    try {
      read();
      return undefined;
    } catch (bad) {
      if (!(bad instanceof BadLine)) throw bad;
      findings.error(bad.code, bad, bad.message);
      const line = this.loseLine();
      this.ended = !line.includes('}') && scanner.line === bad.line;
      if (findings.all.length >= LIMITS.syntaxErrors) {
        findings.error('limit-exceeded', bad, `gave up after ${LIMITS.syntaxErrors} syntax errors`);
        scanner.offset = scanner.text.length;
        this.ended = true;
      }
      return line;
    }
  }

  /** Skips the rest of the line without a report. */
  loseLine(): string {
    const line = decodeText(this.scanner.currentLine().slice(0, 1000));
    for (const [word] of line.matchAll(/(?:[^\s(){}[\],*&"'=:]|::)+/g)) this.damage.words.add(word);
    this.scanner.skipLine();
    return line;
  }

  /** Reports, once, that the file stops too early. */
  cutShort(where: string): void {
    const { line, column } = this.scanner;
    const lastLine = column === 1 && line > 1 ? { line: line - 1, column } : { line, column };
    if (!this.ended) this.findings.error('syntax', lastLine, `the file ends ${where}; is it cut short?`);
    this.ended = true;
  }
}
