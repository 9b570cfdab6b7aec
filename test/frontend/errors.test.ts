// Each mistake gives one finding, in the right place, and its fix mends it. mistakes.txt shows how they read.

import { describe, expect, test } from 'vitest';
import { renderDiagnostic } from '../../src/report/diagnostic.js';
import { Texts } from '../../src/report/texts.js';
import { MISTAKES, MISTAKES_OF_C } from './mistakes.js';
import { applyEdits, codesOf, compile, marked } from './support.js';

const ALL = [...MISTAKES_OF_C, ...MISTAKES];
const unmarked = (text) => text.replace(/[«»]/g, '');

test.each(ALL)('%s', (_name, code, text) => {
  const source = unmarked(text);
  const { findings, verified } = compile(source);
  expect(findings.map((finding) => [finding.code, marked(source, finding)])).toEqual([[code, text]]);
  const [{ fix, severity }] = findings;
  expect(verified === undefined).toBe(severity === 'error');
  if (fix) expect(compile(applyEdits(source, fix)).verified, applyEdits(source, fix)).toBeDefined();
});

test("each of a C programmer's mistakes has a help line", () => {
  expect(MISTAKES_OF_C.filter(([, , text]) => !compile(unmarked(text)).findings[0].help)).toEqual([]);
});

test('how they read', async () => {
  const rendered = ALL.map(([name, , text]) => {
    const { findings, texts } = compile(unmarked(text));
    return `## ${name}\n${renderDiagnostic(findings[0], new Texts(texts))}`;
  });
  await expect(rendered.join('\n')).toMatchFileSnapshot('../golden/source/mistakes.txt');
});

describe('going on after an error', () => {
  test('finds the mistakes of every stage, in the order of the text', () => {
    const source = `#pragma once
      #undef
      u32 f(u32 n) { return n + ; }
      u32 g(i32 n) { return n; }
      void h() { break; missing = 1; }
      u32 k() { }`;
    expect(compile(source).findings.map(({ line, code }) => `${line} ${code}`)).toEqual([
      '2 preprocessor',
      '3 syntax',
      '4 type-mismatch',
      '5 not-in-loop',
      '5 unknown-name',
      '6 missing-return',
    ]);
  });

  test('checks the statements after one that could not be read', () => {
    expect(codesOf('void f() {\n  u32 a = (1;\n  bool b = a;\n}')).toEqual(['syntax', 'type-mismatch']);
  });

  test('offers no fix for text that a macro gave', () => {
    expect(compile('#define ONE 1\nvoid f() { while (ONE) { } }').findings).toMatchObject([{ code: 'type-mismatch' }]);
    expect(compile('#define ONE 1\nvoid f() { while (ONE) { } }').findings[0].fix).toBeUndefined();
  });
});
