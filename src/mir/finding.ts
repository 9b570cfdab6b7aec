// Places in files, and what the parsers, the verifier, the linker and the proofs report about them.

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
  | 'limit-exceeded'
  // Only source has these.
  | 'preprocessor'
  | 'unsupported'
  | 'unknown-name'
  | 'unknown-label'
  | 'ambiguous-name'
  | 'needs-unsafe'
  | 'not-constant'
  | 'missing-return'
  | 'not-in-loop'
  | 'skips-declaration'
  | SafetyCode;

export type WarningCode =
  | 'scope-leak'
  | 'maybe-uninitialized'
  | 'unreachable-block'
  // Only source has these.
  | 'assign-to-const'
  | 'private-member'
  | 'break-in-switch'
  | 'unreachable-statement'
  | 'not-portable'
  | SafetyCode;

/** What `check` reports: as an error where it must go wrong, and as a warning where it may. */
export type SafetyCode = 'uninitialized-use' | 'index-range' | 'dangling-reference';

/** A place in a file, counted from 1. A column counts bytes in MIR text, and characters in source. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** A stretch of Gyoji source. Its end is just past its last character. */
export interface SourceRange extends Position {
  readonly file: string;
  readonly endLine: number;
  readonly endColumn: number;
}

/** The source that a part of a module came from. It is carried along for reports, and never affects meaning. */
export interface Origin extends SourceRange {
  /** A statement, or a loop's test or step, starts with this operation. Debuggers stop here, and coverage counts it. */
  readonly startsStatement?: true;
}

/** A part of a module: where it stands in the module's own file, and the source behind it, if that is known. */
export interface Located extends Position {
  readonly origin?: Origin;
}

/** A point in MIR text, or a range of source. Only the range has an end. */
export interface Span extends Position {
  readonly file: string;
  readonly endLine?: number;
  readonly endColumn?: number;
}

/** Where the programmer would look for a part of the module `file`. */
export function spanOf({ line, column, origin }: Located, file: string): Span {
  if (origin === undefined) return { file, line, column };
  const { endLine, endColumn } = origin;
  return { file: origin.file, line: origin.line, column: origin.column, endLine, endColumn };
}

/** A second place that matters to a finding. */
export interface Related extends Span {
  readonly message: string;
}

/** Replaces the range with the text. An empty range inserts. */
export interface TextEdit extends SourceRange {
  readonly text: string;
}

export interface Finding extends Span {
  readonly severity: 'error' | 'warning';
  readonly code: ErrorCode | WarningCode;
  readonly message: string;
  /** A few words to stand beside the underline. */
  readonly label?: string;
  readonly related?: readonly Related[];
  /** How to mend it. */
  readonly help?: string;
  /** The edits that carry out `help`, where they are certain. */
  readonly fix?: readonly TextEdit[];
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

/** Collects the findings of one module. */
export class Findings {
  readonly all: Finding[] = [];

  /** A flaw in MIR text is shown in that text. A module that was compiled has no text, only its origins. */
  constructor(
    readonly file: string,
    private readonly isCompiled = false,
  ) {}

  error(code: ErrorCode, at: Located, message: string): void {
    this.all.push({ severity: 'error', code, message, ...this.place(at) });
  }

  warn(code: WarningCode, at: Located, message: string): void {
    this.all.push({ severity: 'warning', code, message, ...this.place(at) });
  }

  private place(at: Located): Span {
    return this.isCompiled ? spanOf(at, this.file) : { file: this.file, line: at.line, column: at.column };
  }
}

export function byPosition(a: Position, b: Position): number {
  return a.line - b.line || a.column - b.column;
}

export function isError(finding: Finding): boolean {
  return finding.severity === 'error';
}
