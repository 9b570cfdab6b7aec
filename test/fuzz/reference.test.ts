// The reference evaluator against the golden cases, and on what it must refuse to decide.

import { expect, test } from 'vitest';
import { evaluate } from '../../src/fuzz/reference/evaluate.js';
import { decodeText, encodeText } from '../../src/mir/bytes.js';
import { verifySource } from '../../src/verify/verify.js';
import { RUNNABLE_CASES } from '../support/golden.js';

test.each(RUNNABLE_CASES)('$name', ({ name, bytes, expected }) => {
  const { args, stdin = '', stdout, exit = 134, fault, line, leak = false } = expected;
  const outcome = evaluate(verifySource(bytes, name).verified, { args, input: encodeText(stdin) });
  expect(outcome.undecided).toBeUndefined();
  expect(decodeText(outcome.stdout)).toBe(stdout);
  expect(outcome.status).toBe(exit);
  expect(outcome.fault).toEqual(fault ? { code: fault, line: line ?? expect.any(Number) } : null);
  expect(outcome.leakedBytes > 0).toBe(leak);
});

function undecided(body) {
  const text = `Function Definitions\nmain\nreturn-value : void\n{\nBB0:\n${body.replaceAll('; ', '\n')}\n}`;
  return evaluate(verifySource(text, 'case.mir').verified, { patience: 1000 }).undecided;
}

/** Stores _0 in a variable, and reads that as a u32 into _6. */
const punned = (type) =>
  `declare(x ${type}); _1 = load(x); store(_1 _0); _2: ${type}* = addressof(_1); ` +
  'declare(r u32&); _3 = load(r); _4 = store(_3 _2); _6 = dereference(_4); add(_6 _6); return-void';

test.each([
  ['the bytes of a pointer', `_0 = literal-string("a"); ${punned('u8*')}`],
  ['the bytes of a pointer or a NaN', `_9 = literal-float(0.0 f32); _0 = divide(_9 _9); ${punned('f32')}`],
  [
    'outside its allocation',
    '_0 = literal-string("a"); _1 = literal-int(2); _2 = add(_0 _1); compare-equal(_0 _2); return-void',
  ],
  ['more than 1 GiB', '_0 = literal-string("a"); _1 = literal-int(2000000000); add(_0 _1); return-void'],
  ['runs too long', 'jump(BB0)'],
])('it decides nothing about %s', (reason, body) => {
  expect(undecided(body)).toContain(reason);
});
