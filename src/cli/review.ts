// What `verify` and `check` share: going on past a bad file, the formats of findings, the summary and the status.

import { type Finding, isError } from '../mir/finding.js';
import { plural } from '../mir/wording.js';
import { annotation } from '../report/github.js';
import { toJson } from '../report/json.js';
import { sarifLog } from '../report/sarif.js';
import type { Texts } from '../report/texts.js';
import type { Verdict } from '../verify/verify.js';
import { type Inputs, VERSION } from './command.js';
import { printError, printOut } from './descriptors.js';
import { complain, Diagnostics } from './diagnostics.js';
import { Failure } from './failure.js';
import { programFilesAt, readRegularFile, readSource, type SourceFile } from './files.js';
import { loadFile } from './load.js';
import { tuneForCompiling } from './v8-flags.js';

export interface ReviewCommand extends Inputs {
  readonly format?: 'text' | 'json' | 'github' | 'sarif';
  readonly json?: boolean;
  readonly denyWarnings?: boolean;
}

const FINDINGS_PER_WRITE = 1000;

export class Review {
  private readonly diagnostics = new Diagnostics();
  private readonly format: NonNullable<ReviewCommand['format']>;
  private readonly failures: string[] = [];
  private readonly forSarif: Finding[] = [];
  private readonly count = { files: 0, invalid: 0, errors: 0, warnings: 0, printed: 0 };

  constructor(private readonly command: ReviewCommand) {
    this.format = command.json ? 'json' : (command.format ?? 'text');
    tuneForCompiling();
  }

  /** The files that were loaded, with their headers. */
  get texts(): Texts {
    return this.diagnostics.texts;
  }

  /** Verifies each file that can be read, and complains of any other. It shows no finding by itself. */
  *load(): Generator<Verdict & SourceFile> {
    for (const path of this.command.files) {
      const entries = this.orComplain(() => programFilesAt(path, this.command.language)) ?? [];
      for (const entry of entries) {
        const file = this.orComplain(() => (entry === path ? readSource : readRegularFile)(entry));
        if (file === undefined) continue;
        this.count.files++;
        yield { ...file, ...loadFile(file, this.command, this.texts) };
      }
    }
  }

  /** Call it once for each file, with all of that file's findings. */
  show(findings: readonly Finding[]): void {
    const { count, format } = this;
    const errors = findings.filter(isError).length;
    count.invalid += errors > 0 ? 1 : 0;
    count.errors += errors;
    count.warnings += findings.length - errors;
    if (format === 'text') this.diagnostics.show(findings);
    else if (format === 'github') printEach(findings, annotation);
    else if (format === 'json')
      printEach(findings, (each) => `${count.printed++ === 0 ? '[' : ','}\n  ${toJson(each)}`);
    else for (const finding of findings) this.forSarif.push(finding);
  }

  /** Ends the output and gives the exit status. `more` is a last line for the formats that have a summary. */
  finish(more?: string): number {
    const { count, format, failures } = this;
    this.diagnostics.finish();
    if (format === 'json') printOut(count.printed === 0 ? '[]\n' : '\n]\n');
    else if (format === 'sarif') printOut(`${toJson(sarifLog(this.forSarif, VERSION, failures), 2)}\n`);
    else if (count.files > 0) printError(`${this.summary()}\n${more === undefined ? '' : `${more}\n`}`);
    if (failures.length > 0) return 2;
    return count.errors > 0 || (this.command.denyWarnings && count.warnings > 0) ? 1 : 0;
  }

  private summary(): string {
    const { files, invalid, errors, warnings } = this.count;
    const parts = [`${files - invalid} valid`];
    if (invalid > 0) parts.push(`${invalid} invalid with ${plural(errors, 'error')}`);
    if (warnings > 0) parts.push(plural(warnings, 'warning'));
    if (this.failures.length > 0) parts.push(`${this.failures.length} more could not be read`);
    return `checked ${plural(files, 'file')}: ${parts.join(', ')}`;
  }

  private orComplain<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      complain(error.message);
      this.failures.push(error.message);
      return undefined;
    }
  }
}

/** Millions of findings would not fit in one string. */
function printEach(findings: readonly Finding[], format: (finding: Finding) => string): void {
  for (let start = 0; start < findings.length; start += FINDINGS_PER_WRITE) {
    const some = findings.slice(start, start + FINDINGS_PER_WRITE);
    printOut(some.map(format).join(''));
  }
}
