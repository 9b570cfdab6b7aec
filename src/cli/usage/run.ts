// The command line of `run`.

import { defineCommand } from '../command.js';
import { CANNOT_START, RUN_DEFAULTS, runningOptions } from './running.js';

const valued = { type: 'string', requiresArg: true } as const;

export const run = defineCommand({
  name: 'run',
  takes: 'FILE... [-- ARG...]',
  summary: 'Verify and link the files, and run main with every memory access checked',
  examples: [
    ['run prog.g -- one two', 'Run it with two arguments'],
    ['run main.g list.o.mir --leaks error', 'Link source with a dump from jcc, and fail on a leak'],
    ['run prog.g --entry gcd -- 12 18', 'Call one function and print its result'],
    ['run prog.g --trace-only push,pop', 'Trace two functions'],
    ['run prog.g --profile', 'See where its operations go'],
  ],
  failureStatus: CANNOT_START,
  defaults: RUN_DEFAULTS,
  options: (yargs) =>
    runningOptions(yargs)
      .option('engine', {
        choices: ['auto', 'interp', 'compiled', 'jvm'] as const,
        default: RUN_DEFAULTS.engine,
        requiresArg: true,
        describe: 'What runs the program',
      })
      .option('trace', { type: 'boolean', describe: 'Show each statement, or each operation of MIR, as it runs' })
      .option('trace-only', { ...valued, describe: 'Trace just these functions, separated by commas' })
      .option('profile', { type: 'boolean', describe: 'Count the operations by function and by line' })
      .option('profile-stacks', { ...valued, describe: 'Write collapsed stacks for a flame graph to this file' })
      .option('profile-lcov', { ...valued, describe: 'Write the coverage of lines and branches to this file' })
      .option('verbose', { type: 'boolean', describe: "Say what is compiled, and why anything isn't" })
      .option('report', { ...valued, describe: 'Write the outcome to this file as JSON' }),
  run: async (options) => (await import('../commands/run.js')).run(options),
});
