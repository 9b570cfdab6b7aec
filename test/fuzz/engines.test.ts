// An engine that never ends, or never stops printing, is a result and not a hang of the fuzzer.

import { expect, test } from 'vitest';
import { runOnVm } from '../../src/fuzz/engines.js';
import { SharedGuard } from '../../src/fuzz/guard.js';
import { build } from '../../src/index.js';
import { verifyModule } from '../../src/verify/verify.js';

function looping(body) {
  const module = build('loop', (module) => {
    module.declare('puts', 'void', ['u8*']);
    module.function('main', 'void', [], (code) => code.while(true, () => body(code)));
  });
  return verifyModule(module).verified;
}

const conditions = { args: [], input: '', timeoutMs: 200, longestOutput: 100 };

test('an endless loop is a hang on each engine in turn', () => {
  const hang = { kind: 'hang', detail: 'it was still running after 200 ms' };
  const module = looping(() => undefined);
  expect(runOnVm(module, ['interp', 'compiled'], conditions)).toEqual([hang, hang]);
});

test('endless output is a hang', () => {
  const module = looping((code) => code.call('puts', code.string('y')));
  expect(runOnVm(module, ['interp'], { ...conditions, timeoutMs: 60_000 })).toEqual([
    {
      kind: 'hang',
      detail: 'it prints without end',
    },
  ]);
});

test('attempts that share a guard each get their own result', async () => {
  const guard = new SharedGuard();
  const attempt = (run) => ({ timeoutMs: 200, run, failed: ({ message }) => message, timedOut: () => 'timed out' });
  const spin = () => {
    for (;;);
  };
  const fail = () => {
    throw new Error('failed');
  };
  const runs = [() => 'first', spin, fail, () => 'last'];
  const results = await Promise.all(runs.map((run, index) => guard.add(`kind ${index % 2}`, attempt(run))));
  expect(results).toEqual(['first', 'timed out', 'failed', 'last']);
});
