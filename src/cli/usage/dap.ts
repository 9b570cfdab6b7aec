// The command line of `dap`.

import { defineCommand } from '../command.js';

export const dap = defineCommand({
  name: 'dap',
  takes: '',
  summary: 'Be a debug adapter for an editor, on the standard streams',
  examples: [['dap', 'An editor starts it so, and names the program in its launch request']],
  failureStatus: 2,
  options: (yargs) => yargs,
  run: async () => (await import('../commands/dap.js')).dap(),
});
