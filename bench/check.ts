// Shows how the time and memory of `check` grow from 10,000 lines to 100,000, beside those of `verify`.
//
//   npm run bench:check [-- WORD...]
//
// With words, it runs only the shapes whose name has one of them.

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SHAPES } from './check-shapes.js';
import { type CommandLine, type Cost, race } from './measure.js';
import { ordinaryProgram } from './source-programs.js';

const EXECUTABLE = fileURLToPath(new URL('../bin/gyoji-vm.js', import.meta.url));
const [SMALL, LARGE] = [10_000, 100_000];

const words = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), 'gyoji-check-'));

/** The golden programs have warnings. On any other shape, the command fails unless it has no finding. */
const ORDINARY = 'the golden programs, over and over';

function costOf(command: string, source: string, options: readonly string[]): Cost {
  const file = join(folder, 'program.g');
  writeFileSync(file, source);
  const line: CommandLine = [process.execPath, EXECUTABLE, command, ...options, file];
  return [...race(new Map([[command, line]]), '', 1).values()][0];
}

try {
  console.log(
    '| Shape | 10,000 lines | 100,000 lines | Growth | Of `verify` | Peak memory |\n| --- | --: | --: | --: | --: | --: |',
  );
  for (const [name, write] of Object.entries({ ...SHAPES, [ORDINARY]: ordinaryProgram })) {
    if (words.length > 0 && !words.some((word) => name.includes(word))) continue;
    const options = name === ORDINARY ? [] : ['--deny-warnings'];
    const [small, large, verifying] = [
      costOf('check', write(SMALL), options),
      costOf('check', write(LARGE), options),
      costOf('verify', write(LARGE), options),
    ];
    const times = [small, large].map(({ seconds }) => `${seconds.toFixed(1)} s`);
    const ratios = [small, verifying].map(({ seconds }) => `${(large.seconds / seconds).toFixed(1)}×`);
    console.log(`| ${[name, ...times, ...ratios, `${large.megabytes?.toFixed(0) ?? '?'} MB`].join(' | ')} |`);
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
