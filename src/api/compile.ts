// The public way into the front end.

import { compileSource } from '../frontend/compile.js';
import type { Finding } from '../mir/finding.js';
import type { Module } from '../mir/module.js';
import type { Source } from './modules.js';

export interface CompileOptions {
  /** The name that findings and faults give for the text. */
  readonly file?: string;
  /**
   * The headers by path, or a function that gives one, and nothing if there is none. An `#include` is looked for in the
   * including file's folder, then as it is written, then among the built-in headers.
   */
  readonly headers?: Readonly<Record<string, Source>> | ((path: string) => Source | undefined);
  /** Macros, each `NAME` or `NAME=VALUE`. */
  readonly defines?: readonly string[];
}

/** Compiles Gyoji source. There is a module, which verifies, exactly when no finding is an error. */
export function compile(
  source: Source,
  { file = 'program.g', headers = {}, defines }: CompileOptions = {},
): { module?: Module; findings: readonly Finding[] } {
  const readHeader =
    typeof headers === 'function'
      ? headers
      : (path: string) => (Object.hasOwn(headers, path) ? headers[path] : undefined);
  const { module, findings } = compileSource(source, file, { includeFolders: ['.'], defines, readHeader });
  return module ? { module, findings } : { findings };
}
