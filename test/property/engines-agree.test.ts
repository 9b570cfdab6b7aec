// Generated programs do the same on every tier of the VM, on the JVM, after optimizing, and in the reference evaluator.

import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { findJava } from '../../src/cli/java.js';
import { Comparer } from '../../src/fuzz/compare.js';
import { ALL_PAIRS } from '../../src/fuzz/coverage.js';
import { arbitraryFrom } from '../../src/fuzz/generate/choices.js';
import { generateProgram } from '../../src/fuzz/generate/program.js';
import { runTrial, TRIALS } from '../../src/fuzz/trial.js';
import { ALL_OPCODES } from '../../src/mir/opcodes.js';
import { print } from '../../src/index.js';
import { verifySource } from '../../src/verify/verify.js';

const SEED = 20_240_229;

let comparer;
beforeAll(async () => (comparer = await Comparer.open(findJava())));
afterAll(() => comparer?.close());

test('1,000 programs agree, and between them use the whole language', { timeout: 600_000 }, async () => {
  const covered = new Set();
  const checks = new Set();
  const programs = [];
  const agree = async (trial) => {
    const report = await runTrial(trial, comparer, covered);
    expect(report.mismatch?.summary).toBeUndefined();
    expect(report.isDiscarded).toBe(false);
    for (const check of report.checks) checks.add(check);
    const operations = trial.module.functions.flatMap(({ blocks }) => blocks.flatMap((block) => block.operations));
    programs.push({ size: operations.length, opcodes: new Set(operations.map(({ opcode }) => opcode)) });
  };
  const reporter = ({ failed, errorInstance, numRuns }) => {
    if (failed) throw new Error(`program ${numRuns} of seed ${SEED}`, { cause: errorInstance });
  };
  await fc.assert(fc.asyncProperty(TRIALS, agree), { seed: SEED, numRuns: 1000, reporter });

  expect(checks).toEqual(new Set(['program', 'optimized', 'limit', 'memory-error', 'broken-rule', 'random-edit']));
  expect(programs.map(({ size }) => size).sort((a, b) => a - b)[500]).toBeGreaterThanOrEqual(200);
  expect([...covered].filter((pair) => !ALL_PAIRS.includes(pair))).toEqual([]);
  expect(covered.size).toBeGreaterThan(0.95 * ALL_PAIRS.length);
  for (let first = 0; first + 60 <= programs.length; first++) {
    const window = programs.slice(first, first + 60);
    expect(ALL_OPCODES.filter((opcode) => !window.some(({ opcodes }) => opcodes.has(opcode)))).toEqual([]);
  }
});

// These are too rare for a thousand programs to be sure to have one.
test.each(['hotLoop', 'hugeFunction', 'endlessRecursion'])('a program with a %s agrees', async (feature) => {
  const programs = arbitraryFrom((choices) =>
    generateProgram(choices, { features: { [feature]: true, endings: false } }),
  );
  const [module] = fc.sample(programs, { seed: SEED, numRuns: 1 });
  const { reference, difference } = await comparer.compare(verifySource(print(module), 'fuzz.mir').verified);
  expect(reference.steps).toBeGreaterThan(30_000);
  expect([reference.undecided, difference]).toEqual([undefined, undefined]);
});
