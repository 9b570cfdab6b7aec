// The planted bugs quote the product's code, so they go stale when it changes. `npm run plant-bugs` hunts them.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BUG_LISTS } from '../../scripts/bug-lists.js';
import { plant } from '../../scripts/planted-bugs.js';
import { ROOT } from '../support/cli.js';

test.each(BUG_LISTS.flatMap(({ bugs }) => bugs))('$part: $name can still be planted', (bug) => {
  const text = readFileSync(join(ROOT, bug.file), 'utf8');
  expect(plant(bug, text)).not.toBe(text);
});
