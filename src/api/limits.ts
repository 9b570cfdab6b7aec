// Checks the limits that a caller of the library passes, since JavaScript callers have no types to do it.

import { LIMITS } from '../mir/limits.js';

export function checkLimits(limits: Readonly<Record<string, number | undefined>>): void {
  for (const [name, limit] of Object.entries(limits)) {
    const least = name === 'maxDepth' ? 1 : 0;
    const isValid = limit === undefined || limit === Infinity || (Number.isInteger(limit) && limit >= least);
    if (!isValid) throw new RangeError(`${name} must be a whole number of at least ${least}, but is ${limit}`);
    if (name === 'maxMemory' && limit !== undefined && limit !== Infinity && limit > LIMITS.mostMemory) {
      throw new RangeError(`maxMemory must be at most ${LIMITS.mostMemory}, but is ${limit}`);
    }
  }
}
