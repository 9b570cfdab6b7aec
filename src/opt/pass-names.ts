// The passes, in the order in which they run. The command line reads this without loading the optimizer.

export const PASS_NAMES = [
  'constants',
  'branches',
  'thread',
  'merge',
  'identities',
  'forward',
  'common',
  'dead',
  'hoist',
] as const;

export type PassName = (typeof PASS_NAMES)[number];
