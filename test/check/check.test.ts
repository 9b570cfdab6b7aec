// What `check` reports and how it explains it. Expected findings come from the language's rules.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { SHAPES } from '../../bench/check-shapes.js';
import { checkProgram } from '../../src/check/check.js';
import { compileSource } from '../../src/frontend/compile.js';
import { Texts } from '../../src/report/texts.js';
import { verifySource } from '../../src/verify/verify.js';
import { cli, folderWith, ROOT } from '../support/cli.js';

function checked(text, options = {}) {
  const { verified, findings } = compileSource(text, 'p.g');
  expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
  return checkProgram([verified], { texts: new Texts([['p.g', text]]), ...options });
}

const brief = ({ findings }) => findings.map(({ severity, code, line }) => `${line} ${severity} ${code}`);
const main = (body, before = '') =>
  `#include <libc.gh>\n${before}\nu32 main(u32 argc, u8** argv) {\n${body}\nreturn 0; }`;

const filesIn = (folder, extension) =>
  readdirSync(join(ROOT, 'test/golden', folder))
    .filter((name) => name.endsWith(extension))
    .map((name) => [name, join(ROOT, 'test/golden', folder, name)]);

test.each(filesIn('safety', '.g'))('%s', (_, path) => {
  const { finding, lines } = JSON.parse(readFileSync(path.replace(/g$/, 'json'), 'utf8'));
  const { findings } = checked(readFileSync(path, 'utf8'));
  if (finding === null) expect(findings).toEqual([]);
  else expect(findings.filter(({ code, line }) => code === finding && lines.includes(line))).not.toEqual([]);
});

test.each([1, 2])('a haste of %i misses no unsafe program', (haste) => {
  const missed = filesIn('safety', '.g').filter(([, path]) => {
    const { finding, lines } = JSON.parse(readFileSync(path.replace(/g$/, 'json'), 'utf8'));
    const { findings } = checked(readFileSync(path, 'utf8'), { haste });
    return finding !== null && !findings.some(({ code, line }) => code === finding && lines.includes(line));
  });
  expect(missed).toEqual([]);
});

test("jcc's dumps of correct programs get no error, and most of their indexes are proved", () => {
  const results = filesIn('programs', '.mir').map(([name, path]) =>
    checkProgram([verifySource(readFileSync(path), name).verified]),
  );
  expect(results.flatMap(({ findings }) => findings).filter(({ severity }) => severity === 'error')).toEqual([]);
  const total = (name) => results.reduce((sum, { counts }) => sum + counts[name], 0);
  expect(total('provedIndexes')).toBeGreaterThan(0.8 * total('indexes'));
});

test.each(Object.entries(SHAPES))("the benchmark's program is proved: %s", (_, write) => {
  expect(checked(write(24)).findings).toEqual([]);
});

test('a chain of calls is deeper than any stack of JavaScript', () => {
  const chain = Array.from({ length: 4000 }, (_, n) => `void g${n}(u32& x) { g${n + 1}(x); }`).join('');
  expect(brief(checked(main('u32 x; g0(&x);', `${chain} void g4000(u32& x) { *x += 1; }`)))).toEqual([
    '2 error uninitialized-use',
  ]);
});

test('a write is seen through functions that touch too many globals to list', () => {
  const names = Array.from({ length: 101 }, (_, n) => `g${n}`);
  const before = `u32[4] a; u32 at; ${names.map((name) => `u32 ${name};`).join('')} void move() { at = 4; }
    void many() { ${names.join(' = ')} = 1; move(); } u32 outer() { many(); return at; }`;
  expect(brief(checked(main('outer(); a[at] = 1;', before)))).toEqual(['5 warning index-range']);
});

test('recursion settles even if the bounds of its result reach past their type', () => {
  const before = `u32 down(u32 n, u32& r) {
    if (*r < 4) { u32 unused = n < 3 ? 1 : 2; }
    if (n > 0 && n < 8) { *r = down(n - 1, r); }
    return n - 5; }`;
  expect(brief(checked(main('', before), { haste: 1, workLimit: 20_000 }))).toEqual([]);
});

test('recursion settles even if each level may pass on its own variable', () => {
  const before = 'u32 least(u32 n, u32& best) { return n == 0 ? *best : least(n - 1, n < *best ? &n : best); }';
  expect(brief(checked(main('least(argc, &argc);', before), { haste: 2, workLimit: 20_000 }))).toEqual([]);
});

