// Starts the bundle of the `run` command from V8's cached bytecode. Another version of V8 just ignores the cache.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

export const RUN_BUNDLE = 'run.cjs';
export const RUN_CACHE = 'run.cache';

export interface Bundle {
  /** The build makes the cache from it. */
  readonly script: Script;
  start(require: (name: string) => unknown): void;
}

/** The bundle is one function of `require` and its own URL. */
export function loadRun(folder: string | URL = import.meta.url): Bundle {
  const url = new URL(RUN_BUNDLE, folder);
  const cachedData = readFileSync(new URL(RUN_CACHE, folder));
  // The bundler writes only ASCII, and this is the quickest way to decode that.
  const script = new Script(readFileSync(url, 'latin1'), { filename: fileURLToPath(url), cachedData });
  return { script, start: (require) => (script.runInThisContext() as (...args: unknown[]) => void)(require, url.href) };
}
