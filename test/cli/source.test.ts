// Gyoji source on the command line and in the library.

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compile, run } from '../../src/index.js';
import { cli, folderWith } from '../support/cli.js';
import { define, moduleOf } from '../support/mir-text.js';

const DIVIDES = `#include <libc.gh>
#include "divisor.gh"
u32 share(u32 total) { /* é */ return total / DIVISOR; }
void main() { print_u32(share(12)); }
`;
const HEADER = '#ifndef DIVISOR\n#define DIVISOR 0\n#endif\n';

const FAULT = `error[division-by-zero]: the divisor is zero
  --> p.g:3:39
  |
3 | u32 share(u32 total) { /* é */ return total / DIVISOR; }
  |                                       ^^^^^^^^^^^^^^^ in share
  = called from main at p.g:4:25
`;

describe('on the command line', () => {
  test('a fault underlines its expression, also after dump and opt', () => {
    const cwd = folderWith({ 'p.g': DIVIDES, 'divisor.gh': HEADER });
    expect(cli(['run', 'p.g'], { cwd })).toMatchObject({ status: 134, stderr: FAULT });
    for (const command of ['dump', 'opt']) {
      const input = cli([command, 'p.g'], { cwd }).bytes;
      expect(cli(['run', '-'], { cwd, input }), command).toMatchObject({ status: 134, stderr: FAULT });
    }
  });

  test('-I and -D may be repeated and attached, and --language decides for standard input', () => {
    const cwd = folderWith();
    mkdirSync(join(cwd, 'inc'));
    writeFileSync(join(cwd, 'inc/divisor.gh'), HEADER);
    const words = ['run', '-', '-Iinc', '-I', 'other', '-DDIVISOR=A+2', '-D', 'A', '--language', 'gyoji'];
    expect(cli(words, { cwd, input: DIVIDES })).toMatchObject({ status: 0, stdout: '14\n' });
    expect(cli(['run', '-'], { cwd, input: DIVIDES }).stderr).toContain('--language gyoji');
  });

  test('source links with MIR', () => {
    const show = moduleOf([define('show', 'void', { n: 'u64' }, (body) => body.call('print_u64', body.get('n')))]);
    const cwd = folderWith({ 'a.g': 'void show(u64 n);\nvoid main() { show(7); }', 'b.mir': show });
    expect(cli(['run', 'a.g', 'b.mir'], { cwd })).toMatchObject({ status: 0, stdout: '7\n' });
  });

  test("a folder's source is checked if it has no MIR, or on request", () => {
    const cwd = folderWith({ 'bad.g': 'void f() { g(); }' });
    expect(cli(['verify', '.'], { cwd }).status).toBe(1);
    writeFileSync(join(cwd, 'good.mir'), moduleOf([]));
    expect(cli(['verify', '.'], { cwd }).status).toBe(0);
    expect(cli(['verify', '.', '--language', 'gyoji'], { cwd }).status).toBe(1);
  });

  test('--portable warns of what jcc lacks', () => {
    const cwd = folderWith({ 'p.g': 'void f(u32 a) {\n  if (a > 1 && a < 5) { }\n}\n' });
    const findings = (...more) => JSON.parse(cli(['verify', 'p.g', '--json', ...more], { cwd }).stdout);
    expect([findings(), findings('--portable')]).toMatchObject([[], [{ code: 'not-portable', line: 2 }]]);
  });

  test.each([
    ['emit p.g -o divisor.gh', 2],
    ['emit p.g -o p.g', 2],
    ['opt p.g -o p.g', 2],
    ['run --report divisor.gh p.g', 125],
  ])('%s loses no source', (line, status) => {
    const files = { 'p.g': DIVIDES, 'divisor.gh': HEADER };
    const cwd = folderWith(files);
    expect(cli(line.split(' '), { cwd }).status).toBe(status);
    expect(Object.keys(files).map((name) => readFileSync(join(cwd, name), 'utf8'))).toEqual(Object.values(files));
  });

  test('positions in MIR can have only source quoted', () => {
    const cwd = folderWith({ 'p.g': DIVIDES, 'divisor.gh': HEADER, 'secret.txt': 'a\nb\nhush\n' });
    const input = cli(['dump', 'p.g'], { cwd }).stdout.replaceAll('@p.g', '@secret.txt');
    const { stderr } = cli(['run', '-'], { cwd, input });
    expect([stderr.includes('secret.txt:3:39'), stderr.includes('hush')]).toEqual([true, false]);
  });
});

describe('in the library', () => {
  test('headers come from a table or a function', () => {
    for (const headers of [{ 'divisor.gh': HEADER }, (path) => (path === 'divisor.gh' ? HEADER : undefined)]) {
      const { module } = compile(DIVIDES, { file: 'src/p.g', headers, defines: ['DIVISOR=4'] });
      expect(run(module).stdout).toBe('3\n');
    }
  });

  test('an error leaves no module', () => {
    expect(compile('#include "toString"')).toEqual({
      findings: [expect.objectContaining({ code: 'preprocessor', file: 'program.g', line: 1 })],
    });
  });
});
