// A fault in a dump from jcc is worded as the source beside that dump has it.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { verifyAll } from '../../src/api/modules.js';
import { run } from '../../src/index.js';
import { expressionAt } from '../../src/report/expression.js';
import { main, moduleOf } from '../support/mir-text.js';

function expressionOf(input) {
  return expressionAt(run(input, { engine: 'interp' }).fault, verifyAll(input));
}

test.each([
  ['null-member-read', 'pet->owner->age'],
  ['index-into-next-member', 'history[slot]'],
  ['divide-by-empty-count', 'total / count'],
  ['far-jump-into-other-block', '*(block + index) = 99'],
])('%s is at %s', (name, expression) => {
  const read = (ending) => readFileSync(new URL(`../golden/faults/${name}.${ending}`, import.meta.url));
  expect(read('g').toString()).toContain(expression);
  expect(expressionOf(read('mir'))).toBe(expression);
});

test('an expression that shares its parts is cut short', () => {
  const doubling = main((body) => {
    let sum = body.int(1);
    for (let turn = 0; turn < 200; turn++) sum = body.op('add', sum, sum);
    body.op('divide', body.int(1), sum);
  });
  expect(expressionOf(moduleOf([doubling]))).toMatch(/^1 \/ \(.{10,200}$/);
});
