// The debugger on Gyoji source: expressions, names, stepping and breakpoints. Expected values follow docs/language.md.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compileSource } from '../../src/frontend/compile.js';
import { Session } from '../../src/inspect/debug/session.js';
import { profileTables } from '../../src/inspect/profile/formats.js';
import { Profiler } from '../../src/inspect/profile/profiler.js';
import { Tracer } from '../../src/inspect/trace/tracer.js';
import { Texts } from '../../src/report/texts.js';
import { behaviourOf } from '../support/behaviour.js';
import { ROOT } from '../support/cli.js';
import { debug, finishMove } from './debugging.js';

function compile(files) {
  const texts = new Texts(Object.entries(files));
  const modules = Object.entries(files)
    .filter(([name]) => name.endsWith('.g'))
    .map(([name, text]) => {
      const { findings, verified } = compileSource(text, name, { readHeader: (path) => files[path] });
      expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
      return verified;
    });
  return { modules, texts };
}

/** Gives each command's answer as one text. */
function answers(files, ...commands) {
  const { modules, texts } = compile(typeof files === 'string' ? { 'a.g': files } : files);
  return debug(modules, { texts }, commands).answers.map((lines) => lines.join('\n'));
}

/** The line at which each command stops. */
function linesAfter(text, ...commands) {
  return answers(text, ...commands).map((answer) => Number(/^(\d+) \| /m.exec(answer)?.[1] ?? 0));
}

describe('expressions', () => {
  const program = `#define MOST 200
    namespace shop {
      u32 limit = 7; enum u8 Size { SMALL = 1; LARGE = MOST; };
      class Item { u8 code; i32 stock; Item* next; i32 probe(u64 big); };
      i32 Item::probe(u64 big) {
        f32 ratio = 0.5; i8 low = -128; u32[3] row; row[0] = 10; row[1] = 20; u8* text = "abc"; u32 unset;
        bool ok = stock < 0 && big > 0; u32 limit = 9;
        return stock;
      }
    };
    i32 main() {
      shop::Item last = { .code = 1; .stock = 2; .next = null; };
      shop::Item item = { .code = 'z'; .stock = -3; .next = &last; };
      return item.probe(0xffff_ffff_ffff_ffff);
    }`;
  const { modules, texts } = compile({ 'a.g': program });
  const print = (expression) => debug(modules, { texts }, ['until 8', `print ${expression}`]).answers[1];

  test.each([
    ['stock', 'i32 = -3'],
    ['next->stock + stock * 2', 'i32 = -4'],
    ['next->next == null', 'bool = true'],
    ["code == 'z' && !(stock >= 0) || 1 / 0 == 0", 'bool = true'],
    ['code + code + code', "u8 = 110 'n'"],
    ['code + 200', 'u32 = 322'],
    ['big + 1', 'u64 = 0'],
    ['big > stock', 'bool = true'],
    ['1 - 2', 'u32 = 4294967295'],
    ['(1 - 2) * stock', 'i32 = 3'],
    ['stock / 2', 'i32 = -1'],
    ['stock % 2', 'i32 = -1'],
    ['-low', 'i8 = -128'],
    ['ratio * (1 / 4)', 'f32 = 0.125'],
    ['1 << 33', 'u32 = 2'],
    ['1u64 << 33 | 0b11 ^ 0o1', 'u64 = 8589934594'],
    ['~code', 'u8 = 133'],
    ['cast(u8, stock)', 'u8 = 253'],
    ['cast(i8, 1e9)', 'i8 = 127'],
    ['sizeof(Item) + sizeof(u16*)', 'u64 = 24'],
    ['ok ? row[0] : row[1]', 'u32 = 10'],
    ['row', 'u32[3] = [10, 20, <uninitialized>]'],
    ['*(text + 2)', "u8 = 99 'c'"],
    ['*cast(u16*, text)', 'u16 = 25185'],
    ['limit * 10 + shop::limit', 'u32 = 97'],
    ['LARGE + Size::LARGE', 'u8 = 144'],
    ['&next->stock', 'i32& = &last#1+4 → 2'],
    ['MOST', 'u32 = 200'],
    ['/x stock', 'i32 = 0xfffffffd'],
    ['/t row', 'u32[3] = [0b1010, 0b10100, <uninitialized>]'],
  ])('print %s', (expression, value) => {
    const [answer] = print(expression);
    expect(answer.slice(answer.lastIndexOf(': ') + 2)).toBe(value);
  });

  test.each([
    ['unset + 1', 'the value is uninitialized'],
    ['next->next->stock + 1', 'the value is behind a null pointer'],
    ['stock / (limit - 9)', 'the divisor is zero'],
    ['stock = 3', "the debugger can't assign; to compare, write =="],
    ['probe(1)', "the debugger can't call a function, since that could change the run"],
    ['stokc', 'there is no variable named stokc in shop::Item::probe; did you mean stock?'],
    ['row + 1', 'u32[3] is not a number, a bool or a pointer'],
    ['ratio % 2', '% needs integers, not f32'],
    ['256u8', "256u8 doesn't fit u8"],
    ['sizeof(Thing)', 'there is no type named Thing'],
    ['/z stock', "'/z' is not a format; write /x, /o, /t or /d"],
    ['('.repeat(600), 'that expression is too long'],
  ])('refusal %#', (expression, message) => {
    expect(print(expression)[0]).toBe(message);
  });
});

