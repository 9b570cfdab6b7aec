// Reads a command's files, as Gyoji source or as MIR.

import { type Compilation, compileSource } from '../frontend/compile.js';
import { isError } from '../mir/finding.js';
import type { Texts } from '../report/texts.js';
import type { VerifiedModule } from '../verify/verified.js';
import { type Verdict, verifySource } from '../verify/verify.js';
import type { Inputs, Language, SourceOptions } from './command.js';
import type { Diagnostics } from './diagnostics.js';
import { languageByName, readHeader, readSource, type SourceFile } from './files.js';
import { tuneForLargeInput } from './v8-flags.js';

const LARGE_INPUT_BYTES = 100_000;

/** Verifies one file, and adds to `texts` whatever its findings may quote. */
export function loadFile(
  { name, bytes }: SourceFile,
  options: SourceOptions,
  texts: Texts,
): Verdict & Partial<Compilation> {
  texts.add(name, bytes);
  if (languageOf(name, options) === 'mir') return verifySource(bytes, name);
  const compiled = compileSource(bytes, name, { ...options, readHeader });
  for (const [header, content] of compiled.texts) texts.add(header, content);
  return compiled;
}

export function languageOf(name: string, { language }: SourceOptions): Language {
  return languageByName(name) ?? language ?? 'mir';
}

/** Shows the errors of every file, but not the warnings. Gives nothing if there were any. */
export function loadVerified(inputs: Inputs, diagnostics: Diagnostics): VerifiedModule[] | undefined {
  const files = inputs.files.map(readSource);
  if (files.reduce((sum, { bytes }) => sum + bytes.length, 0) > LARGE_INPUT_BYTES) tuneForLargeInput();
  const modules = files.map((file) => {
    const { findings, verified } = loadFile(file, inputs, diagnostics.texts);
    diagnostics.show(findings.filter(isError));
    return verified;
  });
  diagnostics.finish();
  return modules.every((module) => module !== undefined) ? modules : undefined;
}
