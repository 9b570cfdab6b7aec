// A checker that has seen a program before an edit must say what the language's rules say of the program after it.

import { expect, test, vi } from 'vitest';
import { Checker } from '../../src/check/check.js';
import { Budget } from '../../src/check/run/budget.js';
import { compileSource } from '../../src/frontend/compile.js';

const PROGRAM = `u32 limit = 4;
class Box { u32[4] items; };
u32 pick(u32 n) { return n % 4; }
u32 get(Box& box, u32 n) { return box.items[pick(n)]; }
void fill(Box& box) { for (u32 i = 0; i < 4; i++) { box.items[i] = i; } }
u32 zero(u32 n) { return 0; }
u32 apply(u32(*)(u32) f, u32 n) { u32[4] a; a[f(n)] = 1; return 0; }
u32 below(u32 n) { u32[4] a; if (n < limit) { a[n] = 1; } return 0; }
u32 main(u32 argc, u8** argv) {
    Box box;
    fill(&box);
    return get(&box, argc) + apply(zero, argc) + below(argc);
}
`;

function findingsOf(checker, text) {
  const { verified, findings } = compileSource(text, 'p.g');
  expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
  return checker.check([verified]).findings;
}

const brief = (findings) => findings.map(({ code, line }) => `${line} ${code}`);

test.each([
  ['a callee returns more', 'n % 4', 'n % 5', ['4 index-range']],
  ['a function that ran earlier sets less', 'i < 4', 'i < 3', ['4 uninitialized-use']],
  ['a call is removed', '    fill(&box);', '', ['4 uninitialized-use']],
  ['a class changes', 'u32[4] items', 'u32[5] items; u32 more', []],
  ['an array in a class shrinks', 'u32[4] items', 'u32[3] items', ['4 index-range', '5 index-range']],
  ['a function behind a pointer changes', 'zero(u32 n) { return 0', 'zero(u32 n) { return n', ['7 index-range']],
  ['another function is passed', 'apply(zero', 'apply(pick', []],
  ['a constant changes', 'limit = 4', 'limit = 5', ['8 index-range']],
  ['a constant becomes a variable', '    Box box;', '    Box box; limit = argc + 1;', ['8 index-range']],
  ['a definition is removed', 'pick(u32 n) { return n % 4; }', 'pick(u32 n);', ['4 index-range']],
])('%s, and the edit is undone', (_, before, after, expected) => {
  const checker = new Checker();
  expect(findingsOf(checker, PROGRAM)).toEqual([]);
  expect(brief(findingsOf(checker, PROGRAM.replace(before, after)))).toEqual(expected);
  expect(findingsOf(checker, PROGRAM)).toEqual([]);
});

test('a finding that is kept moves with its text, and so do the places that it names', () => {
  const text = `u32& leak() {\nu32 own = 1;\nreturn &own;\n}\nu32 main() {\nreturn *leak();\n}`;
  const checker = new Checker();
  findingsOf(checker, text);
  const [escape, use] = findingsOf(checker, `\n\n${text}`);
  expect([escape.line, escape.related[0].line, use.line]).toEqual([5, 4, 8]);
  expect(use.message).toContain('ended at line 5');
});

test('a kept finding names no line of a function that has changed', () => {
  const text = `u32 read(u32& x) { return *x; }\nu32 main(u32 argc, u8** argv) { u32 x;\nif (argc > 1) { x = 1; }\nreturn read(&x); }`;
  const checker = new Checker();
  expect(findingsOf(checker, text)[0].message).toContain('line 3');
  const [finding] = findingsOf(checker, text.replace('u32 x;', 'u32 x;\nu32 y = 0;'));
  expect(finding.code).toBe('uninitialized-use');
  expect(finding.message).not.toContain('line 3');
});

test('only what has changed and its callers are analysed again', () => {
  const checker = new Checker();
  findingsOf(checker, PROGRAM);
  const finished = vi.spyOn(Budget.prototype, 'finish');
  findingsOf(checker, `\n${PROGRAM.replace('n % 4', 'n & 3')}`);
  expect(finished.mock.calls.map(([{ callee }]) => callee.name)).toEqual(['pick', 'get', 'main']);
  finished.mockRestore();
});
