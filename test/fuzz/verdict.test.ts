// How results are compared, and who gets the blame.

import { expect, test } from 'vitest';
import { findDifference } from '../../src/fuzz/verdict.js';

const right = { kind: 'ran', stdout: '1\n2\n', stderr: '', status: 0, fault: null, leakedBytes: 0 };
const faulting = (code, line = 5) => ({ ...right, status: 134, fault: { code, line } });
const hang = { kind: 'hang', detail: 'no end' };

function compare(changes, expected = right) {
  const results = { reference: expected, interp: expected, auto: expected, jvm: expected, ...changes };
  return findDifference(new Map(Object.entries(results)), expected);
}

test('equal results have no difference', () => {
  expect(compare({})).toBeUndefined();
});

test.each([
  ['output', { ...right, stdout: '1\n3\n' }, 'prints "3\\n" as line 2 of stdout, not "2\\n"'],
  ['output', { ...right, stdout: '1\n' }, 'prints nothing as line 2 of stdout, not "2\\n"'],
  ['output', { ...right, stderr: 'x' }, 'prints "x" as line 1 of stderr, not nothing'],
  ['status', { ...right, status: 1 }, 'ends with status 1, not status 0'],
  ['fault', faulting('abort'), 'ends with abort at line 5, not status 0'],
  ['leaks', { ...right, leakedBytes: 4 }, 'reports 4 leaked bytes, not 0'],
  ['crash', { kind: 'crash', detail: 'VerifyError\nmore' }, 'crashes: VerifyError'],
  ['hang', hang, 'hangs: no end'],
])('one engine differs in %s', (aspect, auto, text) => {
  const summary = `auto ${text}; the odd one out is auto`;
  expect(compare({ auto })).toEqual({ engine: 'auto', aspect, oddOnesOut: ['auto'], summary });
});

test("a fault's line counts", () => {
  expect(compare({ jvm: faulting('abort', 6) }, faulting('abort'))).toMatchObject({ aspect: 'fault', engine: 'jvm' });
});

test('if all engines are alike, the reference is the odd one out', () => {
  const wrong = { ...right, status: 3 };
  expect(compare({ interp: wrong, auto: wrong, jvm: wrong }).oddOnesOut).toEqual(['reference']);
});

test('the tiers must describe a fault alike', () => {
  const expected = faulting('abort');
  const [interp, auto] = ['one', 'other'].map((message) => ({ ...expected, outcome: { fault: { message } } }));
  expect(compare({ interp, auto }, expected)).toMatchObject({ engine: 'auto', aspect: 'report' });
});

test('after a fault that it does not check, the JVM may do anything but crash', () => {
  const expected = faulting('use-after-free');
  expect(compare({ jvm: right }, expected)).toBeUndefined();
  expect(compare({ jvm: hang }, expected)).toBeUndefined();
  expect(compare({ jvm: { kind: 'crash', detail: '' } }, expected).aspect).toBe('crash');
  expect(compare({ auto: right }, expected).aspect).toBe('fault');
});
