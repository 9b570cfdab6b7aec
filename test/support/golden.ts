// The golden cases: each NAME.mir under test/golden that has a NAME.json beside it. test/golden/README.md has the format.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './cli.js';

const FOLDER = join(ROOT, 'test/golden');

export const GOLDEN_CASES = readdirSync(FOLDER, { recursive: true })
  .filter((name) => name.endsWith('.mir') && existsSync(join(FOLDER, name.replace(/mir$/, 'json'))))
  .sort()
  .map((name) => ({
    name,
    path: join(FOLDER, name),
    bytes: readFileSync(join(FOLDER, name)),
    expected: JSON.parse(readFileSync(join(FOLDER, name.replace(/mir$/, 'json')), 'utf8')),
  }));

/** The cases that say what a run must do. */
export const RUNNABLE_CASES = GOLDEN_CASES.filter(({ expected }) => 'stdout' in expected);
