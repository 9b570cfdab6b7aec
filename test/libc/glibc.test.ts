// Every function of the library, on every engine, against what glibc gives. README.md says where that comes from.

import { expect, test } from 'vitest';
import { isLibraryName, LIBRARY } from '../../src/lower/library.js';
import { engineRunner, read } from './engines.js';

const runEverywhere = engineRunner();

test.each(['strings', 'numbers', 'printing', 'sorting'])('%s.g prints what it does with glibc', async (name) => {
  for (const [engine, result] of Object.entries(await runEverywhere(read(`${name}.g`))))
    expect(result, engine).toMatchObject({ stdout: read(`${name}.out`), stderr: '', status: 0 });
});

test('maths is equal on all engines, and within one unit in the last place of glibc', async () => {
  const { interp, ...others } = await runEverywhere(read('maths.g'));
  for (const [engine, { stdout }] of Object.entries(others)) expect(stdout, engine).toBe(interp.stdout);
  const [ours, theirs] = [interp.stdout, read('maths.out')].map((text) => text.trimEnd().split('\n'));
  expect(ours.map((line) => line.split(' ').length)).toEqual(theirs.map((line) => line.split(' ').length));
  theirs.forEach((line, row) => {
    const [name, ...expected] = line.split(' ');
    if (!/^(sin|cos|atan2|exp|log|pow)$/.test(name)) return expect(ours[row]).toBe(line);
    const [, ...actual] = ours[row].split(' ');
    const errors = expected.map((bits, at) => Math.abs(Number(BigInt(`0x${bits}`) - BigInt(`0x${actual[at]}`))));
    expect(Math.max(...errors), name).toBeLessThanOrEqual(1);
  });
});

test('those programs leave out only functions with no result to compare', () => {
  const sources = ['strings', 'numbers', 'printing', 'sorting', 'maths', 'files'].map((name) => read(`${name}.g`));
  const names = Object.keys(LIBRARY).filter(isLibraryName);
  const unused = names.filter((name) => !new RegExp(`\\b${name}\\b`).test(sources.join()));
  expect(unused).toEqual(['exit', 'abort']);
});