test('each file sees its own global, and a header has lines of its own', () => {
  const files = {
    'a.g': '#include "h.gh"\nu32 n = 1;\nu32 other();\nu32 main() { return other() + twice(n); }',
    'b.g': 'u32 n = 2;\nu32 other() {\nreturn n; }',
    'h.gh': '\n\nu32 twice(u32 x) {\n\nreturn 2 * x; }',
  };
  const all = answers(files, 'break ./b.g:3', 'break h.gh:4', 'run', 'print n', 'up', 'print n', 'continue');
  expect([all[3], all[5]]).toEqual(['n: u32 = 2', 'n: u32 = 1']);
  expect(all[6]).toBe('Reached breakpoint 2.\ntwice(x = 1) at h.gh:5\n5 | return 2 * x; }');
});

describe('moves', () => {
  const program = `u32 one() {
      return 1; }
    u32 add(u32 a, u32 b) {
      return a + b; }
    u32 main() {
      u32 sum = add(one(), one());
      for (u32 i = 0; i < 3; i++) {
        sum += i;
      }
      return sum;
    }`;

  test('step visits each statement, and reverse-step the same ones backwards', () => {
    const path = [6, 2, 2, 4, 7, 7, 8, 7, 7, 8, 7, 7, 8, 7, 7, 10];
    const moves = path.slice(1);
    const lines = linesAfter(program, 'start', ...moves.map(() => 'step'), ...moves.map(() => 'reverse-step'));
    expect(lines).toEqual([...path, ...path.toReversed().slice(1)]);
  });

  test('next never enters a call, even one of the same depth as the call that it left', () => {
    expect(linesAfter(program, 'next', 'reverse-next', 'step', 'next')).toEqual([7, 6, 2, 7]);
    expect(linesAfter(program, 'step 3', 'reverse-next', 'next 3', 'reverse-next 3')).toEqual([4, 6, 8, 6]);
  });

  test('until leaves a loop, or goes to a line', () => {
    expect(linesAfter(program, 'until 8', 'until')).toEqual([8, 10]);
    expect(linesAfter(program, 'until 8', 'next', 'until')).toEqual([8, 7, 10]);
  });

  test('a breakpoint on a for stops at each test, and tbreak only once', () => {
    const all = answers(
      program,
      'tbreak 8',
      'break 7 if i >= 2',
      'display/x sum',
      'run',
      'continue',
      'continue',
      'print i',
    );
    expect(all.slice(3, 6).map((answer) => answer.match(/breakpoint \d|0x\d+/g).join())).toEqual([
      'breakpoint 1,0x2',
      'breakpoint 2,0x3',
      'breakpoint 2,0x5',
    ]);
    expect(all[6]).toBe('i: u32 = 3');
  });

  test('a condition without a value stops the run, and says why', () => {
    expect(answers(program, 'break 10 if i == 1', 'run')[1]).toMatch(
      /^Reached breakpoint 1, whose .*: i is not in scope here/,
    );
  });

  test("each of qsort's calls of the comparison is a call of its own", () => {
    const text = `#include <libc.gh>
      i32 compare(void* a, void* b) { unsafe { return *cast(i32*, a) - *cast(i32*, b); } }
      i32 main() { i32[3] v; v[0] = 3; v[1] = 1; v[2] = 2;
        qsort(&v, 3, 4, compare);
        return v[0]; }`;
    const all = answers(
      text,
      'break compare',
      'run',
      'continue',
      'backtrace',
      'delete',
      'reverse-finish',
      'next',
      'print v',
    );
    expect(all[3]).toMatch(/^#0 compare\(.*\n#1 main\(\) at a.g:4$/);
    expect(all[5]).toContain('4 | ');
    expect(all[7]).toBe('v: i32[3] = [1, 2, 3]');
  });
});

test('a bare watch leads from a double free to the first', () => {
  const text = '#include <libc.gh>\nvoid main() { void* p = malloc(4);\nfree(p);\nfree(p); }';
  const [fault, watch, back] = answers(text, 'run', 'watch', 'reverse-continue');
  expect(fault).toContain("To go back to the free: 'watch'");
  expect(watch).toBe('Watchpoint 1: *p');
  expect(back).toContain('changes at a.g:3');
});

test('a session gives plain data, waits for no input, and can be paused', () => {
  const { modules, texts } = compile({ 'a.g': '#include <libc.gh>\nvoid main() { i32 c = getchar();\nfor (;;) {} }' });
  const input = [];
  const session = new Session(modules, {
    texts,
    streams: { read: (buffer) => (input.length > 0 ? (buffer.set(input), 1) : undefined), write() {} },
  });
  session.begin({ kind: 'continue' });
  expect([session.advance(), session.advance()]).toEqual(['reading', 'reading']);
  input.push(65);
  expect([session.advance(), session.advance()]).toEqual(['running', 'running']);
  expect(session.pause().reason).toBe('pause');
  const seen = [session.stack(), session.variables('locals')];
  expect(structuredClone(seen)).toEqual(seen);
  expect(seen[1]).toMatchObject([{ name: 'c', type: 'i32', text: '65' }]);
  expect(finishMove(session, { kind: 'continue', backward: true }).reason).toBe('start');
});

const GOLDEN_SOURCES = ['programs/methods', 'programs/booleans', 'programs/destructor-order', 'programs/linked-list'];

test.each(GOLDEN_SOURCES)('in %s no MIR shows, and each expanded value has an expression that gives it', (name) => {
  const { modules, texts } = compile({ 'a.g': readFileSync(join(ROOT, `test/golden/${name}.g`), 'utf8') });
  const maxSteps = 1000;
  const shown = [];
  const profiler = new Profiler();
  for (const inspector of [new Tracer((line) => shown.push(line), texts), profiler])
    behaviourOf(modules[0], { inspector, maxSteps });
  shown.push(profileTables(profiler.profile, texts));

  const session = new Session(modules, { texts, maxSteps, streams: { read: () => 0, write() {} } });
  const open = ({ id, name, text, expression }, depth) => {
    shown.push(name, text);
    expect(session.evaluate(expression).text).toBe(text);
    if (depth < 2) for (const part of session.parts(id, 0, 2)) open(part, depth + 1);
  };
  // A stop in the midst of a statement has the compiler's own variables in scope.
  while (finishMove(session, { kind: 'step', byOperation: true, count: 7 }).reason === 'step') {
    shown.push(session.frame().heading);
    for (const value of [...session.variables('locals'), ...session.variables('members')]) open(value, 0);
  }
  expect(shown.length).toBeGreaterThan(200);
  session.close();
  expect(shown.filter((text) => /\b_\d|\bBB\d|<(?!uninitialized|freed)\w+>/.test(text))).toEqual([]);
});
