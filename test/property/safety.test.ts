// A short, seeded run of the fuzzer that holds `check` against the VM. `npm run fuzz:safety` runs it for longer.

import { expect, test } from 'vitest';
import { nthOf } from '../../src/fuzz/generate/choices.js';
import { safePrograms } from '../../src/fuzz/safety/generate.js';
import { tryProgram } from '../../src/fuzz/safety/trial.js';

const RUNS = 150;

test('check foretells every fault of a safe program, and its errors and ranges are true', () => {
  const trials = Array.from({ length: RUNS }, (_, index) => {
    const source = nthOf(safePrograms, 1, index);
    const trial = tryProgram(source);
    expect(trial.flaw, source).toBeUndefined();
    return trial;
  });
  // Neither half of the test may be empty.
  expect(trials.filter(({ isProved }) => isProved).length).toBeGreaterThan(RUNS / 2);
  expect(trials.filter(({ faults }) => faults).length).toBeGreaterThan(RUNS / 10);
});
