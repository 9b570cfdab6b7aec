// Loads the bundles of the `run` command from V8's cached bytecode. Another version of V8 just ignores the caches.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

/** Each is dist/NAME.cjs, with dist/NAME.cache. Loading takes time by the byte, and most runs have no option to read. */
export const BUNDLES = ['run', 'yargs'] as const;
export type BundleName = (typeof BUNDLES)[number];

type Require = (name: string) => unknown;
/** What a bundle's text is. */
type Body = (module: { exports?: unknown }, require: Require, bundleUrl: string) => void;

/** The build makes the caches from these. */
export const scripts: Partial<Record<BundleName, Script>> = {};

/** Gives what the bundle exports. */
export function load(name: BundleName, require: Require, folder: string | URL = import.meta.url): unknown {
  const url = new URL(`${name}.cjs`, folder);
  // The bundler writes only ASCII, and this is the quickest way to decode that.
  const script = (scripts[name] ??= new Script(readFileSync(url, 'latin1'), {
    filename: fileURLToPath(url),
    cachedData: readFileSync(new URL(`${name}.cache`, folder)),
  }));
  const module = { exports: undefined };
  const requireOrLoad: Require = (other) => (other === 'yargs' ? load(other, require, folder) : require(other));
  (script.runInThisContext() as Body)(module, requireOrLoad, url.href);
  return module.exports;
}
