import { expect, test } from 'vitest';
import { verifyAll } from '../../src/api/modules.js';
import { LARGE_MODULES, manyBlocks, manyFunctions, manyParameters } from '../support/large-modules.js';
import { runOnVm } from '../support/vm.js';

function expectOutput({ text, stdout }, engine) {
  const notes = [];
  const result = runOnVm(verifyAll(text), { engine, log: (note) => notes.push(note) });
  expect(Buffer.from(result.stdout, 'latin1').toString()).toBe(stdout);
  return notes;
}

test.each(LARGE_MODULES)('$name', ({ make }) => void expectOutput(make(), 'auto'));

test('many functions are compiled in batches', () => {
  expect(expectOutput(manyFunctions(1000), 'compiled').length).toBeLessThan(100);
});

test('a function of many blocks is compiled up to the limit, and refused once past it', () => {
  expect(expectOutput(manyBlocks(500), 'compiled')).toEqual(['compiled main']);
  expect(expectOutput(manyBlocks(3000), 'compiled')).toEqual([
    expect.stringMatching(/^main stays interpreted: it has \d+ instr/),
  ]);
});

test.each([300, 500])(
  '%i parameters pass between the tiers',
  (count) => void expectOutput(manyParameters(count), 'compiled'),
);
