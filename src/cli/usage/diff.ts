// The command line of `diff`.

import { defineCommand, wholeNumber } from '../command.js';
import { DIR_OPTION } from '../streams/dir-option.js';

export const diff = defineCommand({
  name: 'diff',
  takes: 'FILE... [-- ARG...]',
  summary: 'Run a program on every engine, and show the first difference',
  examples: [
    ['diff prog.mir --native ./prog', "Check jcc's native code against the engines"],
    ['diff prog.g --jcc ./jcc', "Say whether jcc's front end or its back end goes wrong"],
    ['diff prog.mir -- one two < input.txt', 'Give each engine these arguments and this input'],
  ],
  failureStatus: 2,
  options: (yargs) =>
    yargs
      .option('native', { type: 'string', requiresArg: true, describe: 'Also run this executable' })
      .option('jcc', {
        type: 'string',
        requiresArg: true,
        conflicts: ['native', 'dir'],
        describe: 'Compile the source with this jcc too, and say which half of it goes wrong',
      })
      .option('dir', DIR_OPTION)
      .option('json', { type: 'boolean', describe: 'Print the result as JSON' })
      .option('timeout', {
        type: 'string',
        requiresArg: true,
        coerce: wholeNumber('timeout', 1, 1_000_000),
        describe: "Seconds for the JVM and the executable (10, plus three times the interpreter's)",
      }),
  run: async (options) => (await import('../commands/diff.js')).diff(options),
});
