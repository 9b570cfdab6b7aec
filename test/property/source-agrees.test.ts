// Generated source means to the front end, to each engine and to `check` what it means to the generator's own referee.

import { afterAll, beforeAll, expect, test } from 'vitest';
import { findJava } from '../../src/cli/java.js';
import { analyzeSource, compileSource } from '../../src/frontend/compile.js';
import { Comparer } from '../../src/fuzz/compare.js';
import { arbitraryFrom, nthOf } from '../../src/fuzz/generate/choices.js';
import { generateProgram } from '../../src/fuzz/source/generate/program.js';
import { printProgram } from '../../src/fuzz/source/print/program.js';
import { shrink } from '../../src/fuzz/source/shrink/shrink.js';
import { nodesOf } from '../../src/fuzz/source/tree.js';
import { candidateOf, runSourceTrial, SOURCE_TRIALS } from '../../src/fuzz/source/trial.js';
import { additionsOf } from '../../src/portable/portable.js';

const SEED = 20_251_225;

let comparer;
beforeAll(async () => (comparer = await Comparer.open(findJava())));
afterAll(() => comparer?.close());

test('120 programs agree, and between them use every construct', async () => {
  const [kinds, checks] = [new Set(), new Set()];
  for (let index = 0; index < 120; index++) {
    const trial = nthOf(SOURCE_TRIALS, SEED, index);
    const report = await runSourceTrial(candidateOf(trial.program), trial, comparer);
    expect(report.mismatch?.summary, `fuzz --source --seed ${SEED} --first ${index} --runs 1`).toBeUndefined();
    for (const { kind } of nodesOf(trial.program)) kinds.add(kind);
    for (const check of report.checks) checks.add(check);
  }
  expect(checks).toEqual(new Set(['front-end', 'engines', 'optimized', 'fault', 'proofs', 'dump']));
  const constructs = `declare block if while for switch goto break continue return null string sizeof allocate field global
    constant member index dereference increment assign conditional cast convert call initializer using`;
  expect([...kinds]).toEqual(expect.arrayContaining(constructs.split(/\s+/)));
});

test('a program for jcc uses none of our additions', () => {
  const programs = arbitraryFrom((choices) => generateProgram(choices, { usesAdditions: false, size: 6 }));
  for (let index = 0; index < 100; index++) {
    const { text } = printProgram(nthOf(programs, SEED, index));
    expect(additionsOf(analyzeSource(text, 'a.g')), text).toEqual([]);
  }
});

test('every candidate of a reduction is valid, and runs as the referee says', async () => {
  for (let index = 0; index < 3; index++) {
    const trial = nthOf(SOURCE_TRIALS, SEED + 1, index);
    const start = candidateOf(trial.program);
    const wanted = start.expected.stdout.split('\n').at(-2);
    const onlyReference = { rereadsDump: false, settings: { ...trial.settings, engines: [] } };
    const isInteresting = async (candidate) => {
      expect((await runSourceTrial(candidate, onlyReference, comparer)).mismatch, candidate.text).toBeUndefined();
      return candidate.expected.stdout.split('\n').includes(wanted);
    };
    const { text } = await shrink(start, isInteresting, () => false);
    expect(text.split('\n').length).toBeLessThanOrEqual(10);
    expect(compileSource(text, 'a.g').verified).toBeDefined();
  }
});
