// One mistake in a valid file gives one error, wherever it is.

import { describe, expect, test } from 'vitest';
import { verify } from '../../src/index.js';
import { GOLDEN_CASES } from '../support/golden.js';

const SAMPLES = GOLDEN_CASES.filter(({ name }) =>
  /documentation-spellings|global-and-method|logic-and-null|break-skips-destructor/.test(name),
).map(({ name, bytes }) => ({ name, text: bytes.toString() }));

const errorsIn = (text) => verify(text).filter(({ severity }) => severity === 'error');

describe.each(SAMPLES)('$name', ({ text }) => {
  test('cut short anywhere but after a function', () => {
    const wrong = [];
    for (let length = 0; length < text.length; length++) {
      const start = text.slice(0, length);
      if (/Definitions\s*$|Definitions[^]*\n\s*\}\s*$/.test(start)) continue;
      const codes = errorsIn(start).map(({ code }) => code);
      if (codes.join() !== 'syntax') wrong.push(`${JSON.stringify(start.slice(-40))}: ${codes}`);
    }
    expect(wrong).toEqual([]);
  });

  test.each([
    ['before', (line) => `= ${line}`],
    ['after', (line) => `${line} ]`],
  ])('with a stray mark %s any line', (_, spoil) => {
    const lines = text.trimEnd().split('\n');
    const wrong = lines.flatMap((line, index) => {
      if (line.startsWith('//')) return [];
      const found = errorsIn(`${lines.with(index, spoil(line)).join('\n')}\n`).map(
        ({ code, line }) => `${code} at ${line}`,
      );
      return found.join() === `syntax at ${index + 1}` ? [] : [`${index + 1} ${spoil(line)}: ${found.slice(0, 4)}`];
    });
    expect(wrong).toEqual([]);
  });
});
