// Reads and verifies the files of a command that needs valid MIR.

import { isError } from '../mir/finding.js';
import type { VerifiedModule } from '../verify/verified.js';
import { verifySource } from '../verify/verify.js';
import type { Diagnostics } from './diagnostics.js';
import { readSource, type SourceFile } from './files.js';

export function loadVerified(paths: readonly string[], diagnostics: Diagnostics): VerifiedModule[] | undefined {
  return verifySources(paths.map(readSource), diagnostics);
}

/** Shows the errors of every file, but not the warnings. Gives nothing if there were any. */
export function verifySources(sources: readonly SourceFile[], diagnostics: Diagnostics): VerifiedModule[] | undefined {
  const modules = sources.map((source) => {
    const { findings, verified } = verifySource(source.bytes, source.name);
    diagnostics.add(source);
    diagnostics.show(findings.filter(isError));
    return verified;
  });
  diagnostics.finish();
  return modules.every((module) => module !== undefined) ? modules : undefined;
}