test('a loop settles even if the regions that it loses can be joined from others', () => {
  const body = `u32[4][3] grid;
    for (u32 r = 0; r < 3; r += 1) { for (u32 c = 0; c != 4; c += 2) { grid[r][c] = c; } }
    u32[4]& row = &grid[grid[0][0] & 3];
    for (u32 r = 0; r < 3; r += 1) { for (u32 c = 0; c < 4; c += 1) { grid[r][c] = 4; } }`;
  const { findings } = checked(main(body), { haste: 1, workLimit: 20_000 });
  expect(findings.filter(({ message }) => message.includes('budget'))).toEqual([]);
});

test('a recursive function returns, also when its first context was replaced', () => {
  const before = 'u32[4] a; void up(u32 n) { if (n < 3) { up(n + 1); } }';
  expect(brief(checked(main('up(1); a[argc] = 1;', before), { haste: 1 }))).toEqual(['4 warning index-range']);
});

describe('severity', () => {
  test.each([
    ['u32[3] a; a[3] = 1;', 'error index-range'],
    ['u32[3] a; a[argc] = 1;', 'warning index-range'],
    ['u32[3] a; for (u32 i = 0; i <= 3; i++) { a[i] = 1; }', 'warning index-range'],
    ['u32[3] a; a[0] = 1; print_u32(a[1]);', 'error uninitialized-use'],
    ['u32 a = 0; u32& r = &a; { u32 b = 0; r = &b; } *r = 1;', 'error dangling-reference'],
    // The VM lets this byte be copied.
    ['u8 a; u8 b; u8& r = &a; b = *r;', 'warning uninitialized-use'],
  ])('%s', (body, wanted) => expect(brief(checked(main(body)))).toEqual([`4 ${wanted}`]));

  test('a function that is never called is held only to what no argument could mend', () => {
    const unused = 'u32[3] a;\nvoid f(u32 i) { a[i] = 1;\na[3] = 1; }';
    expect(brief(checked(main('', unused)))).toEqual(['4 error index-range']);
  });
});

describe('explanations', () => {
  test('of an index: its range, and where it comes from', () => {
    const { findings, indexes } = checked(
      main('i32 i = cast(i32, argc % 8);\nif (argc > 9) { i = -2; }\na[i] = 1;', 'u32[10] a;'),
    );
    expect(findings).toMatchObject([
      {
        message: 'the index is between -2 and 7 here, and the array has 10 elements; it is set to -2 at line 5',
        related: [{ line: 5, column: 21 }],
        help: 'make sure that i is at least 0 and less than 10 before this',
      },
    ]);
    expect(indexes).toMatchObject([{ line: 6, low: -2n, high: 7n, length: 10, isProved: false }]);
  });

  test('of an index in a callee: the call that passes it', () => {
    const [{ message, related }] = checked(main('f(1);\nf(4);', 'u32[4] a; void f(u32 i) { a[i] = 1; }')).findings;
    expect(message).toContain('between 1 and 4');
    expect(related).toMatchObject([{ line: 5, message: 'f is called here' }]);
  });

  test('of a read: the path that sets nothing', () => {
    const [{ message, related }] = checked(main('u32 x;\nif (argc > 1) { x = 1; }\nprint_u32(x);')).findings;
    expect(message).toContain('the test at line 5 is false');
    expect(related.map(({ line }) => line)).toEqual([4, 5]);
  });

  test('of a reference: where its variable ends', () => {
    const [{ message }] = checked(main('u32& r = &argc; {\nu32 b = 0; r = &b;\n}\nprint_u32(*r);')).findings;
    expect(message).toBe('r refers to b, which ended at line 6');
  });
});

