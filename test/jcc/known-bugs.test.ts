// The table of jcc's bugs in docs/jcc.md is true of its examples, and `verify --portable` warns of each.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { caseOf } from '../../src/cli/jcc/findings.js';
import { judge } from '../../src/cli/jcc/judge.js';
import { Toolchain } from '../../src/cli/jcc/toolchain.js';
import { analyzeSource } from '../../src/frontend/compile.js';
import { additionsOf, portabilityWarnings } from '../../src/portable/portable.js';
import { cli, ROOT } from '../support/cli.js';
import { REAL_JCC } from './stand-in.js';

const FOLDER = join(ROOT, 'examples/jcc-bugs');
const ROW = /^\| \[[\w-]+\]\(\.\.\/examples\/jcc-bugs\/([\w-]+\.g)\) \| (front|back) \| ([\w-]+) \|/gm;
const BUGS = Array.from(readFileSync(join(ROOT, 'docs/jcc.md'), 'utf8').matchAll(ROW), ([, file, half, symptom]) => ({
  file,
  stage: `${half}-end`,
  symptom,
  text: readFileSync(join(FOLDER, file), 'utf8'),
}));

function warningsOf(text) {
  const analysis = analyzeSource(text, 'a.g');
  expect(analysis.findings.filter(({ severity }) => severity === 'error')).toEqual([]);
  return { all: portabilityWarnings(analysis), additions: additionsOf(analysis) };
}

test('the table has every example', () => {
  expect(BUGS.map(({ file }) => file).sort()).toEqual(readdirSync(FOLDER).sort());
});

test.each(BUGS)("$file is in jcc's language, and is warned of", ({ text }) => {
  const { all, additions } = warningsOf(text);
  expect([all.length > 0, additions]).toEqual([true, []]);
});

const inMain = (body, before = '') => `${before}\nu32 main() {\n${body}\nreturn 0;\n}\n`;

const ADDITIONS = [
  inMain('puts("a");', '#include <libc.gh>'),
  inMain('', 'void f(u32);'),
  inMain('u32[1 + 1] a;'),
  inMain('for (;1 == 0;) { }'),
  inMain("u8 a = '\\0';"),
  inMain('i32 a = 1;'),
  inMain('u16 a = 1u16; u32 b = a;'),
  inMain('u64 a = 1u64; if (a < 2) { }'),
  inMain('u32[2] a; a[1u64] = 1;'),
  inMain('u32 a; u32* p = &a; unsafe { p[0] = 1; }'),
  inMain('D d = { .c = { .m = 1; }; };', 'class C { u32 m; }; class D { C c; };'),
  inMain('C c; C* p = &c; unsafe { p->f(); }', 'class C { u32 m; void f(); }; void C::f() { }'),
];

test.each(ADDITIONS)('it is an addition: %j', (text) => {
  expect(warningsOf(text).additions).not.toEqual([]);
});

/** Each is close to something that jcc gets wrong. */
const PORTABLE = [
  inMain('u64 a = 1u64; a += 5; a = a * 3 - 1;'),
  inMain('u32 i = 0; while (i < 100) { u32 a = i; i++; if (a == 5) { break; } }'),
  inMain('f64 a = 1.5; if (a / 2.0 < 1.0) { a = -1.0; }'),
  inMain('u32[3] a; a[1] = 2; u32& r = &a[1]; *r = 3;'),
  inMain('f(1);', 'u32 f(u32 a) { if (a < 1) { return 1; } else { unsafe { return 2; } } }'),
  inMain('if (1 == 1) { u32 a = 1; } if (1 == 1) { u32 a = 2; }'),
  inMain('u32 i = 0; label again: i++; if (i < 3) { goto again; }'),
];

test.each(PORTABLE)('nothing is warned of in %j', (text) => {
  expect(warningsOf(text).all).toEqual([]);
});

test('a warning underlines the construct and says what to write', () => {
  const { status, stderr } = cli(['verify', '--portable', 'examples/jcc-bugs/or-is-xor.g']);
  expect([status, stderr]).toEqual([
    0,
    expect.stringMatching(/warning\[not-portable\][^]*:3:17\n[^]* \^{5}\n.*help: write a \^ b/),
  ]);
});

describe.runIf(REAL_JCC)('the real jcc', () => {
  let toolchain;
  beforeAll(() => void (toolchain = new Toolchain(REAL_JCC, new AbortController().signal)));
  afterAll(() => toolchain.close());

  test.each(BUGS)('$file: $stage, $symptom', async ({ text, stage, symptom }) => {
    expect(await judge(caseOf('a.g', text), toolchain)).toMatchObject({ stage, symptom });
  });

  test.each(PORTABLE)('gets %j right', async (text) => {
    expect(await judge(caseOf('a.g', text), toolchain)).toMatchObject({ kind: 'agree' });
  });
});
