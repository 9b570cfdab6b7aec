// `diff`, with a shell script standing in for a native build.

import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { describeDifference, firstDifference } from '../../src/cli/diff/compare.js';
import { printersPath } from '../../src/cli/diff/native.js';
import { print } from '../../src/index.js';
import { cli, folderWith, ROOT } from '../support/cli.js';
import { define, moduleOf } from '../support/mir-text.js';
import { snippet } from '../support/snippet.js';

/** Prints its first argument and its first byte of input, and exits with argc. */
const PROGRAM = moduleOf(
  [
    define('main', 'u32', { argc: 'u32', argv: 'u8**' }, (body) => {
      body.call('puts', body.op('dereference', body.op('add', body.get('argv'), body.int(1))));
      body.call('putchar', body.call('getchar'));
      body.do('return', body.get('argc'));
    }),
  ],
  { getchar: 'i32(*)()', putchar: 'void(*)(i32)' },
);

const NO_JAVA = { PATH: '', JAVA_HOME: '' };

function diffWith(script, { input = 'x', options = [], env = {} } = {}) {
  const cwd = folderWith({ 'a.mir': PROGRAM, 'a b': `#!/bin/sh\n${script}\n` });
  chmodSync(join(cwd, 'a b'), 0o755);
  return cli(['diff', 'a.mir', '--native', 'a b', ...options, '--', 'é $HOME'], { cwd, input, env });
}

test('every engine gets the same arguments and input', () => {
  expect(diffWith('echo "$1"; cat; exit 2')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^interp, .*jvm and native agree: 10 bytes of output, then exit status 2\n$/),
  });
});

test('the first differing line is shown, counting what a native build writes to descriptor 0', () => {
  expect(diffWith('echo "$1" >&0; echo no', { input: '' })).toMatchObject({
    status: 1,
    stdout: 'native differs from interp at line 2 of standard output\n  interp: "\\xff"\n  native: "no\\n"\n',
  });
});

test('a native build that never ends is stopped', () => {
  const { status, stdout } = diffWith('echo "$1"; cat; exec sleep 100', { options: ['--timeout', '1'] });
  expect([status, stdout]).toEqual([1, expect.stringContaining('native: did not end within 1 s')]);
});

test.each([
  ['its time is up', ':', 1, 1],
  ['diff is told to end', 'kill $PPID', 100, 143],
])('what a native build started is gone once %s', async (_, action, seconds, status) => {
  const pidFile = join(folderWith(), 'pid');
  const script = `sleep 30 & echo $! > '${pidFile}'; ${action}; wait`;
  expect(diffWith(script, { options: ['--timeout', String(seconds)] }).status).toBe(status);
  const pid = readFileSync(pidFile, 'utf8').trim();
  // A process that has ended is listed as Z until it is collected.
  await expect.poll(() => spawnSync('ps', ['-o', 'stat=', '-p', pid], { encoding: 'utf8' }).stdout).toMatch(/^(?:Z|$)/);
});

