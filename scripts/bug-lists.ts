// The lists of bugs that scripts/plant-bugs.ts plants, each with the kind of fuzzing that must find them.

import { PLANTED_BUGS, type PlantedBug } from './planted-bugs.js';
import { PLANTED_SOURCE_BUGS } from './planted-source-bugs.js';

export interface BugList {
  readonly bugs: readonly PlantedBug[];
  /** For `gyoji-vm fuzz`. */
  readonly options: readonly string[];
  /** What a reduced finding is measured in. */
  readonly unit: 'operations' | 'lines';
}

export const BUG_LISTS: readonly BugList[] = [
  { bugs: PLANTED_BUGS, options: [], unit: 'operations' },
  { bugs: PLANTED_SOURCE_BUGS, options: ['--source'], unit: 'lines' },
];
