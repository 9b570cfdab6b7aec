// Lets the parser go on after a bad line, and records what was lost so that the verifier doesn't report it again.

import { decodeText } from './bytes.js';
import type { Findings } from './finding.js';
import { LIMITS } from './limits.js';
import type { Block, FunctionDefinition } from './module.js';
import { BadLine, type Scanner } from './scanner.js';

/** What the lines that didn't parse may have held. */
export class Damage {
  /** Every word on the lost lines outside of bodies: any of these names may have been defined there. */
  readonly words = new Set<string>();
  readonly functions = new Map<FunctionDefinition, BodyDamage>();
  /** The end of the file is missing, and with it any definition. */
  lostEnd = false;

  mayHaveDefined(name: string): boolean {
    return this.lostEnd || this.words.has(name);
  }
}

/** The same for the lines of one function. */
export class BodyDamage {
  readonly words = new Set<string>();
  /** Blocks that may have lost their terminator. */
  readonly openBlocks = new Set<Block>();
  lostLabel = false;
  /** A line didn't show what it defines, so it may have been any temporary or variable. */
  lostName = false;

  mayHaveDefined(name: string): boolean {
    return this.lostName || this.words.has(name);
  }
}

export class Recovery {
  readonly damage = new Damage();
  private definesPrimitive: boolean | undefined;

  constructor(
    readonly scanner: Scanner,
    readonly findings: Findings,
  ) {}

  get hasTypeNamedPrimitive(): boolean {
    return (this.definesPrimitive ??=
      /^[ \t]*primitive[ \t]*:[ \t]*(?:class|enum|array|pointer|reference|function|primitive)/m.test(
        this.scanner.text,
      ));
  }

  /** Runs `read`. If that fails, reports why, skips the line, adds its words to `words` and gives back its text. */
  attempt(read: () => void, words = this.damage.words): string | undefined {
    const { scanner, findings, damage } = this;
    try {
      read();
      return undefined;
    } catch (bad) {
      if (!(bad instanceof BadLine)) throw bad;
      const line = this.loseLine(words);
      // No whole file ends in the middle of a line, unless that is the one with the last brace.
      damage.lostEnd = scanner.line === bad.line && !/(?:^|[\s)])\}/.test(line);
      if (damage.lostEnd) findings.error('syntax', bad, 'the file ends in the middle of this line; is it cut short?');
      else findings.error(bad.code, bad, bad.message + invisibleCause(line));
      if (findings.all.length >= LIMITS.syntaxErrors) {
        findings.error('limit-exceeded', bad, `gave up after ${LIMITS.syntaxErrors} syntax errors`);
        scanner.offset = scanner.text.length;
        damage.lostEnd = true;
      }
      return line;
    }
  }

  /** Skips the rest of the line without a report. */
  loseLine(words = this.damage.words): string {
    const line = decodeText(this.scanner.currentLine().slice(0, 1000));
    for (const word of line.match(/(?:[^\s(){}[\],*&"'=:]|::)+/g) ?? []) words.add(word);
    this.scanner.skipLine();
    return line;
  }

  /** Reports, once, that the file stops too early. */
  cutShort(where: string): void {
    const { line, column } = this.scanner;
    const lastLine = column === 1 && line > 1 ? { line: line - 1, column } : { line, column };
    if (!this.damage.lostEnd) this.findings.error('syntax', lastLine, `the file ends ${where}; is it cut short?`);
    this.damage.lostEnd = true;
  }
}

/** A line that was copied from a web page or a terminal can look right and still not be. */
function invisibleCause(line: string): string {
  if (/[\u00a0\u2000-\u200b\u202f\u3000\ufeff]/.test(line)) return '; the line has a no-break or other special space';
  return line.includes('\x1b[') ? "; the line has a terminal's colour codes" : '';
}
