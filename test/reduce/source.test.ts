// `gyoji-vm reduce` on Gyoji source.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { standIn } from '../jcc/stand-in.js';
import { cli, folderWith } from '../support/cli.js';

const LIST = {
  'list.gh':
    '#pragma once\n#include <libc.gh>\n#define SIZE 4\nclass List { u32[SIZE] items; u32 count; };\nvoid push(List& list, u32 item);\n',
  'list.g':
    '#include "list.gh"\n// Ajoute un élément 😀\nvoid push(List& list, u32 item) {\n\t/* 😀 */ list.items[list.count++] = item;\n}\n',
  'main.g': `\ufeff#include "list.gh"
u32 twice(u32 n) { return 2 * n; }
u32 main() {
    List list;
    list.count = 0;
    u32[2] other;
    other[1] = twice(4);
    for (u32 i = 0; i <= SIZE; i++) {
        print_value(other[1]);
        push(&list, twice(i));
    }
    return 0;
}
`.replaceAll('\n', '\r\n'),
};
const WITHOUT_JAVA = { PATH: '', JAVA_HOME: '' };

test('several files and their header become one, with the fault at the same access', () => {
  const cwd = folderWith(LIST);
  const { status, stderr } = cli(['reduce', 'main.g', 'list.g', '-o', 'small.g'], { cwd, env: WITHOUT_JAVA });
  expect([status, stderr]).toEqual([0, expect.stringContaining('keeping the index-out-of-bounds from list.g:4')]);
  const small = readFileSync(join(cwd, 'small.g'), 'utf8');
  expect(small).toContain('list.items[');
  expect(small).not.toMatch(/other|twice|#include "/);
  expect(small.split('\n').length).toBeLessThanOrEqual(12);
  expect(cli(['run', 'small.g'], { cwd }).stderr).toContain('error[index-out-of-bounds]');
});

test('the result of several files may overwrite none of them', () => {
  const { status, stderr } = cli(['reduce', 'main.g', 'list.g', '-o', 'list.g'], { cwd: folderWith(LIST) });
  expect([status, stderr]).toEqual([2, expect.stringContaining('would overwrite the input list.g')]);
});

test('an error is kept where it is', () => {
  const input =
    'u32 f(u32 a) { return a + 1; }\nu32 main() {\n  u32 x = f(2);\n  if (x > 1) { x = missing; }\n  return x;\n}\n';
  const { stdout } = cli(['reduce', '-', '--language', 'gyoji'], { input });
  expect(stdout).toContain('missing;');
  expect(stdout).not.toMatch(/\b(f|x|if)\b/);
});

test('files that only fail together stay apart', () => {
  const cwd = folderWith({
    'a.g': 'u32 f(u32 n);\nu32 main() { return f(1); }\n',
    'b.g': 'u32 g() { return 1; }\nf64 f() { return 1.5; }\n',
  });
  expect(cli(['reduce', 'a.g', 'b.g', '-o', 'small.g'], { cwd }).status).toBe(0);
  expect(readFileSync(join(cwd, 'small-2.g'), 'utf8')).not.toContain('g()');
  expect(cli(['run', 'small.g', 'small-2.g'], { cwd }).stderr).toContain('type-mismatch');
});

test("a user's test sees only valid programs without faults", () => {
  const source = 'u32 main() {\n  u32 d;\n  d = 2;\n  u32 unused = 9;\n  u32 total = 77 / d;\n  return total;\n}\n';
  const cwd = folderWith({ 'a.g': source });
  writeFileSync(join(cwd, 'test.sh'), '#!/bin/sh\ngrep -q "77 / d" "$1"\n', { mode: 0o755 });
  expect(cli(['reduce', 'a.g', '--test', './test.sh', '-o', 'small.g'], { cwd }).status).toBe(0);
  expect(readFileSync(join(cwd, 'small.g'), 'utf8')).not.toContain('unused');
  expect(cli(['run', 'small.g'], { cwd }).stderr).toBe('');
});

test("with --jcc it keeps jcc's bug, and ends with a report", () => {
  const source = 'u32 f(u32 a) { return a ^ 5; }\nu32 main() {\n  u32 x = 3;\n  x += f(x);\n  return 0;\n}\n';
  const then = 'grep -q "\\^" "$2" && kill -SEGV $$\necho "a.g: Error: Other" >&2; exit 255';
  const { status, stdout, stderr } = standIn({ files: { 'a.g': source }, then }).run(['reduce', 'a.g']);
  expect([status, stdout.split('\n').length]).toEqual([0, 4]);
  expect(stdout).toContain('^');
  expect(stderr).toMatch(
    /keeping that jcc's front end crashes\n +command: .*\n +expected: .*\n +got: +jcc was killed by SIGSEGV/,
  );
});

test('a program that is fine is not interesting', () => {
  const { status, stderr } = cli(['reduce', '-', '--language', 'gyoji'], {
    input: 'void main() { }',
    env: WITHOUT_JAVA,
  });
  expect([status, stderr]).toEqual([1, expect.stringContaining('runs with no fault or leak')]);
});
