import { expect, test } from 'vitest';
import { verifyAll } from '../../src/api/modules.js';
import { LARGE_MODULES } from '../support/large-modules.js';
import { runOnVm } from '../support/vm.js';

// With `compiled`, what is too large to compile is interpreted, so this covers both tiers.
test.each(LARGE_MODULES)('$name', ({ make }) => {
  const { text, stdout } = make();
  expect(Buffer.from(runOnVm(verifyAll(text), { engine: 'compiled' }).stdout, 'latin1').toString()).toBe(stdout);
});
