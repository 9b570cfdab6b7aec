// The command line of `playground`.

import { defineCommand, wholeNumber } from '../command.js';

export const playground = defineCommand({
  name: 'playground',
  takes: '',
  summary: 'Serve the playground to this machine, or write it as a static site',
  examples: [
    ['playground', 'Print an address to open in a browser'],
    ['playground --out site', 'Write its files, for any static host'],
  ],
  failureStatus: 2,
  options: (yargs) =>
    yargs
      .option('port', {
        type: 'string',
        requiresArg: true,
        coerce: wholeNumber('port', 0, 65_535),
        describe: 'Listen on this port; 0 is any free one',
        defaultDescription: '8642, or a free one',
      })
      .option('out', { type: 'string', requiresArg: true, describe: 'Write the site into this folder, and exit' })
      .conflicts('port', 'out'),
  run: async ({ port, out }) => {
    const { serveSite, writeSite } = await import('../commands/playground.js');
    return out === undefined ? serveSite(port) : writeSite(out);
  },
});
