// The command line of `run`.

import { defineCommand } from '../command.js';
import { CANNOT_START, runningOptions } from './running.js';

const valued = { type: 'string', requiresArg: true } as const;

export const run = defineCommand({
  name: 'run',
  takes: 'FILE... [-- ARG...]',
  summary: 'Verify and link the files, and run main with every memory access checked',
  examples: [
    ['run prog.mir -- one two', 'Run it with two arguments'],
    ['run main.mir list.mir --leaks error', 'Link two files, and fail on a leak'],
    ['run prog.mir --entry gcd -- 12 18', 'Call one function and print its result'],
    ['run prog.mir --trace-only push,pop', 'Trace two functions'],
    ['run prog.mir --profile', 'See where its operations go'],
  ],
  failureStatus: CANNOT_START,
  options: (yargs) =>
    runningOptions(yargs)
      .option('engine', {
        choices: ['auto', 'interp', 'compiled', 'jvm'] as const,
        default: 'auto' as const,
        requiresArg: true,
        describe: 'What runs the program',
      })
      .option('trace', { type: 'boolean', describe: 'Show each operation as it runs, with its result' })
      .option('trace-only', { ...valued, describe: 'Trace just these functions, separated by commas' })
      .option('profile', { type: 'boolean', describe: 'Count the operations by function and by block' })
      .option('profile-stacks', { ...valued, describe: 'Write collapsed stacks for a flame graph to this file' })
      .option('profile-lcov', { ...valued, describe: 'Write the line coverage of the MIR to this file' })
      .option('verbose', { type: 'boolean', describe: "Say what is compiled, and why anything isn't" })
      .option('report', { ...valued, describe: 'Write the outcome to this file as JSON' }),
  run: async (options) => (await import('../commands/run.js')).run(options),
});
