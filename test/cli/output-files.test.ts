// Writing an output file never costs the user another file.

import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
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
