// The limits of source. docs/limits.md explains them to users.

export const SOURCE_LIMITS = {
  /** Of blocks, of expressions, and of macros. */
  nesting: 1000,
  includeDepth: 200,
  /** Text that a macro gives counts each time, also if it is expanded further. That bounds the time too. */
  expandedBytes: 32 * 2 ** 20,
  /** After expansion. Each takes some 700 bytes on its way to a verified module, so more would exhaust the heap. */
  tokens: 4_000_000,
  /** Characters in a type's spelling. A few typedefs can make it exponentially long. */
  typeSpelling: 20_000,
  /** Past this many, a file is taken not to be Gyoji at all. */
  errors: 10_000,
} as const;
