// Small MIR texts that carry their own expectation: a line that ends in `// ! CODE` must get that finding.

import { expect } from 'vitest';
import { verify } from '../../src/index.js';

/** A module whose one function, `f`, has these lines after `BB0:`. */
export function withBody(body, { types = '', symbols = '', returns = 'void', heading = '' } = {}) {
  const tables = `Types:\n${types}\nSymbol Table:\n${symbols}\n`;
  return `${tables}Function Definitions\nf\nreturn-value : ${returns}\n${heading}\n{\nBB0:\n${body}\n}\n`;
}

export function codesAndLines(source) {
  return verify(source).map(({ code, line }) => `${code} at ${line}`);
}

/** The findings must be exactly the marked ones. */
export function expectMarkedFindings(text) {
  const marked = text
    .split('\n')
    .flatMap((line, index) =>
      (/\/\/ ! (.*)/.exec(line)?.[1].split(' ') ?? []).map((code) => `${code} at ${index + 1}`),
    );
  const messages = verify(text).map(({ line, message }) => `${line}: ${message}`);
  expect(codesAndLines(text), messages.join('\n')).toEqual(marked);
}
