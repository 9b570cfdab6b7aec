// The command line of `lsp`.

import { defineCommand } from '../command.js';

export const lsp = defineCommand({
  name: 'lsp',
  takes: '',
  summary: 'Be a language server for an editor, on the standard streams',
  examples: [['lsp', 'An editor starts it so; the manual has the lines for Neovim']],
  failureStatus: 2,
  options: (yargs) =>
    // Many editors add these by themselves.
    yargs
      .option('stdio', { type: 'boolean', hidden: true })
      .option('clientProcessId', { type: 'string', hidden: true }),
  run: async () => (await import('../commands/lsp.js')).lsp(),
});
