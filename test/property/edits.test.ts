// No edit of a valid file crashes the parser, the verifier or the printer, and none that verifies crashes an engine.

import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { damage, MIR_EDITS, seeded, tryInput } from '../../scripts/edits.js';
import { SOURCE_EDITS, trySource } from '../../scripts/source-edits.js';
import { GOLDEN_CASES } from '../support/golden.js';

test('byte and token edits of the golden files', () => {
  const texts = GOLDEN_CASES.filter(({ bytes }) => bytes.length < 6000).map(({ bytes }) => bytes.toString('latin1'));
  const tally = { unreadable: 0, invalid: 0, valid: 0 };
  for (let seed = 0; seed < 1200; seed++) {
    const input = damage(texts[seed % texts.length], seeded(seed), MIR_EDITS);
    expect(() => tally[tryInput(input)]++, `seed ${seed}`).not.toThrow();
  }
  expect(Math.min(...Object.values(tally))).toBeGreaterThan(100);
});

test('edits of their source', () => {
  const paths = GOLDEN_CASES.map(({ path }) => path.replace(/mir$/, 'g')).filter(existsSync);
  const texts = paths.map((path) => readFileSync(path, 'latin1')).filter(({ length }) => length < 1200);
  const tally = { unreadable: 0, invalid: 0, valid: 0 };
  for (let seed = 0; seed < 1000; seed++) {
    const random = seeded(seed);
    const input = damage(texts[seed % texts.length], random, SOURCE_EDITS);
    expect(() => tally[trySource(input, random)]++, `seed ${seed}`).not.toThrow();
  }
  expect(Math.min(...Object.values(tally))).toBeGreaterThan(100);
});
