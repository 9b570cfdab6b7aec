// Collects the findings of one compilation, and keeps out those that only follow from an earlier one.

import { byPosition, type ErrorCode, type Finding, type SourceRange, type WarningCode } from '../mir/finding.js';
import { nearest } from '../mir/wording.js';
import { SOURCE_LIMITS } from './limits.js';

export type Advice = Pick<Finding, 'label' | 'related' | 'help' | 'fix'>;

/** Ends the compilation. Its finding has been reported. */
export class Refusal extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

/** Each search reads all names, so only the first few mistakes get one. */
const MOST_SUGGESTIONS = 100;

export class Reporter {
  errorCount = 0;
  /** A header is missing, so a name that is unknown may well be one of its own. */
  lacksHeader = false;
  /** The ranges of macros' uses. Text that comes from a macro's body can't be mended there. */
  readonly macroUses = new Set<SourceRange>();
  readonly findings: Finding[] = [];
  private readonly seen = new Set<string>();
  private readonly damagedLines = new Set<string>();
  private suggestions = 0;

  error(code: ErrorCode, range: SourceRange, message: string, advice?: Advice): void {
    if (!this.add('error', code, range, message, advice)) return;
    if (++this.errorCount === SOURCE_LIMITS.errors) {
      this.refuse('limit-exceeded', range, `stopping after ${SOURCE_LIMITS.errors} errors; is this Gyoji source?`);
    }
  }

  warn(code: WarningCode, range: SourceRange, message: string, advice?: Advice): void {
    this.add('warning', code, range, message, advice);
  }

  refuse(code: ErrorCode, range: SourceRange, message: string, advice?: Advice): never {
    this.damagedLines.clear();
    this.add('error', code, range, message, advice);
    this.errorCount++;
    throw new Refusal(code, message);
  }

  /** What could be read of these lines is not what their author meant, so nothing more is reported on them. */
  markDamaged({ file, line, endLine }: SourceRange): void {
    for (let each = line; each <= endLine; each++) this.damagedLines.add(`${each} ${file}`);
  }

  /** The candidate that the word is likeliest to be a misspelling of. */
  suggest(word: string, candidates: Iterable<string>): string | undefined {
    if (this.suggestions++ >= MOST_SUGGESTIONS) return undefined;
    const others = [...candidates].filter((candidate) => candidate !== word);
    const lower = word.toLowerCase();
    return (
      others.find((other) => other.toLowerCase() === lower) ?? (word.length > 2 ? nearest(word, others) : undefined)
    );
  }

  private add(
    severity: Finding['severity'],
    code: Finding['code'],
    range: SourceRange,
    message: string,
    { label, related, help, fix }: Advice = {},
  ): boolean {
    const { file, line, column, endLine, endColumn } = range;
    // A macro's body or argument can be checked many times at one place.
    const key = `${line}:${column} ${file} ${message}`;
    if (this.seen.has(key) || this.damagedLines.has(`${line} ${file}`)) return false;
    this.seen.add(key);
    this.findings.push({
      severity,
      code,
      message,
      ...{ file, line, column, endLine, endColumn },
      ...(label !== undefined && { label }),
      ...(related?.length && { related }),
      ...(help !== undefined && { help }),
      ...(fix && !this.macroUses.has(range) && { fix }),
    });
    return true;
  }
}

/** A finding's one other place. */
export function also(range: SourceRange, message: string): Finding['related'] {
  return range.line === 0 ? [] : [{ ...range, message }];
}

/** File by file, with the files in the order given. */
export function inTextOrder(findings: readonly Finding[], files: readonly string[]): Finding[] {
  const order = new Map(files.map((file, index) => [file, index]));
  const rank = ({ file }: Finding): number => order.get(file) ?? files.length;
  return findings.toSorted((a, b) => rank(a) - rank(b) || byPosition(a, b));
}
