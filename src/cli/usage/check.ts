// The command line of `check`.

import { defineCommand } from '../command.js';
import { reviewOptions } from './verify.js';

export const check = defineCommand({
  name: 'check',
  takes: 'FILE...',
  summary: 'Prove that a program reads nothing unset, out of bounds or dangling',
  examples: [
    ['check main.g list.g', 'Check two files as one program'],
    ['check prog.g --deny-warnings', 'Fail unless everything is proved'],
  ],
  failureStatus: 2,
  options: reviewOptions,
  run: async (options) => (await import('../commands/check.js')).check(options),
});
