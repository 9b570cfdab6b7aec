// Each program turns on a random subset of the features. A bug that needs many uses of one feature, or the absence of
// another, is then met far sooner than in programs that all mix everything.

import type { Choices } from './choices.js';

const PROBABILITIES = {
  enums: 0.3,
  classes: 0.6,
  arrays: 0.6,
  pointers: 0.6,
  heap: 0.4,
  punning: 0.4,
  globals: 0.5,
  functions: 0.7,
  recursion: 0.25,
  functionPointers: 0.25,
  destructors: 0.45,
  loops: 0.6,
  switches: 0.4,
  gotos: 0.35,
  deadCode: 0.15,
  library: 0.4,
  printf: 0.35,
  /** Ends early: by `exit`, or in a fault that every engine checks. */
  endings: 0.2,
  largeBlocks: 0.01,
  /** Enough turns for the VM to switch tiers at a low threshold. */
  warmLoop: 0.15,
  // The rest take as long as hundreds of ordinary programs each.
  /** Enough turns for V8 and HotSpot to optimize. */
  hotLoop: 0.001,
  endlessRecursion: 0.0003,
  /** A function too long for HotSpot to compile as one method, and one too long to be one method at all. */
  longFunction: 0.001,
  hugeFunction: 0.0002,
} as const;

export type Features = Readonly<Record<keyof typeof PROBABILITIES, boolean>>;

export function someFeatures(choices: Choices): Features {
  const entries = Object.entries(PROBABILITIES).map(([name, probability]) => [name, choices.chance(probability)]);
  return Object.fromEntries(entries) as Features;
}
