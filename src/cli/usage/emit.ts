// The command line of `emit`.

import { memorySize, defineCommand, wholeNumber } from '../command.js';
import { DIR_OPTION } from '../streams/dir-option.js';

export const emit = defineCommand({
  name: 'emit',
  takes: 'FILE...',
  summary: 'Compile a program to a jar that Java 17 or later runs',
  examples: [
    ['emit prog.g -o prog.jar', 'Then run it with: java -jar prog.jar'],
    ['emit prog.g --listing', 'Show the bytecode for each line'],
  ],
  failureStatus: 2,
  options: (yargs) =>
    yargs
      .option('output', { alias: 'o', type: 'string', requiresArg: true, describe: 'The jar to write' })
      .option('listing', { type: 'boolean', describe: 'Print each line with its bytecode' })
      .option('dir', DIR_OPTION)
      .option('max-depth', {
        type: 'string',
        requiresArg: true,
        coerce: wholeNumber('max-depth', 1),
        describe: 'Count calls, and fault past this many in progress',
      })
      .option('max-memory', {
        type: 'string',
        requiresArg: true,
        coerce: memorySize,
        describe: 'The size past which malloc gives null (default 1G)',
      }),
  run: async (options) => (await import('../commands/emit.js')).emit(options),
});
