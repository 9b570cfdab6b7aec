// `verify` and `dump`, as a user runs them.

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, folderWith } from '../support/cli.js';

const moduleWith = (body) => `Function Definitions\nmain\nreturn-value : void\n{\nBB0:\n${body}\nreturn-void\n}\n`;
const FILES = {
  'good.mir': moduleWith('_0 = literal-int(1)'),
  'bad.mir': moduleWith('  _0 = literal-int(256u8)'),
  'leaky.mir': moduleWith('declare(x u32)'),
  'broken.mir': moduleWith('_0 = ad(_1)'),
};
const inFolder = (args, files = FILES) => cli(args, { cwd: folderWith(files) });

describe('verify', () => {
  test('shows an error with its line, and a summary', () => {
    expect(inFolder(['verify', 'bad.mir', 'good.mir'])).toMatchObject({
      status: 1,
      stdout: '',
      stderr: [
        "error[literal-range]: 256 doesn't fit u8, which holds 0 to 255",
        '  --> bad.mir:6:3',
        '  |',
        '6 |   _0 = literal-int(256u8)',
        '  |   ^^^^^^^^^^^^^^^^^^^^^^^',
        'checked 2 files: 1 valid, 1 invalid with 1 error\n',
      ].join('\n'),
    });
  });

  test('a warning fails only when denied', () => {
    expect(inFolder(['verify', 'leaky.mir'])).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/^warning\[scope-leak\]/),
    });
    expect(inFolder(['verify', 'leaky.mir', '--deny-warnings']).status).toBe(1);
  });

  test('goes on past a missing file, and through folders', () => {
    const cwd = folderWith({ ...FILES, 'notes.txt': 'not MIR' });
    mkdirSync(join(cwd, 'deep/empty'), { recursive: true });
    writeFileSync(join(cwd, 'deep/more.mir'), FILES['bad.mir']);
    const { status, stderr } = cli(['verify', 'gone.mir', 'deep/empty', '.'], { cwd });
    expect(status).toBe(2);
    expect(stderr).toMatch(
      /^error: can't read gone.mir: no such file.*\nerror: there is no .mir or .g file in deep\/empty\n/,
    );
    expect(stderr).toContain('--> deep/more.mir:6:3');
    expect(stderr).toMatch(/checked 5 files: 2 valid, 3 invalid with 3 errors, 1 warning, 2 more could not be read\n$/);
  });

  test('a folder includes files named in capitals', () => {
    expect(inFolder(['verify', '.'], { 'good.mir': FILES['good.mir'], 'BAD.MIR': FILES['bad.mir'] }).status).toBe(1);
  });

  test('--json prints one array for all files', () => {
    const { status, stdout } = inFolder(['verify', '--json', 'bad.mir', 'good.mir', 'leaky.mir']);
    const message = expect.any(String);
    expect([status, JSON.parse(stdout)]).toEqual([
      1,
      [
        { severity: 'error', code: 'literal-range', message, file: 'bad.mir', line: 6, column: 3 },
        { severity: 'warning', code: 'scope-leak', message, file: 'leaky.mir', line: 7, column: 1 },
      ],
    ]);
    expect(cli(['verify', '--json', '-'], { input: FILES['good.mir'] })).toMatchObject({ status: 0, stdout: '[]\n' });
  });

  test('shows 50 findings and counts the rest, but --json has them all', () => {
    const input = moduleWith('literal-int(256u8)\n'.repeat(2500));
    const { stderr } = cli(['verify', '-'], { input });
    expect(stderr.match(/^error\[/gm)).toHaveLength(50);
    expect(stderr).toContain('2450 more findings');
    expect(JSON.parse(cli(['verify', '-', '--json'], { input }).stdout)).toHaveLength(2500);
  });

  test('--format github escapes names and messages', () => {
    const files = { 'a,b:100%.mir': moduleWith('symbol("50%\\n::error::\\e")') };
    expect(inFolder(['verify', '.', '--format', 'github'], files).stdout).toBe(
      '::error file=a%2Cb%3A100%25.mir,line=6,col=1,title=unknown-symbol::' +
        'no function or global is named 50%25%0A::error::\\x1b; define it, or list it in the symbol table\n',
    );
  });

  test('control bytes and long lines are tamed', () => {
    const { stderr } = cli(['verify', '-'], { input: moduleWith(`symbol(\x1b]0;title\x07${'x'.repeat(9000)})`) });
    expect(stderr).toContain('\\x1b]');
    expect(stderr).not.toMatch(/[^\n\P{Cc}]|.{300}/u);
  });
});

describe('dump', () => {
  test("prints jcc's form of a file that parses, valid or not", () => {
    const { status, stdout } = inFolder(['dump', 'bad.mir']);
    expect(status).toBe(0);
    expect(stdout).toContain(
      '    {\n        BB0:\n            _0 = literal-int ( 256u8 )\n            return-void\n    }\n',
    );
  });

  test.each([
    ['broken.mir', 1, /^error\[syntax\]: 'ad' is not an operation; did you mean add\?/],
    ['gone.mir', 2, /can't read gone.mir/],
    ['.', 2, /it is a folder/],
  ])('refuses %s', (file, status, message) => {
    expect(inFolder(['dump', file])).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
  });
});

test('a limit is named even when it comes after the findings that are shown', () => {
  const body = `${'?\n'.repeat(60)}sizeof ( u64[134217729] )\nreturn-void`;
  const input = `Function Definitions\nmain\nreturn-value : void\n{\nBB0:\n${body}\n}\n`;
  expect(cli(['verify', '-'], { input }).stderr).toContain(
    '11 more findings, not shown, with limit-exceeded at <stdin>:66',
  );
});
