// The options that `run` and `debug` share.

import type { Argv } from 'yargs';
import { memorySize, wholeNumber } from '../command.js';
import { DIR_OPTION } from '../streams/dir-option.js';

/** The status of a program that never started. */
export const CANNOT_START = 125;

export const RUN_DEFAULTS = { engine: 'auto', leaks: 'warn' } as const;

export interface RunningOptions {
  readonly entry: string | undefined;
  readonly 'max-steps': number | undefined;
  readonly 'max-depth': number | undefined;
  readonly 'max-memory': number | undefined;
  readonly dir: string[] | undefined;
  readonly leaks: 'warn' | 'error' | 'off';
}

export function runningOptions(yargs: Argv): Argv<RunningOptions> {
  const valued = { type: 'string', requiresArg: true } as const;
  return yargs
    .option('entry', { ...valued, describe: 'Call this function with the ARGs, and print its result' })
    .option('max-steps', {
      ...valued,
      coerce: wholeNumber('max-steps', 0),
      describe: 'Fault after this many operations',
    })
    .option('max-depth', {
      ...valued,
      coerce: wholeNumber('max-depth', 1),
      describe: 'Fault past this many nested calls (100000)',
    })
    .option('max-memory', {
      ...valued,
      coerce: memorySize,
      describe: 'Make malloc fail past this size (1G)',
    })
    .option('dir', DIR_OPTION)
    .option('leaks', {
      choices: ['warn', 'error', 'off'] as const,
      default: RUN_DEFAULTS.leaks,
      requiresArg: true,
      describe: 'What a leak is',
    });
}
