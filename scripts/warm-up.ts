// Runs a program through the `run` bundle, and saves the bytecode of every function that V8 compiled on the way.

import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { loadRun, RUN_CACHE } from '../src/cli/load-run.js';

const require = createRequire(import.meta.url);

/** V8 takes a cache only under the flags that it was made with, and `run` loads its own before it changes any. */
function requireKeepingFlags(name: string): unknown {
  return name === 'node:v8' ? { setFlagsFromString: (): void => undefined } : require(name);
}

process.argv.splice(2, Infinity, 'run', 'bench/kernels/buckets.mir', '--', '20000');
const script = loadRun(requireKeepingFlags, pathToFileURL('dist/'));
process.on('exit', () => writeFileSync(`dist/${RUN_CACHE}`, script.createCachedData()));
