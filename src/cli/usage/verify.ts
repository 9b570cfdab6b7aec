// The command line of `verify`.

import type { Argv } from 'yargs';
import { defineCommand } from '../command.js';
import type { ReviewCommand } from '../review.js';

/** The options that `check` has too. */
export function reviewOptions(yargs: Argv): Argv<Pick<ReviewCommand, 'format' | 'json'>> {
  return yargs
    .option('format', {
      choices: ['text', 'json', 'github', 'sarif'] as const,
      requiresArg: true,
      describe: 'How to show findings',
    })
    .option('json', { type: 'boolean', conflicts: 'format', describe: 'The same as --format json' })
    .option('deny-warnings', { type: 'boolean', describe: 'Exit with 1 on a warning too' });
}

export const verify = defineCommand({
  name: 'verify',
  takes: 'FILE...',
  summary: 'Report the errors and warnings of each file, or of each one in a folder',
  examples: [
    ['verify prog.g', 'Show its errors and warnings'],
    ['verify build --deny-warnings --format github', 'Check a folder in a GitHub workflow'],
  ],
  failureStatus: 2,
  options: (yargs) =>
    reviewOptions(yargs).option('portable', {
      type: 'boolean',
      describe: 'Also warn of source that jcc rejects or compiles wrongly',
    }),
  run: async (options) => (await import('../commands/verify.js')).verify(options),
});
