// What the parser, the verifier and the linker report.

export type ErrorCode =
  | 'syntax'
  | 'lossy-dump'
  | 'type-mismatch'
  | 'argument-count'
  | 'not-an-lvalue'
  | 'literal-range'
  | 'undefined-temporary'
  | 'duplicate-definition'
  | 'unknown-type'
  | 'unknown-symbol'
  | 'unknown-member'
  | 'unknown-block'
  | 'incomplete-type'
  | 'out-of-scope'
  | 'missing-terminator'
  | 'misplaced-terminator'
  | 'limit-exceeded';

export type WarningCode = 'scope-leak' | 'maybe-uninitialized' | 'unreachable-block';

/** A place in a file, counted from 1. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

export interface Finding extends Position {
  readonly severity: 'error' | 'warning';
  readonly code: ErrorCode | WarningCode;
  readonly message: string;
  readonly file: string;
}

/** A broken rule that many lines can run into, such as a type that doesn't exist. */
export class Problem {
  /** Where its cause is written. Without that, it is reported at the first line that runs into it. */
  at: Position | undefined;

  constructor(
    readonly code: ErrorCode,
    readonly message: string,
  ) {}
}

/** Collects the findings of one file. */
export class Findings {
  readonly all: Finding[] = [];

  constructor(readonly file: string) {}

  error(code: ErrorCode, at: Position, message: string): void {
    this.all.push({ severity: 'error', code, message, file: this.file, line: at.line, column: at.column });
  }

  warn(code: WarningCode, at: Position, message: string): void {
    this.all.push({ severity: 'warning', code, message, file: this.file, line: at.line, column: at.column });
  }
}

export function byPosition(a: Position, b: Position): number {
  return a.line - b.line || a.column - b.column;
}

export function isError(finding: Finding): boolean {
  return finding.severity === 'error';
}
