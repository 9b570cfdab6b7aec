// `gyoji-vm verify`: checks each file, goes on past a bad one, and sums up.

import { printable } from '../../mir/bytes.js';
import { type Finding, isError } from '../../mir/finding.js';
import { plural } from '../../mir/wording.js';
import { verifySource } from '../../verify/verify.js';
import { printError, printOut } from '../descriptors.js';
import { complain, Diagnostics } from '../diagnostics.js';
import { Failure } from '../failure.js';
import { mirFilesAt, readSource } from '../files.js';
import { toJson } from '../json.js';

export function verify(paths: readonly string[], format: 'text' | 'json' | 'github', denyWarnings: boolean): number {
  const diagnostics = new Diagnostics();
  const tally = { files: 0, invalid: 0, unreadable: 0, errors: 0, warnings: 0 };
  const goingOn = (work: () => void): void => {
    try {
      work();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      complain(error.message);
      tally.unreadable++;
    }
  };
  let separator = '';
  const check = (path: string): void => {
    const source = readSource(path);
    const { findings, verified } = verifySource(source.bytes, source.name);
    const errors = findings.filter(isError).length;
    tally.files++;
    tally.invalid += verified ? 0 : 1;
    tally.errors += errors;
    tally.warnings += findings.length - errors;
    if (format === 'text') {
      diagnostics.add(source);
      diagnostics.show(findings);
      diagnostics.forget(source.name);
    } else if (format === 'github') {
      printOut(findings.map(annotation).join(''));
    } else if (findings.length > 0) {
      printOut(separator + findings.map((finding) => `\n  ${toJson(finding)}`).join(','));
      separator = ',';
    }
  };

  if (format === 'json') printOut('[');
  for (const path of paths) {
    goingOn(() => {
      const files = mirFilesAt(path);
      if (files.length === 0) throw new Failure(`there is no .mir file in ${path}`);
      for (const file of files) goingOn(check.bind(undefined, file));
    });
  }
  diagnostics.finish();
  if (format === 'json') printOut(separator ? '\n]\n' : ']\n');
  else if (tally.files > 0) printError(summary(tally));
  if (tally.unreadable > 0) return 2;
  return tally.errors > 0 || (denyWarnings && tally.warnings > 0) ? 1 : 0;
}

function summary(tally: Record<'files' | 'invalid' | 'unreadable' | 'errors' | 'warnings', number>): string {
  const { files, invalid, unreadable, errors, warnings } = tally;
  const parts = [`${files - invalid} valid`];
  if (invalid > 0) parts.push(`${invalid} invalid with ${plural(errors, 'error')}`);
  if (warnings > 0) parts.push(plural(warnings, 'warning'));
  if (unreadable > 0) parts.push(`${unreadable} more could not be read`);
  return `checked ${plural(files, 'file')}: ${parts.join(', ')}\n`;
}

/** A workflow command of GitHub Actions. A property must also escape the two characters that separate properties. */
function annotation({ severity, code, message, file, line, column }: Finding): string {
  const escape = (text: string, special: RegExp): string => printable(text.replace(special, encodeURIComponent));
  const properties = `file=${escape(file, /[%\r\n:,]/g)},line=${line},col=${column},title=${code}`;
  return `::${severity} ${properties}::${escape(message, /[%\r\n]/g)}\n`;
}
