// Writing an output file never costs the user another file.

import { spawnSync } from 'node:child_process';
import { closeSync, linkSync, openSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, EXECUTABLE, folderWith, ROOT } from '../support/cli.js';

const HELLO = readFileSync(join(ROOT, 'examples/hello.mir'), 'utf8');

test('emit without a name for the jar leaves the first file alone', () => {
  const cwd = folderWith({ 'a.mir': HELLO, 'b.mir': HELLO });
  const { status, stderr } = cli(['emit', '-o', 'a.mir', 'b.mir'], { cwd });
  expect([status, stderr]).toEqual([2, expect.stringContaining('a.mir is named like a program')]);
  expect(readFileSync(join(cwd, 'a.mir'), 'utf8')).toBe(HELLO);
});

test("a report to /dev/stdout follows the program's output when that goes to a file", () => {
  const cwd = folderWith({ 'a.mir': HELLO });
  const log = openSync(join(cwd, 'log'), 'w');
  const args = [EXECUTABLE, 'run', 'a.mir', '--report', '/dev/stdout'];
  spawnSync(process.execPath, args, { cwd, stdio: ['ignore', log, 'ignore'] });
  closeSync(log);
  expect(readFileSync(join(cwd, 'log'), 'utf8')).toMatch(/^Hello, world!\n\{\s*"status": 0/);
});

test.each([
  ['emit p.txt -o p.txt', 2],
  ['emit p.txt -o ./hard', 2],
  ['emit soft -o p.txt', 2],
  ['run p.txt --report p.txt', 125],
  ['run p.txt --report soft', 125],
  ['run p.txt gone.mir --report hard', 125],
  ['run p.txt --profile-lcov hard', 125],
  ['run p.txt --profile-stacks soft', 125],
])('%s is refused', (line, status) => {
  const cwd = folderWith({ 'p.txt': HELLO });
  linkSync(join(cwd, 'p.txt'), join(cwd, 'hard'));
  symlinkSync('p.txt', join(cwd, 'soft'));
  const stderr = expect.stringContaining('would overwrite the input');
  expect(cli(line.split(' '), { cwd })).toMatchObject({ status, stdout: '', stderr });
  expect(readFileSync(join(cwd, 'p.txt'), 'utf8')).toBe(HELLO);
});

test('a program that comes from standard input is safe too', () => {
  const path = join(folderWith({ 'p.txt': HELLO }), 'p.txt');
  const input = openSync(path, 'r');
  const { status } = spawnSync(process.execPath, [EXECUTABLE, 'emit', '-', '-o', path], { stdio: [input] });
  closeSync(input);
  expect([status, readFileSync(path, 'utf8')]).toEqual([2, HELLO]);
});
