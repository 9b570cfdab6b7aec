// The command line of `fuzz`.

import { defineCommand, wholeNumber } from '../command.js';

const valued = { type: 'string', requiresArg: true } as const;
/** A program's number is mixed into 32 bits of seed. */
const MOST_PROGRAMS = 2 ** 32;

function shard(text: string): { remainder: number; count: number } {
  const [part, count] = (/^(\d{1,9})\/(\d{1,9})$/.exec(text) ?? []).slice(1).map(Number);
  if (count > 0 && part <= count) return { remainder: part % count, count };
  throw new Error(`--shard needs I/N, such as 2/8, with I at most N, but has '${text}'`);
}

function seconds(text: string): number {
  if (/^\d+(?:\.\d+)?$/.test(text) && Number(text) > 0) return Number(text);
  throw new Error(`--time needs a number of seconds above 0, but has '${text}'`);
}

export const fuzz = defineCommand({
  name: 'fuzz',
  takes: '',
  summary: 'Run generated programs on every engine, and save each difference as a small file',
  examples: [
    ['fuzz --time 60', 'Fuzz for a minute, from a fresh seed'],
    ['fuzz --source --time 60', 'Generate Gyoji source, which tests the front end and check too'],
    ['fuzz --jcc ./jcc --time 300 --known bugs', 'Look for bugs of jcc that are not in that folder yet'],
    ['fuzz --seed 7 --runs 100000 --shard 2/8', 'Do one eighth of a long campaign'],
  ],
  failureStatus: 2,
  options: (yargs) =>
    yargs
      .option('source', { type: 'boolean', describe: 'Generate source, and test the front end and check too' })
      .option('jcc', { ...valued, conflicts: 'source', describe: 'Generate source, and test this jcc' })
      .option('known', {
        ...valued,
        implies: 'jcc',
        describe: "A folder of jcc's earlier findings: report those that are fixed, and fail only on new ones",
      })
      .option('seed', { ...valued, coerce: wholeNumber('seed', 0), describe: 'Decides the programs (a random one)' })
      .option('runs', {
        ...valued,
        coerce: wholeNumber('runs', 1, MOST_PROGRAMS),
        describe: 'How many programs, over all shards (1000, unless there is a --time)',
      })
      .option('time', { ...valued, coerce: seconds, describe: 'Start no program after this many seconds' })
      .option('first', {
        ...valued,
        coerce: wholeNumber('first', 0, MOST_PROGRAMS),
        describe: "The first program's number (0)",
      })
      .option('jobs', {
        ...valued,
        coerce: wholeNumber('jobs', 1, 256),
        describe: 'How many programs to try at once (one for each core)',
      })
      .option('shard', { ...valued, coerce: shard, describe: 'I/N: try only part I of N of the programs' })
      .option('max-findings', {
        ...valued,
        coerce: wholeNumber('max-findings', 1),
        describe: 'Stop after this many findings (10; no limit with --jcc)',
      })
      .option('out', { ...valued, default: 'fuzz-out', describe: 'The folder for findings and kept programs' })
      .option('keep-all', { type: 'boolean', describe: 'Write every program to the folder, as N.mir or N.g' })
      .option('json', { type: 'boolean', describe: 'Print the summary as one JSON object' }),
  run: async (options) => (await import('../commands/fuzz.js')).fuzz(options),
});
