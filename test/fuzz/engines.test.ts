// An engine that never ends, or never stops printing, is a result and not a hang of the fuzzer.

import { expect, test } from 'vitest';
import { runOnVm } from '../../src/fuzz/engines.js';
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

test.each(['interp', 'compiled'])('an endless loop on %s is a hang', (engine) => {
  const result = runOnVm(
    looping(() => undefined),
    engine,
    conditions,
  );
  expect(result).toEqual({ kind: 'hang', detail: 'it was still running after 200 ms' });
});

test('endless output is a hang', () => {
  const module = looping((code) => code.call('puts', code.string('y')));
  expect(runOnVm(module, 'interp', { ...conditions, timeoutMs: 60_000 })).toEqual({
    kind: 'hang',
    detail: 'it prints without end',
  });
});
