// Runs Gyoji source on each tier of the VM, on the JVM and on the reference evaluator.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { compileSource } from '../../src/frontend/compile.js';
import { evaluate } from '../../src/fuzz/reference/evaluate.js';
import { jvmSession } from '../support/jvm.js';
import { runOnVm } from '../support/vm.js';

export const read = (name) => readFileSync(join(import.meta.dirname, name), 'latin1');

export function compiled(source) {
  const readHeader = (path) => (path.endsWith('random.gh') ? read('random.gh') : undefined);
  const { verified, findings } = compileSource(source, 'test.g', { readHeader });
  expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
  return verified;
}

/** Gives a function that gives the result of each engine, by name. Output has one character for each byte. */
export function engineRunner() {
  const session = jvmSession();
  return async (source) => {
    const module = compiled(source);
    const jvm = await session.run([module], { args: [], stdin: new Uint8Array(), timeoutMs: 100_000 });
    expect(jvm.detail).toBeUndefined();
    const [stdout, stderr] = [jvm.stdout, jvm.stderr].map((bytes) => Buffer.from(bytes).toString('latin1'));
    return {
      interp: runOnVm([module], { engine: 'interp' }),
      compiled: runOnVm([module], { engine: 'compiled' }),
      reference: evaluate(module),
      jvm: { ...jvm, stdout, stderr },
    };
  };
}
