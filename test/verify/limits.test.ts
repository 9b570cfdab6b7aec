// Inputs at the limits work, and inputs past them get `limit-exceeded`.

import { describe, expect, test } from 'vitest';
import { tryInput } from '../../scripts/edits.js';
import { verify } from '../../src/index.js';
import { withBody } from '../support/findings.js';

const codesOf = (source) => verify(source).map(({ code }) => code);
const lines = (count, make) => Array.from({ length: count }, (_, index) => make(index + 1)).join('\n');

/** A whole program that has a variable of the type, passes it to a function and returns it. */
function using(type, types = '') {
  const main = `main\nreturn-value : void\n{\nBB0:\n_0 = symbol(g)\n_1 = symbol(f)\n_2 = function-call(_1 _0)\nstore(_0 _2)\nreturn-void\n}`;
  const parts = { types, symbols: `g : global ${type}`, returns: type, heading: `arg x : ${type}` };
  return `${withBody('_0 = load(x)\nreturn(_0)', parts)}${main}\n`;
}

/** The table lists the outermost type first, so that none is known when it is needed. */
const chain = (entry) => (depth) =>
  using(
    'T1',
    lines(depth, (level) => `T${level} : ${entry(level === depth ? 'u8' : `T${level + 1}`)}`),
  );

describe.each(
  Object.entries({
    pointers: (depth) => using(`u8${'*'.repeat(depth)}`),
    arrays: (depth) => using(`u8${'[1]'.repeat(depth)}`),
    results: (depth) => using(`u8${'(*)()'.repeat(depth)}`),
    parameters: (depth) => using(`${'void(*)('.repeat(depth)}u8${')'.repeat(depth)}`),
    typedefs: chain((inner) => `pointer to ${inner}`),
    'typedefs that double': chain((inner) => `function-pointer ${inner}(*)(${inner})`),
    classes: chain((inner) => `class {\ninner : ${inner}\n}`),
  }),
)('nested %s', (_, make) => {
  test('1,000 deep run on every engine', () => expect(tryInput(make(1000))).toBe('valid'));
  test.each([1001, 20_000])('%i deep are past the limit', (depth) => {
    expect(new Set(codesOf(make(depth)))).toEqual(new Set(['limit-exceeded']));
  });
});

test('a chain of typedefs that nests nothing may be of any length', () => {
  expect(codesOf(chain((inner) => `primitive ${inner}`)(20_000))).toEqual([]);
});

test.each([
  ['u8[1073741824]', []],
  ['u8[1073741825]', ['limit-exceeded']],
  ['u64[134217729]', ['limit-exceeded']],
  ['u8[65536][65536][65536][65536]', ['limit-exceeded']],
  ['u8[99999999999999999999]', ['limit-exceeded']],
])('the size of %s', (type, codes) => {
  expect(codesOf(withBody(`sizeof(${type})\nreturn-void`))).toEqual(codes);
});

test('more than 500,000 derived types', () => {
  const thousandEach = lines(501, (length) => `sizeof(u8[${length}]${'*'.repeat(999)})`);
  expect(codesOf(withBody(`${thousandEach}\nreturn-void`))).toEqual(['limit-exceeded']);
});

test('a number of more than 20,000 characters', () => {
  const literal = (length) => withBody(`literal-float(0.${'3'.repeat(length - 2)} f32)\nreturn-void`);
  expect([codesOf(literal(20_000)), codesOf(literal(20_001))]).toEqual([[], ['limit-exceeded']]);
});

test('a file of more than 128 MiB', () => {
  expect(codesOf(new Uint8Array(128 * 2 ** 20 + 1))).toEqual(['limit-exceeded']);
});

test('a chain of 100,000 blocks, written backwards', () => {
  const blocks = lines(100_000, (block) => `BB${block}:\njump(BB${block - 1 || 'END'})`).replace('END', '100001');
  const end = 'BB100001:\n_1 = load(x)\nstore(_1 _0)\nundeclare(x)\nreturn-void';
  expect(codesOf(withBody(`declare(x u32)\n_0 = literal-int(1)\njump(BB100000)\n${blocks}\n${end}`))).toEqual([]);
});
