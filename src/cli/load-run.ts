// Starts the bundle of the `run` command from V8's cached bytecode. Another version of V8 just ignores the cache.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

export const RUN_BUNDLE = 'run.cjs';
export const RUN_CACHE = 'run.cache';

/** The bundle is one function of `require` and its own URL. Gives the script, from which the build makes the cache. */
export function loadRun(require: (name: string) => unknown, folder: string | URL = import.meta.url): Script {
  const url = new URL(RUN_BUNDLE, folder);
  const cachedData = readFileSync(new URL(RUN_CACHE, folder));
  const script = new Script(readFileSync(url, 'utf8'), { filename: fileURLToPath(url), cachedData });
  (script.runInThisContext() as (...args: unknown[]) => void)(require, url.href);
  return script;
}
