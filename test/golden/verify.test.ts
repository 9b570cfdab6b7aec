import { describe, expect, test } from 'vitest';
import { parse, print, verify } from '../../src/index.js';
import { GOLDEN_CASES, RUNNABLE_CASES } from '../support/golden.js';

describe('dump gives back what jcc wrote', () => {
  test.each(GOLDEN_CASES.filter(({ expected }) => !expected.handwritten))('$name', ({ bytes }) => {
    expect(Buffer.from(print(parse(bytes).module)).toString('latin1')).toBe(bytes.toString('latin1'));
  });
});

describe('verify', () => {
  test.each(RUNNABLE_CASES)('accepts $name', ({ bytes }) => {
    expect(verify(bytes).filter(({ severity }) => severity === 'error')).toEqual([]);
  });

  test.each(GOLDEN_CASES.filter(({ expected }) => expected.error ?? expected.warning))(
    'reports $name',
    ({ bytes, expected }) => {
      const found = verify(bytes).map(({ severity, code, line }) => ({ severity, code, line }));
      const severity = expected.error ? 'error' : 'warning';
      expect(found).toContainEqual({ severity, code: expected[severity], line: expected.line });
      if (expected.handwritten) expect(found).toHaveLength(1);
    },
  );
});
