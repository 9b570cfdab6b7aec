// The command line of `dump`.

import { defineCommand } from '../command.js';

export const dump = defineCommand({
  name: 'dump',
  takes: 'FILE',
  summary: "Print a file in jcc's form",
  examples: [['dump handwritten.mir', 'Print it as jcc would have']],
  failureStatus: 2,
  options: (yargs) => yargs,
  run: async ({ files }) => (await import('../commands/dump.js')).dump(files[0]),
});
