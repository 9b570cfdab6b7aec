// Runs some programs through the `run` bundle, and saves the bytecode of every function that V8 compiled on the way.

import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { load, scripts } from '../src/cli/bundles.js';
import type * as RunBundle from '../src/cli/run-bundle.js';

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

/**
 * The cache also marks each function that grew warm here, and `run` compiles those to machine code at their first call.
 * By default, that is so many that a small program loses by it.
 */
const setPatience = (factor: number): void =>
  setFlagsFromString(`--interrupt-budget-factor-for-feedback-allocation=${factor}`);
const isTunable = parseInt(process.versions.v8) === 11;

if (isTunable) setPatience(40);
for (const words of RUNS) {
  process.argv.splice(2, Infinity, 'run', ...words);
  await (load('run', requireKeepingFlags, pathToFileURL('dist/')) as typeof RunBundle).startCommand();
  await setImmediate();
}
if (isTunable) setPatience(8);
for (const [name, script] of Object.entries(scripts)) writeFileSync(`dist/${name}.cache`, script.createCachedData());
