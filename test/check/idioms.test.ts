// Ordinary safe programs are proved, and their unsafe twins, which the VM shows to fault, are not.

import { describe, expect, test } from 'vitest';
import { checkProgram } from '../../src/check/check.js';
import { compileSource } from '../../src/frontend/compile.js';
import { CapturedStreams } from '../../src/host/captured-streams.js';
import { prepare, runExecutable } from '../../src/vm/run.js';
import { IDIOMS } from './idioms.js';

const CHOICE = /«([^¦]*)¦([^»]*)»/g;

function variant(text, unsafeChoice) {
  let count = 0;
  const source = text.replace(CHOICE, (_, safe, unsafe) => (count++ === unsafeChoice ? unsafe : safe));
  const { verified, findings } = compileSource(source, 'idiom.g');
  expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
  return verified;
}

function firstFault(module) {
  const executable = prepare([module], {});
  for (let count = 0; count < 12; count++) {
    const streams = new CapturedStreams(() => 0);
    const { fault } = runExecutable(executable, { engine: 'interp', streams, args: new Array(count).fill('x') });
    if (fault) return fault;
  }
  return undefined;
}

describe.each(Object.entries(IDIOMS))('%s', (_, text) => {
  test('is proved', () => {
    expect(checkProgram([variant(text, -1)]).findings.map(({ message }) => message)).toEqual([]);
  });

  test.each([...text.matchAll(CHOICE)].map((match, at) => [match[2], at]))('is not with "%s"', (_, at) => {
    const module = variant(text, at);
    expect(checkProgram([module]).findings.map(({ line }) => line)).toContain(firstFault(module)?.line);
  });
});