describe('without a main', () => {
  test.each([
    ['void f(u32 i) { a[i] = 1; }', 1],
    ['void f(u32& i) { if (*i < 4) { a[*i] = 1; } }', 0],
    ['void f(u32& i, u32& other) { if (*i < 4) { *other += 1; a[*i] = 1; } }', 1],
    ['void f(u32& i, u8& other) { if (*i < 4) { *other = 1; a[*i] = 1; } }', 0],
    ['u32 g; u32& get() { return &g; } void f(u32& i) { if (*i < 4) { g = 9; a[*i] = 1; } }', 1],
    ['u32 g; u32& get() { return &g; } void f(u32& i) { g = 0; *i = 9; a[g] = 1; }', 1],
    ['u32 at; void set() { at = 4; } void f() { a[at] = 1; }', 1],
    ['const u32 AT = 3; void f() { a[AT] = 1; }', 0],
    ['u32& f() { u32 x = 1; return &x; }', 1],
    ['void f(u32& & out) { u32 x = 1; *out = &x; }', 1],
    ['void f(u32& & & out) { u32 x = 1; **out = &x; }', 1],
  ])('%s', (text, count) => expect(checked(`u32[4] a; ${text}`).findings).toHaveLength(count));
});

describe('raw pointers', () => {
  test.each([
    ['u32 x; u32* p = &x; unsafe { *p = 1; } print_u32(x);', []],
    ['u32 x; u32* p = &x; print_u32(x);', ['4 error uninitialized-use']],
    ['u32 x; elsewhere(&x); print_u32(x);', []],
    ['u32[4] b; memset(&b, 0, sizeof(u32[4])); a[b[argc % 4]] = 1;', []],
    ['u32 i = 9; u32* p = &i; unsafe { *p = 1; } a[i] = 1;', ['4 warning index-range']],
    ['u32* p; { u32 x = 1; p = &x; } unsafe { print_u32(*p); }', []],
    ['u32[4]* p = &a; unsafe { (*p)[9] = 1; }', []],
    [
      'u32 i = 0; u32* p = &i; u32** pp = &p; unsafe { u32* q = *pp; i = 0; *q = 7; } a[i] = 1;',
      ['4 warning index-range'],
    ],
    ['at = 0; qsort(&a, 4, 4, order); a[at] = 1;', ['4 warning index-range']],
  ])('%s', (body, wanted) => {
    const before = 'u32[4] a; u32 at; void elsewhere(u32& x); i32 order(void* x, void* y) { at++; return 0; }';
    expect(brief(checked(main(body, before)))).toEqual(wanted);
  });
});

describe('a comment', () => {
  test.each([
    ['a[argc] = 1; // allow(index-range): the caller sees to it', 0],
    ['/* allow(uninitialized-use, index-range) */ a[argc] = 1;', 0],
    ['a[argc] = 1; // allow(uninitialized-use)', 1],
    ['a[argc] = 1; puts("// allow(index-range)");', 1],
    ['// allow(index-range)\na[argc] = 1;', 1],
    ['a[4] = 1; // allow(index-range)', 1],
  ])('%s', (body, left) => {
    const { findings, counts } = checked(main(body, 'u32[4] a;'));
    expect([findings.length, counts.silenced]).toEqual([left, 1 - left]);
  });
});

test('out of budget, it warns and claims nothing', () => {
  const result = checked(main('for (u32 i = 0; i < 4; i++) { a[i] = 1; }', 'u32[4] a;'), { workLimit: 10 });
  expect(result.findings.map(({ severity }) => severity)).toEqual(['warning', 'warning', 'warning']);
  expect(result.counts.proved).toBe(0);
});

describe('the command', () => {
  const files = {
    'main.g':
      'void mark(u32 i);\nu32 main(u32 argc, u8** argv) { mark(argc % 5); unsafe { return cast(u32, **argv); } }\n',
    'mark.g': 'u32[4] a;\r\nvoid mark(u32 i) { a[i] = 1; }\r\n',
    'bad.g': 'void mark(u32 i) { x; }\n',
  };

  test('takes its files as one program, and sums up', () => {
    const { status, stderr } = cli(['check', 'main.g', 'mark.g', '--deny-warnings'], { cwd: folderWith(files) });
    expect(status).toBe(1);
    expect(stderr).toMatch(/warning\[index-range\].*call at line 2 of main\.g.*\n.*mark\.g:2:20/);
    expect(stderr).toContain('proved 0 of 1 access, and 0 of 1 array index; 2 in unsafe code are left to the VM');
  });

  test('proves nothing of a program with errors', () => {
    const { status, stderr } = cli(['check', 'main.g', 'bad.g'], { cwd: folderWith(files) });
    expect(status).toBe(1);
    expect(stderr).toContain('nothing is proved');
  });
});
