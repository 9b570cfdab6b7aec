// `gyoji-vm opt`, as a user runs it.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { program } from '../support/behaviour.js';
import { cli, folderWith } from '../support/cli.js';

const SUM = program(
  '_0 = literal-int(40); _1 = literal-int(2); _2 = add(_0 _1); _3 = symbol(print_value); function-call(_3 _2); return-void',
);

test('it writes a file that runs, and explains each rewrite by its line', () => {
  const cwd = folderWith({ 'sum.mir': SUM });
  const line = SUM.split('\n').findIndex((text) => text.includes('add(')) + 1;
  const { status, stdout, stderr } = cli(['opt', 'sum.mir', '-o', 'out.mir', '--explain'], { cwd });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
  expect(stderr.split('\n')).toEqual([
    `sum.mir:${line - 2}: dead: _0 is not used`,
    `sum.mir:${line - 1}: dead: _1 is not used`,
    `sum.mir:${line}: constants: _2 is always 42`,
    '3 rewrites; 6 operations before, 4 after',
    '',
  ]);
  expect(cli(['run', 'out.mir'], { cwd }).stdout).toBe('42\n');
});

test('--passes runs only those', () => {
  const { stdout, stderr } = cli(['opt', '-', '--passes', 'constants'], { input: SUM });
  expect(stderr).toBe('');
  expect(stdout).toContain('_0 = literal-int ( 40 )');
  expect(stdout).toContain('_2 = literal-int ( 42u32 )');
});

test.each([
  ['dead,hiost', 'hoist'],
  ['const-prop', 'constants'],
  ['cse', 'common'],
])('the mistyped %s gets the nearest pass', (passes, nearest) => {
  const { status, stderr } = cli(['opt', '-', '--passes', passes], { input: SUM });
  expect(status).toBe(2);
  expect(stderr).toContain(`did you mean ${nearest}?`);
});

test('a file with errors gives 1 and no output file', () => {
  const cwd = folderWith({ 'bad.mir': SUM.replace('add(_0 _1)', 'add(_0 _9)') });
  const { status, stderr } = cli(['opt', 'bad.mir', '-o', 'out.mir'], { cwd });
  expect(status).toBe(1);
  expect(stderr).toContain('error[undefined-temporary]');
  expect(existsSync(join(cwd, 'out.mir'))).toBe(false);
});

test('for source, it explains in the words of the source', () => {
  const cwd = folderWith({ 'p.g': 'u32 main()\n{\n    /* é */ return 40 + 2;\n}\n' });
  const { stderr } = cli(['opt', 'p.g', '--explain'], { cwd });
  expect(stderr).toContain('p.g:3: constants: `40 + 2` is always 42\n');
});
