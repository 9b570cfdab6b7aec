// The builder's example, run against the built package as a user would run it.

import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { ROOT } from '../support/cli.js';

test('the example builds and runs a program', () => {
  const output = execFileSync(process.execPath, ['examples/build-a-program.js'], { cwd: ROOT, encoding: 'utf8' });
  expect(output).toBe('12\n13\n14\nmain returned 14\n');
});
