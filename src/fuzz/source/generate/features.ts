// Each program turns on a random subset of the language. A bug that needs many uses of one feature, or the absence of
// another, is then met far sooner than in programs that all mix everything.

import type { Choices } from '../../generate/choices.js';

/** What jcc's language has. */
const COMMON = {
  bitwise: 0.5,
  compoundAssignment: 0.5,
  increments: 0.5,
  /** Assignments and increments inside other expressions. */
  sideEffects: 0.35,
  widening: 0.4,
  bools: 0.35,
  boolLiterals: 0.25,
  logic: 0.4,
  conditionals: 0.35,
  casts: 0.4,
  sizeof: 0.2,
  /** Infinities and NaN. */
  floatCorners: 0.3,
  strings: 0.2,
  ifs: 0.7,
  whiles: 0.45,
  fors: 0.45,
  jumps: 0.5,
  switches: 0.3,
  gotos: 0.25,
  blocks: 0.3,
  functions: 0.6,
  voidFunctions: 0.5,
  recursion: 0.2,
  functionPointers: 0.2,
  classes: 0.55,
  methods: 0.5,
  destructors: 0.5,
  linkedClasses: 0.15,
  arrays: 0.35,
  references: 0.4,
  pointers: 0.35,
  nulls: 0.3,
  heap: 0.3,
  enums: 0.2,
  globals: 0.3,
  typedefs: 0.15,
  namespaces: 0.25,
  /** Names that hide others, or that come back in a later scope. */
  reusedNames: 0.3,
  /** Other ways to write the same thing. */
  styles: 0.35,
} as const;

/** What we have added to it. */
const ADDITIONS = {
  conversions: 0.5,
  anyIndex: 0.4,
  nestedInitializers: 0.6,
  emptyClauses: 0.3,
} as const;

export type Features = Readonly<Record<keyof typeof COMMON | keyof typeof ADDITIONS, boolean>>;

export function someFeatures(choices: Choices, usesAdditions: boolean): Features {
  return Object.fromEntries([
    ...Object.entries(COMMON).map(([name, probability]) => [name, choices.chance(probability)]),
    ...Object.entries(ADDITIONS).map(([name, probability]) => [name, usesAdditions && choices.chance(probability)]),
  ]) as Features;
}
