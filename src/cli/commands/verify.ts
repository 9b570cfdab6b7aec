// `gyoji-vm verify`: checks each file, goes on past a bad one, and sums up.

import { printable } from '../../mir/bytes.js';
import { type Finding, isError } from '../../mir/finding.js';
import { plural } from '../../mir/wording.js';
import { verifySource } from '../../verify/verify.js';
import { printError, printOut } from '../descriptors.js';
import { complain, Diagnostics } from '../diagnostics.js';
import { Failure } from '../failure.js';
import { mirFilesAt, readSource, type SourceFile } from '../files.js';
import { toJson } from '../json.js';

type Tally = Record<'files' | 'invalid' | 'unreadable' | 'errors' | 'warnings', number>;

interface Reporter {
  show(findings: readonly Finding[], source: SourceFile): void;
  finish(tally: Tally): void;
}

const REPORTERS = { text: textReporter, json: jsonReporter, github: githubReporter };

export function verify(paths: readonly string[], format: keyof typeof REPORTERS, denyWarnings: boolean): number {
  const reporter = REPORTERS[format]();
  const tally: Tally = { files: 0, invalid: 0, unreadable: 0, errors: 0, warnings: 0 };
  const orComplain = <T>(read: () => T): T | undefined => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      complain(error.message);
      tally.unreadable++;
      return undefined;
    }
  };
  for (const path of paths) {
    for (const file of orComplain(() => filesToCheck(path)) ?? []) {
      const source = orComplain(() => readSource(file));
      if (source === undefined) continue;
      const { findings } = verifySource(source.bytes, source.name);
      const errors = findings.filter(isError).length;
      tally.files++;
      tally.invalid += errors > 0 ? 1 : 0;
      tally.errors += errors;
      tally.warnings += findings.length - errors;
      reporter.show(findings, source);
    }
  }
  reporter.finish(tally);
  if (tally.unreadable > 0) return 2;
  return tally.errors > 0 || (denyWarnings && tally.warnings > 0) ? 1 : 0;
}

function filesToCheck(path: string): string[] {
  const files = mirFilesAt(path);
  if (files.length === 0) throw new Failure(`there is no .mir file in ${path}`);
  return files;
}

function textReporter(): Reporter {
  const diagnostics = new Diagnostics();
  return {
    show(findings, source) {
      diagnostics.add(source);
      diagnostics.show(findings);
      diagnostics.forget(source.name);
    },
    finish(tally) {
      diagnostics.finish();
      printSummary(tally);
    },
  };
}

function jsonReporter(): Reporter {
  let count = 0;
  return {
    show: (findings) => printEach(findings, (finding) => `${count++ === 0 ? '[' : ','}\n  ${toJson(finding)}`),
    finish: () => printOut(count === 0 ? '[]\n' : '\n]\n'),
  };
}

function githubReporter(): Reporter {
  return { show: (findings) => printEach(findings, annotation), finish: printSummary };
}

const FINDINGS_PER_WRITE = 1000;

/** Millions of findings would not fit in one string. */
function printEach(findings: readonly Finding[], format: (finding: Finding) => string): void {
  for (let start = 0; start < findings.length; start += FINDINGS_PER_WRITE) {
    printOut(
      findings
        .slice(start, start + FINDINGS_PER_WRITE)
        .map(format)
        .join(''),
    );
  }
}

function printSummary({ files, invalid, unreadable, errors, warnings }: Tally): void {
  if (files === 0) return;
  const parts = [`${files - invalid} valid`];
  if (invalid > 0) parts.push(`${invalid} invalid with ${plural(errors, 'error')}`);
  if (warnings > 0) parts.push(plural(warnings, 'warning'));
  if (unreadable > 0) parts.push(`${unreadable} more could not be read`);
  printError(`checked ${plural(files, 'file')}: ${parts.join(', ')}\n`);
}

/** A workflow command of GitHub Actions. A property must also escape the two characters that separate properties. */
function annotation({ severity, code, message, file, line, column }: Finding): string {
  const escape = (text: string, special: RegExp): string =>
    printable(text.replace(special, (character) => encodeURIComponent(character)));
  const properties = `file=${escape(file, /[%\r\n:,]/g)},line=${line},col=${column},title=${code}`;
  return `::${severity} ${properties}::${escape(message, /[%\r\n]/g)}\n`;
}
