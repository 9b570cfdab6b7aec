// Checks the limits that a caller of the library passes, since JavaScript callers have no types to do it.

export function checkLimits(limits: Readonly<Record<string, number | undefined>>): void {
  for (const [name, limit] of Object.entries(limits)) {
    const least = name === 'maxDepth' ? 1 : 0;
    const isValid = limit === undefined || limit === Infinity || (Number.isInteger(limit) && limit >= least);
    if (!isValid) throw new RangeError(`${name} must be a whole number of at least ${least}, but is ${limit}`);
  }
}
