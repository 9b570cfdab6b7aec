// The public functions that read, print and check a module.

import type { Finding } from '../mir/finding.js';
import type { Module } from '../mir/module.js';
import { parseModule } from '../mir/parse.js';
import { printModule } from '../mir/print.js';
import { StartError } from '../lower/lower.js';
import type { VerifiedModule } from '../verify/verified.js';
import { type Verdict, verifyModule, verifySource } from '../verify/verify.js';

/** The bytes of a file, or its text. */
export type Source = Uint8Array | string;

export interface SourceOptions {
  /** The name that findings and faults give for the text. */
  readonly file?: string;
}

const UNNAMED = 'module.mir';

/** There is a module exactly when there are no findings. It has not been verified. */
export function parse(
  source: Source,
  { file = UNNAMED }: SourceOptions = {},
): { module?: Module; findings: readonly Finding[] } {
  const { module, findings } = parseModule(source, file);
  return findings.length > 0 ? { findings } : { module, findings };
}

/** The module in jcc's form. It is bytes, because a literal may hold any. */
export function print(module: Module): Uint8Array {
  const bytes = printModule(checked(module));
  // On Node it is a Buffer, whose `toString` callers may rely on.
  return (globalThis as { Buffer?: { from(bytes: Uint8Array): Uint8Array } }).Buffer?.from(bytes) ?? bytes;
}

/** Every error and warning, in the order of the text. The module is valid if none is an error. */
export function verify(input: Module | Source, { file = UNNAMED }: SourceOptions = {}): readonly Finding[] {
  return verdictOn(input, file).findings;
}

function verdictOn(input: Module | Source, file: string): Verdict {
  return typeof input === 'string' || input instanceof Uint8Array
    ? verifySource(input, file)
    : verifyModule(checked(input));
}

/** JavaScript callers have no types to stop them from passing all of what `parse` gives, or its missing module. */
function checked(input: unknown): Module {
  if (typeof input === 'object' && input !== null && 'functions' in input) return input as Module;
  throw new TypeError(
    'this is not a module; parse and compile give { module, findings }, with a module only if there are no errors',
  );
}

/** One module, or several that are to be linked. */
export type ProgramInput = Module | Source | readonly (Module | Source)[];

/** Throws a `StartError` with the errors, if there are any. */
export function verifyAll(input: ProgramInput): VerifiedModule[] {
  const verdicts = [input].flat().map((each) => verdictOn(each, UNNAMED));
  const modules = verdicts.map(({ verified }) => verified);
  if (modules.every((module) => module !== undefined)) return modules;
  const errors = verdicts.flatMap(({ findings }) => findings.filter(({ severity }) => severity === 'error'));
  const { file, line, message } = errors[0];
  throw new StartError(`${file}:${line}: ${message}`, errors);
}
