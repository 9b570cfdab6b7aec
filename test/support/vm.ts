// Runs a program on every tier of the VM, and insists that nothing observable differs between them.

import { expect } from 'vitest';
import { verifyAll } from '../../src/api/modules.js';
import { readerOfAll } from '../../src/host/streams.js';
import { compile } from '../../src/index.js';
import { runModules } from '../../src/vm/run.js';

/** The low thresholds make `auto` change tiers in the middle of calls and loops. */
const OTHER_TIERS = [
  { engine: 'compiled' },
  { engine: 'compiled', unbufferedWrites: 1 },
  ...[1, 2, 7].map((hotThreshold) => ({ engine: 'auto', hotThreshold, unbufferedWrites: hotThreshold })),
];

/** Source that may use the C library, and must have no error. */
export function modulesOf(source) {
  const { module, findings } = compile(`#include <libc.gh>\n${source}`);
  expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
  return verifyAll(module);
}

/** The output is one character for each byte. */
export function runOnVm(modules, { stdin = '', ...options }) {
  const output = { 1: [], 2: [] };
  const streams = {
    read: readerOfAll(Buffer.from(stdin)),
    write: (descriptor, bytes) => output[descriptor].push(Buffer.from(bytes).toString('latin1')),
  };
  return { ...runModules(modules, { ...options, streams }), stdout: output[1].join(''), stderr: output[2].join('') };
}

export function runOnAllTiers(input, options = {}) {
  const modules = verifyAll(input);
  const interpreted = runOnVm(modules, { ...options, engine: 'interp' });
  for (const tier of OTHER_TIERS)
    expect(runOnVm(modules, { ...options, ...tier }), JSON.stringify(tier)).toEqual(interpreted);
  return interpreted;
}
