// What a release offered keeps working, and what it wrote still opens. Folder 1 holds files that commit a124dab wrote.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { cli, folderWith, ROOT } from '../support/cli.js';

const STORED = join(ROOT, 'test/released/1');
const read = (name) => readFileSync(join(STORED, name));

const RUNNING = '--entry --max-steps --max-depth --max-memory --leaks';
const OPTIONS = {
  verify: '--format --json --deny-warnings',
  run: `${RUNNING} --engine --trace --trace-only --profile --profile-stacks --profile-lcov --verbose --report`,
  dump: '--dot --function',
  emit: '--output -o --listing --max-depth --max-memory',
  diff: '--native --timeout',
  fuzz: '--seed --runs --time --first --jobs --shard --max-findings --out --keep-all --json',
  reduce: '--output -o --test --timeout --time --input --max-steps --max-depth',
  opt: '--output -o --explain --passes',
  debug: `${RUNNING} --input`,
};

test.each(Object.entries(OPTIONS))('%s has its released options', (command, options) => {
  const offered = cli(['--get-yargs-completions', 'gyoji-vm', command, '-']).stdout.split('\n');
  expect(offered).toEqual(expect.arrayContaining(options.split(' ')));
});

test('a repeated option has its last value, and a file of any other name is MIR', () => {
  const cwd = folderWith({ 'prog.txt': read('generated.mir') });
  const { stdout } = cli(['run', 'prog.txt', '--max-steps', '1', '--max-steps=1e9'], { cwd });
  expect(stdout).toBe(read('generated.txt').toString());
});

test('the library has its released names, and takes text for MIR whatever its name', () => {
  const names = ['BuildError', 'StartError', 'build', 'emit', 'parse', 'print', 'run', 'verify'];
  expect(Object.keys(library)).toEqual(expect.arrayContaining(names));
  const text = read('optimized.mir').toString();
  expect(library.print(library.parse(text, { file: 'prog.g' }).module).toString()).toBe(text);
  expect(library.verify(text, { file: 'prog.g' }).filter(({ severity }) => severity === 'error')).toEqual([]);
  expect(library.run(text).stdout).toBe(read('optimized.txt').toString());
});

test.each(['generated', 'reduced', 'optimized'])('%s.mir reads back whole, and gives its stored report', (name) => {
  expect(cli(['dump', `${name}.mir`], { cwd: STORED }).bytes).toEqual(read(`${name}.mir`));
  const report = join(folderWith(), 'report.json');
  expect(cli(['run', `${name}.mir`, '--report', report], { cwd: STORED }).bytes).toEqual(read(`${name}.txt`));
  expect(JSON.parse(readFileSync(report, 'utf8'))).toMatchObject(JSON.parse(read(`${name}.report.json`)));
});
