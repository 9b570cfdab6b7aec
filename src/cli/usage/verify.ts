// The command line of `verify`.

import { defineCommand } from '../command.js';

export const verify = defineCommand({
  name: 'verify',
  takes: 'FILE...',
  summary: 'Check each file, or each .mir file in a folder',
  examples: [
    ['verify prog.mir', 'Show its errors and warnings'],
    ['verify build --deny-warnings --format github', 'Check a folder in a GitHub workflow'],
  ],
  failureStatus: 2,
  options: (yargs) =>
    yargs
      .option('format', {
        choices: ['text', 'json', 'github'] as const,
        requiresArg: true,
        describe: 'How to show findings',
      })
      .option('json', { type: 'boolean', conflicts: 'format', describe: 'The same as --format json' })
      .option('deny-warnings', { type: 'boolean', describe: 'Exit with 1 on a warning too' }),
  run: async ({ files, format = 'text', json, denyWarnings = false }) =>
    (await import('../commands/verify.js')).verify(files, json ? 'json' : format, denyWarnings),
});
