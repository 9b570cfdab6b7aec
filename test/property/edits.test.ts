// No edit of a valid file crashes the parser, the verifier or the printer, and none that verifies crashes an engine.

import { expect, test } from 'vitest';
import { damage, seeded, tryInput } from '../../scripts/edits.js';
import { GOLDEN_CASES } from '../support/golden.js';

test('byte and token edits of the golden files', () => {
  const texts = GOLDEN_CASES.filter(({ bytes }) => bytes.length < 6000).map(({ bytes }) => bytes.toString('latin1'));
  const tally = { unreadable: 0, invalid: 0, valid: 0 };
  for (let seed = 0; seed < 1200; seed++) {
    const input = damage(texts[seed % texts.length], seeded(seed));
    expect(() => tally[tryInput(input)]++, `seed ${seed}`).not.toThrow();
  }
  expect(Math.min(...Object.values(tally))).toBeGreaterThan(100);
});
