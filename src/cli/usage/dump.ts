// The command line of `dump`.

import { defineCommand } from '../command.js';

export const dump = defineCommand({
  name: 'dump',
  takes: 'FILE',
  summary: "Print a file's MIR in jcc's form, or its control-flow graphs",
  examples: [
    ['dump prog.g', 'Print its MIR, with source positions'],
    ['dump handwritten.mir', 'Print it as jcc would have'],
    ['dump prog.g --dot | dot -Tsvg -o prog.svg', 'Draw it with Graphviz'],
  ],
  failureStatus: 2,
  options: (yargs) =>
    yargs
      .option('dot', { type: 'boolean', describe: "Print each function's graph for Graphviz, with any errors marked" })
      .option('function', { type: 'string', requiresArg: true, describe: 'With --dot, draw only this function' }),
  run: async (options) => (await import('../commands/dump.js')).dump(options),
});
