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

test('a function of many blocks is compiled', () => {
  expect(expectOutput(manyBlocks(1500), 'compiled')).toEqual(['compiled main']);
});

test('a function past a limit stays interpreted, and the log says why', () => {
  expect(expectOutput(manyParameters(500), 'compiled')).toContainEqual(
    expect.stringMatching(/stays interpreted: .* parameters$/),
  );
});

test('300 parameters pass between the tiers', () => void expectOutput(manyParameters(300), 'compiled'));
