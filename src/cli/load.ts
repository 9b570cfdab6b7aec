// Reads a command's files, as Gyoji source or as MIR.

import { isError } from '../mir/finding.js';
import type { Texts } from '../report/texts.js';
import type { VerifiedModule } from '../verify/verified.js';
import { type Verdict, verifySource } from '../verify/verify.js';
import type { Inputs, SourceOptions } from './command.js';
import type { Diagnostics } from './diagnostics.js';
import { readSource, type SourceFile } from './files.js';

/** Verifies one file, and adds to `texts` whatever its findings may quote. */
export function loadFile({ name, bytes }: SourceFile, _options: SourceOptions, texts: Texts): Verdict {
  texts.add(name, bytes);
  return verifySource(bytes, name);
}

/** Shows the errors of every file, but not the warnings. Gives nothing if there were any. */
export function loadVerified(inputs: Inputs, diagnostics: Diagnostics): VerifiedModule[] | undefined {
  const modules = inputs.files.map(readSource).map((file) => {
    const { findings, verified } = loadFile(file, inputs, diagnostics.texts);
    diagnostics.show(findings.filter(isError));
    return verified;
  });
  diagnostics.finish();
  return modules.every((module) => module !== undefined) ? modules : undefined;
}
