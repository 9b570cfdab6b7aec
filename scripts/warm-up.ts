// Runs some programs through the `run` bundle, and saves the bytecode of every function that V8 compiled on the way.

import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { loadRun, RUN_CACHE } from '../src/cli/load-run.js';

const require = createRequire(import.meta.url);

/** V8 takes a cache only under the flags that it was made with, and `run` loads its own before it changes any. */
function requireKeepingFlags(name: string): unknown {
  return name === 'node:v8' ? { setFlagsFromString: (): void => undefined } : require(name);
}

/** Between them, they reach the front end, the MIR parser, yargs, the compiled tier and its proofs. */
const RUNS = [
  ['bench/kernels/raytrace.g', '--', '8'],
  ['bench/kernels/parser.g', '--', '3'],
  ['bench/kernels/distance.g', '--', '3'],
  ['bench/kernels/trees.mir', '--engine', 'auto', '--', '8'],
];

const bundle = loadRun(pathToFileURL('dist/'));
for (const words of RUNS) {
  process.argv.splice(2, Infinity, 'run', ...words);
  bundle.start(requireKeepingFlags);
  await setImmediate();
}
writeFileSync(`dist/${RUN_CACHE}`, bundle.script.createCachedData());
