// The command line of `debug`.

import { defineCommand } from '../command.js';
import { CANNOT_START, runningOptions } from './running.js';

export const debug = defineCommand({
  name: 'debug',
  takes: 'FILE... [-- ARG...]',
  summary: "Step through a run, forward and back, with gdb's commands",
  examples: [
    ['debug prog.mir -- one two', "Debug it; type 'help' at the prompt"],
    ['debug prog.mir --input data.txt < commands.txt', 'Take its input and the commands from files'],
  ],
  failureStatus: CANNOT_START,
  options: (yargs) =>
    runningOptions(yargs).option('input', {
      type: 'string',
      requiresArg: true,
      describe: "Read the program's standard input from this file",
    }),
  run: async (options) => (await import('../commands/debug.js')).debug(options),
});
