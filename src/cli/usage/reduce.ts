// The command line of `reduce`.

import { defineCommand, wholeNumber } from '../command.js';

const valued = { type: 'string', requiresArg: true } as const;

export const reduce = defineCommand({
  name: 'reduce',
  takes: 'FILE... [-- ARG...]',
  summary: 'Shrink a program while it keeps its error, fault, leak or difference between engines',
  examples: [
    ['reduce crash.mir -o small.mir', 'Keep whatever is wrong with it'],
    ['reduce main.g list.g --jcc ./jcc', 'Keep the way in which jcc gets it wrong'],
    ["reduce big.mir --test './still-fails.sh --quick'", 'Keep whatever the script accepts'],
  ],
  failureStatus: 2,
  options: (yargs) =>
    yargs
      .option('output', { ...valued, alias: 'o', describe: 'Write to this file, not to standard output' })
      .option('test', {
        ...valued,
        describe: "Keep a candidate if this command, given the candidate's path, exits with 0",
      })
      .option('jcc', {
        ...valued,
        conflicts: ['test', 'max-steps', 'max-depth'],
        describe: 'Keep the bug that this jcc shows on the source',
      })
      .option('timeout', {
        ...valued,
        coerce: wholeNumber('timeout', 1),
        describe: 'Seconds that one run of --test may take (ten times the first run, and at least 2), or of jcc (10)',
      })
      .option('time', {
        ...valued,
        coerce: wholeNumber('time', 1),
        describe: 'Stop after this many seconds, with the best so far',
      })
      .option('input', { ...valued, conflicts: 'test', describe: "A file with the program's standard input" })
      .option('max-steps', {
        ...valued,
        conflicts: 'test',
        coerce: wholeNumber('max-steps', 0),
        describe: 'Count running longer than this as a fault',
      })
      .option('max-depth', {
        ...valued,
        conflicts: 'test',
        coerce: wholeNumber('max-depth', 1),
        describe: 'Fault past this many nested calls (100000)',
      }),
  run: async (options) => (await import('../commands/reduce.js')).reduce(options),
});
