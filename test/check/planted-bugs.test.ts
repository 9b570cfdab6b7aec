// The planted bugs quote the proofs' code, so they go stale when it changes. `npm run plant-bugs:check` hunts them.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { plant } from '../../scripts/planted-bugs.js';
import { PLANTED_CHECK_BUGS } from '../../scripts/planted-check-bugs.js';
import { ROOT } from '../support/cli.js';

test.each(PLANTED_CHECK_BUGS)('$part: $name can still be planted', (bug) => {
  const text = readFileSync(join(ROOT, bug.file), 'utf8');
  expect(plant(bug, text)).not.toBe(text);
});
