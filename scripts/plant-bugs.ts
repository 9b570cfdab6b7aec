// Measures the fuzzer: plants one bug at a time in a temporary copy of the project, and has that copy fuzz itself.
//
//   npm run plant-bugs -- [--seed N] [--jobs N] [WORD...]
//
// With words, it plants only the bugs whose part or name has one of them. It prints the tables of docs/fuzzing.md,
// and leaves each finding under fuzz-out.

import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import type { SavedFinding } from '../src/cli/fuzz/tally.js';
import { BUG_LISTS, type BugList } from './bug-lists.js';
import { plant, type PlantedBug } from './planted-bugs.js';

const MOST_SECONDS = 60;
const LARGEST_FINDING = 30;

const { values, positionals: words } = parseArgs({
  options: { seed: { type: 'string', default: '1' }, jobs: { type: 'string', default: '2' } },
  allowPositionals: true,
});

function copyProject(copy: string): void {
  for (const name of ['src', 'scripts', 'bin', 'include', 'package.json', 'tsconfig.json'])
    cpSync(name, join(copy, name), { recursive: true });
  // The build's cache is in node_modules, and the copy must not share that.
  mkdirSync(join(copy, 'node_modules'));
  for (const name of readdirSync('node_modules').filter((each) => each !== '.cache')) {
    symlinkSync(resolve('node_modules', name), join(copy, 'node_modules', name));
  }
}

/** Builds the copy as it is now, and gives its first finding. */
function fuzz(copy: string, ...options: string[]): SavedFinding | undefined {
  execFileSync(process.execPath, ['--import', 'tsx', 'scripts/build.ts', '--no-types', '--no-run'], {
    cwd: copy,
    stdio: 'inherit',
  });
  const args = ['fuzz', '--json', '--seed', values.seed, '--jobs', values.jobs, '--max-findings', '1', ...options];
  const { status, stdout, stderr } = spawnSync(process.execPath, ['bin/gyoji-vm.js', ...args], {
    cwd: copy,
    encoding: 'utf8',
  });
  if (status !== 0 && status !== 1) throw new Error(`fuzz did not finish:\n${stderr}`);
  return (JSON.parse(stdout) as { findings: SavedFinding[] }).findings.at(0);
}

function hunt(copy: string, bug: PlantedBug, options: readonly string[]): SavedFinding | undefined {
  const path = join(copy, bug.file);
  const original = readFileSync(path, 'utf8');
  writeFileSync(path, plant(bug, original));
  const found = fuzz(
    copy,
    ...options,
    '--time',
    String(MOST_SECONDS),
    '--out',
    resolve('fuzz-out', bug.name.replace(/\W+/g, '-')),
  );
  writeFileSync(path, original);
  return found;
}

/** Prints a list's table, and gives whether each of its bugs was found in time and reduced. */
function huntAll(copy: string, { bugs, options, unit }: BugList): boolean {
  const heading = unit[0].toUpperCase() + unit.slice(1);
  console.log(`| Part | Bug | Program | Seconds | ${heading} | Blamed |\n| --- | --- | --: | --: | --: | --- |`);
  let [missed, lastProgram] = [0, 0];
  for (const bug of bugs) {
    const found = hunt(copy, bug, options);
    const size = found?.[unit] ?? Infinity;
    if (!found || found.seconds > MOST_SECONDS || size > LARGEST_FINDING) missed++;
    lastProgram = Math.max(lastProgram, found?.program ?? 0);
    const cells = found
      ? [found.program, found.seconds.toFixed(1), size, found.oddOnesOut.join(', ')]
      : ['not found', '', '', ''];
    console.log(`| ${[bug.part, bug.name.replaceAll('|', '\\|'), ...cells].join(' | ')} |`);
  }
  const real = fuzz(copy, ...options, '--runs', String(lastProgram + 1));
  if (real) throw new Error(`the table proves nothing, since a program differs with no bug planted: ${real.repeat}`);
  console.log(
    `\n${bugs.length - missed} of ${bugs.length} were found within ${MOST_SECONDS} s and reduced to ${LARGEST_FINDING} ${unit} or fewer.\n`,
  );
  return missed === 0;
}

const isChosen = ({ part, name }: PlantedBug): boolean =>
  words.length === 0 || words.some((word) => `${part}: ${name}`.includes(word));
const lists = BUG_LISTS.map((list) => ({ ...list, bugs: list.bugs.filter(isChosen) })).filter(
  ({ bugs }) => bugs.length > 0,
);
if (lists.length === 0) throw new Error(`no bug's part or name has ${words.join(' or ')}`);
// A bug whose text has gone is reported now, not minutes into the run.
for (const bug of lists.flatMap(({ bugs }) => bugs)) plant(bug, readFileSync(bug.file, 'utf8'));

const copy = mkdtempSync(join(tmpdir(), 'gyoji-vm-bugs-'));
// With a listener, Ctrl-C ends only the child, whose failure then leads to the clean-up below.
process.on('SIGINT', () => undefined);
try {
  copyProject(copy);
  process.exitCode = lists.map((list) => huntAll(copy, list)).every(Boolean) ? 0 : 1;
} finally {
  rmSync(copy, { recursive: true, force: true });
}
