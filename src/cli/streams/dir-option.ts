// The option that grants folders to a program.

/** For `.option('dir', DIR_OPTION)`. */
export const DIR_OPTION = {
  type: 'string',
  array: true,
  nargs: 1,
  requiresArg: true,
  describe: 'Let the program open files in this folder; may be repeated',
} as const;