test("a fault that the JVM doesn't check is the program's own error", () => {
  const { status, stdout, stderr } = cli(['diff', join(ROOT, 'test/golden/faults/read-after-free.mir')]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^the use-after-free is the program's own error/)]);
  expect(stderr).toMatch(/^error\[use-after-free\]/);
});

test("an invalid module can't be compared", () => {
  expect(cli(['diff', '-'], { input: PROGRAM.replace('add', 'modulo') }).status).toBe(2);
});

describe('two runs', () => {
  const run = (engine, stdout, ending = 0, line = 7) => ({
    engine,
    stdout: Buffer.from(stdout),
    stderr: Buffer.alloc(0),
    status: typeof ending === 'number' ? ending : 134,
    fault: typeof ending === 'number' ? null : { code: ending, file: 'a.mir', line },
  });

  test.each([
    [run('interp', 'a\n', 'double-free'), run('jvm', 'a\nmore\n', 3)],
    [run('interp', 'a\nb\n', 'stack-overflow'), run('jvm', 'a\n', 'stack-overflow', 9)],
    [run('interp', 'a\n', 'abort'), { ...run('native', ''), mishap: 'was killed by SIGABRT' }],
  ])('agree: %#', (expected, actual) => expect(firstDifference(expected, actual)).toBeUndefined());

  test.each([
    [
      run('interp', 'a\nb\n', 'double-free'),
      run('jvm', 'a\n'),
      /line 2 .*\n.*"b\\n"\n.*nothing more, then exit status 0/,
    ],
    [run('interp', '', 'double-free'), run('auto', ''), /in how it ends/],
    [run('interp', '', 'abort'), run('jvm', '', 'abort', 8), /abort at a.mir:7\n.*abort at a.mir:8/],
    [run('interp', '', 134), run('jvm', '', 'abort'), /exit status 134\n.*abort/],
    [run('interp', 'a'), run('jvm', 'a\n'), /"a"\n.*"a\\n"/],
    [run('interp', `${'x'.repeat(999)}1`), run('jvm', `${'x'.repeat(999)}\x1b`), /…"x{50}1"\n.*…"x{50}\\x1b"/],
    [run('interp', ''), { ...run('jvm', ''), stderr: Buffer.from('!') }, /line 1 of standard error/],
  ])('differ: %#', (expected, actual, message) =>
    expect(describeDifference(firstDifference(expected, actual), 'interp')).toMatch(message),
  );
});

test('--json has each engine and each difference', () => {
  const { status, stdout } = diffWith('echo other; exit 3', { options: ['--json'] });
  const { agree, engines, differences } = JSON.parse(stdout);
  expect([status, agree]).toEqual([1, false]);
  expect(engines.map((each) => `${each.engine} ${each.status}`).join()).toBe(
    'interp 2,auto 2,compiled 2,jvm 2,native 3',
  );
  expect(differences).toEqual([
    { engine: 'native', in: 'stdout', line: 1, expected: '"é $HOME\\n"', actual: '"other\\n"' },
  ]);
});

test('a native build is compared without Java too', () => {
  const { status, stdout } = diffWith('echo "$1"; /bin/cat; exit 2', { env: NO_JAVA });
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/compiled and native agree.*\nnote: the JVM is left out/),
  ]);
});

test("floats that differ bring up the six decimals of jcc's dump, but not for source", () => {
  const source = 'void print_f64(f64);\nvoid main() { print_f64(0.125); }';
  const cwd = folderWith({ 'a.g': source, 'a.mir': print(snippet(source)), native: '#!/bin/sh\necho 0.1250001\n' });
  chmodSync(join(cwd, 'native'), 0o755);
  const outputs = ['a.mir', 'a.g'].map(
    (file) => cli(['diff', file, '--native', 'native'], { cwd, env: NO_JAVA }).stdout,
  );
  expect(outputs.map((output) => [output.includes('native differs'), output.includes('six decimals')])).toEqual([
    [true, true],
    [true, false],
  ]);
});

// Only Linux is sure to have stdbuf.
test.runIf(process.platform === 'linux')(
  'a C build with our printers may mix buffered calls with read and write',
  () => {
    const body =
      'print_i8(-1); write(1, "two", 3); puts("three"); putchar(getchar()); read(0, text, 1); write(1, text, 1);';
    const cwd = folderWith({
      'a.g': `#include <libc.gh>\nunsafe void main() { u8* text = strdup("."); ${body} }`,
      'a.c': `#include <stdio.h>\n#include <unistd.h>\nvoid print_i8(signed char);\nint main() { char text[1]; ${body} }`,
    });
    expect(spawnSync('cc', ['-w', 'a.c', printersPath(), '-o', 'native'], { cwd }).status).toBe(0);
    expect(cli(['diff', 'a.g', '--native', 'native'], { cwd, input: 'xy' })).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('native agree: 14 bytes'),
    });
  },
);
