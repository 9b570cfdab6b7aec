// The manual's pages on the MIR keep up with the code.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { verify } from '../../src/index.js';
import { LIMITS } from '../../src/mir/limits.js';
import { OPCODE_BY_SPELLING } from '../../src/mir/opcodes.js';
import { ROOT } from '../support/cli.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

test("the reference's example is valid, and it names every spelling of every operation", () => {
  const page = read('docs/mir.md');
  expect(verify(/```mir\n([^`]*)```/.exec(page)[1])).toEqual([]);
  expect([...OPCODE_BY_SPELLING.keys()].filter((name) => !new RegExp(`\`${name}[\` ]`).test(page))).toEqual([]);
});

test('every limit has its row', () => {
  const page = read('docs/limits.md');
  expect(Object.keys(LIMITS).filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
