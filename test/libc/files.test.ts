// Files under --dir: on the VM, in a jar, which has a file system of its own, and in diff.

import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, folderWith } from '../support/cli.js';
import { jdk } from '../support/jvm.js';
import { read } from './engines.js';

/** Each runs p.g in a folder, with these options. */
const ENGINES = {
  vm: (cwd, options, args = []) => cli(['run', 'p.g', ...options, '--', ...args], { cwd }),
  jvm: (cwd, options, args = []) => cli(['run', 'p.g', '--engine', 'jvm', ...options, '--', ...args], { cwd }),
  jar: (cwd, options, args = []) => {
    expect(cli(['emit', 'p.g', '-o', 'p.jar', ...options], { cwd }).stderr).toBe('');
    return jdk('java', ['-jar', 'p.jar', ...args], { cwd });
  },
};

test.each(Object.keys(ENGINES))('files.g does what it does with glibc: %s', (engine) => {
  const cwd = folderWith({ 'p.g': read('files.g') });
  expect(ENGINES[engine](cwd, ['--dir', '.'])).toMatchObject({ stdout: read('files.out'), stderr: '', status: 5 });
  expect(readFileSync(join(cwd, 'b'), 'utf8')).toBe('to 1!');
  const oddName = Buffer.concat([Buffer.from(`${cwd}/café `), Buffer.from('\xff%41', 'latin1')]);
  expect(statSync(oddName).mode & 0o777).toBe(0o600);
});

/** Opens each argument for writing, and says whether it could. */
const OPENER = `#include <libc.gh>
unsafe void main(u32 argc, u8** argv) {
  for (u32 i = 1; i < argc; i++) { print_i64(write(open(argv[i], O_WRONLY | O_CREAT | O_APPEND), "x", 1)); }
}`;

test.each(['vm', 'jar'])('no path leads out of the granted folders: %s', (engine) => {
  const cwd = folderWith({ 'p.g': OPENER, kept: '' });
  for (const folder of ['in/deep', 'inn', 'second', 'out/deep']) mkdirSync(join(cwd, folder), { recursive: true });
  const links = {
    'in/file': '../kept',
    'in/folder': '../out/deep',
    'in/dangling': '../out/new',
    'in/chain': 'dangling',
    'in/loop': 'loop',
    'in/near': 'deep/made',
    shortcut: 'in',
  };
  for (const [link, target] of Object.entries(links)) symlinkSync(target, join(cwd, link));
  const outside = [
    'kept',
    'inn/a',
    'in/../kept',
    'in/file',
    'in/folder/a',
    'in/folder/../a',
    'in/dangling',
    'in/chain',
  ];
  outside.push(join(cwd, 'out/a'), 'missing/a');
  const failing = ['in/loop', 'in/missing/../../kept'];
  const inside = ['in/a', 'in/deep/../b', 'in/near', 'shortcut/c', 'out/../second/d', join(cwd, 'in/e')];

  const { stdout, stderr } = ENGINES[engine](
    cwd,
    ['--dir', 'shortcut', '--dir', 'second/'],
    [...outside, ...failing, ...inside],
  );
  expect(stdout).toBe('-1\n'.repeat(outside.length + failing.length) + '1\n'.repeat(inside.length));
  const notes = outside.map((path) => expect.stringMatching(new RegExp(`^note: .*"${path}".*--dir`)));
  expect(stderr.trimEnd().split('\n')).toEqual(notes);
  expect(readFileSync(join(cwd, 'kept'), 'utf8')).toBe('');
  expect([readdirSync(join(cwd, 'out'), { recursive: true }), readdirSync(join(cwd, 'inn'))]).toEqual([['deep'], []]);
  expect(readFileSync(join(cwd, 'in/deep/made'), 'utf8')).toBe('x');
});

test('a jar keeps its grants wherever it runs', () => {
  const [home, elsewhere] = [folderWith({ 'p.g': OPENER }), folderWith()];
  cli(['emit', 'p.g', '-o', join(elsewhere, 'p.jar'), '--dir', '.'], { cwd: home });
  expect(jdk('java', ['-jar', 'p.jar', 'a', join(home, 'a')], { cwd: elsewhere }).stdout).toBe('-1\n1\n');
});

test('without --dir nothing opens, and the note is one line for each path', () => {
  const { stdout, stderr } = ENGINES.vm(folderWith({ 'p.g': OPENER }), [], ['a\n::error::é', 'a\n::error::é']);
  expect([stdout, stderr]).toEqual([
    '-1\n-1\n',
    expect.stringMatching(/^note: [^\n]*"a\?::error::é"[^\n]*--dir DIR\n$/),
  ]);
});

test.each([
  ['missing', /can't grant missing: no such file/],
  ['p.g', /needs a folder/],
])('--dir %s is refused', (folder, message) => {
  const result = ENGINES.vm(folderWith({ 'p.g': OPENER }), ['--dir', folder]);
  expect(result).toMatchObject({ status: 125, stderr: expect.stringMatching(message) });
});

describe('a file is written once', () => {
  const appending = (rest) => `#include <libc.gh>
    u32 down(u32 n, u32& end) { if (n == 0) { return *end; } return down(n - 1, end) + 1; }
    unsafe void main() {
      i32 log = open("log", O_RDWR | O_APPEND); u8[9] text; print_i64(read(log, &text, 9)); write(log, "a", 1);
      ${rest}
      write(log, "b", 1); print_i64(lseek(log, 0, SEEK_CUR));
    }`;
  const logAfter = (rest, args, input = '') => {
    const cwd = folderWith({ 'p.g': appending(rest), log: '-' });
    const result = cli([args[0], 'p.g', '--dir', '.', ...args.slice(1)], { cwd, input });
    return { ...result, log: readFileSync(join(cwd, 'log'), 'utf8') };
  };

  test('by diff, whose engines all read what the first did', () => {
    expect(logAfter('', ['diff'])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('jvm agree'),
      log: '-ab',
    });
  });

  test("by diff, which won't let a native build write it again", () => {
    const native = join(folderWith(), 'native');
    writeFileSync(native, '#!/bin/sh\necho again >> log\n', { mode: 0o755 });
    expect(logAfter('', ['diff', '--native', native])).toMatchObject({ status: 2, log: '-ab' });
  });

  test("when a program runs again for a fault's history", () => {
    const { stderr, log } = logAfter('void* block = malloc(1); free(block); free(block);', ['run']);
    expect([stderr, log]).toEqual([expect.stringContaining('double-free'), '-a']);
  });

  test('when a program starts again on a larger stack', () => {
    const dive = 'u32 sum = 0; u32 end = 0; while (sum < 36000000) { sum += down(90000, &end); }';
    const expected = { stdout: '1\n3\n', stderr: expect.stringContaining('starts again'), log: '-ab' };
    expect(logAfter(dive, ['run', '--verbose'])).toMatchObject(expected);
  });

  test('when the debugger goes back and starts again', () => {
    expect(logAfter('', ['debug'], 'continue\nreverse-continue\ncontinue\nrun\ncontinue\n').log).toBe('-ab');
  });
});
