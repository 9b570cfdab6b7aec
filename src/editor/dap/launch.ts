// The arguments of a `launch` request, and what the adapter needs of the files that they name.

import type { FileSystem } from '../../host/host.js';
import { Refusal } from '../../inspect/debug/refusal.js';
import type { Finding } from '../../mir/finding.js';
import type { Texts } from '../../report/texts.js';
import type { VerifiedModule } from '../../verify/verified.js';

export interface Launch {
  readonly files: readonly string[];
  readonly args: readonly string[];
  /** The text of the program's standard input. */
  readonly stdin: string;
  readonly stopOnEntry: boolean;
  readonly noDebug: boolean;
  readonly cwd: string | undefined;
  readonly includeFolders: readonly string[];
  readonly defines: readonly string[];
  /** The folders whose files the program may open. */
  readonly dirs: readonly string[];
}

export interface Loaded {
  readonly errors: readonly Finding[];
  readonly modules: readonly VerifiedModule[];
  readonly texts: Texts;
  readonly files: FileSystem;
}

/** Throws a `Refusal` if a file can't be read. */
export type Loader = (launch: Launch) => Loaded;

/** The arguments come from a file that the user wrote, so any of them may have the wrong type. */
export function readLaunch(given: Readonly<Record<string, unknown>>): Launch {
  const list = (name: string, value = given[name] ?? []): string[] => {
    if (Array.isArray(value) && value.every((each) => typeof each === 'string')) return value;
    throw new Refusal(`"${name}" must be a list of strings`);
  };
  const text = (name: string): string | undefined => {
    const value = given[name] ?? undefined;
    if (value === undefined || typeof value === 'string') return value;
    throw new Refusal(`"${name}" must be a string`);
  };
  const files = Array.isArray(given.program) ? list('program') : [text('program') ?? ''];
  if (files.length === 0 || files.includes(''))
    throw new Refusal('"program" must be the path of a file, or a list of them');
  return {
    files,
    args: list('args'),
    stdin: text('stdin') ?? '',
    stopOnEntry: given.stopOnEntry === true,
    noDebug: given.noDebug === true,
    cwd: text('cwd'),
    includeFolders: list('includeFolders'),
    defines: list('defines'),
    dirs: list('dirs'),
  };
}
