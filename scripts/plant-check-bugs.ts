// Measures the safety fuzzer: builds it with one bug at a time planted in the proofs, and sees how soon it finds that.
//
//   npm run plant-bugs:check -- [WORD...]
//
// With words, it plants only the bugs whose part or name has one of them.

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { plant, type PlantedBug } from './planted-bugs.js';
import { PLANTED_CHECK_BUGS } from './planted-check-bugs.js';

const MOST_PROGRAMS = 20_000;

/** The number of the first program that shows the bug. A crash doesn't count. */
async function hunt(bug: PlantedBug): Promise<string | undefined> {
  const { outputFiles } = await build({
    entryPoints: ['scripts/fuzz-safety.ts'],
    bundle: true,
    platform: 'node',
    format: 'esm',
    write: false,
    plugins: [
      {
        name: 'plant',
        setup: (bundler) =>
          bundler.onLoad({ filter: /\.ts$/ }, ({ path }) =>
            path === resolve(bug.file) ? { contents: plant(bug, readFileSync(path, 'utf8')), loader: 'ts' } : undefined,
          ),
      },
    ],
  });
  const args = ['--input-type=module', '-', '--runs', String(MOST_PROGRAMS)];
  const { stdout } = spawnSync(process.execPath, args, { input: outputFiles[0].text, encoding: 'utf8' });
  return /^program (\d+) of seed \d+: with argc/m.exec(stdout)?.[1];
}

const words = process.argv.slice(2);
console.log('| Part | Bug | Found at program |\n| --- | --- | --: |');
for (const bug of PLANTED_CHECK_BUGS) {
  if (words.length > 0 && !words.some((word) => `${bug.part}: ${bug.name}`.includes(word))) continue;
  const program = await hunt(bug);
  if (program === undefined) process.exitCode = 1;
  console.log(`| ${bug.part} | ${bug.name} | ${program ?? 'not found'} |`);
}
