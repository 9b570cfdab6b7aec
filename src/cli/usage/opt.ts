// The command line of `opt`.

import { nearest } from '../../mir/wording.js';
import { PASS_NAMES, type PassName } from '../../opt/pass-names.js';
import { defineCommand } from '../command.js';

/** What other compilers call the passes. No spelling distance would find these. */
const USUAL_NAMES = new Map<string, PassName>([
  ['fold', 'constants'],
  ['sccp', 'constants'],
  ['cse', 'common'],
  ['dce', 'dead'],
  ['licm', 'hoist'],
]);

function passList(text: string): PassName[] {
  return text.split(',').map((word) => {
    const pass = PASS_NAMES.find((name) => name === word.trim());
    if (pass) return pass;
    const stem = word.trim().toLowerCase();
    const guess =
      USUAL_NAMES.get(stem) ??
      PASS_NAMES.find((name) => name.slice(0, 4) === stem.slice(0, 4)) ??
      nearest(stem, PASS_NAMES, 64);
    const hint = stem === '' || guess === undefined ? '.' : `; did you mean ${guess}?`;
    throw new Error(`no pass is named '${word}'${hint} The passes are ${PASS_NAMES.join(', ')}.`);
  });
}

export const opt = defineCommand({
  name: 'opt',
  takes: 'FILE',
  summary: 'Simplify a file without changing its output, status or fault',
  examples: [
    ['opt prog.mir -o small.mir --explain', 'Simplify it, and list each rewrite'],
    ['opt prog.mir --passes constants,dead', 'Run only two of the passes'],
  ],
  failureStatus: 2,
  options: (yargs) =>
    yargs
      .option('output', {
        alias: 'o',
        type: 'string',
        requiresArg: true,
        describe: 'Write to this file, not to standard output',
      })
      .option('explain', { type: 'boolean', describe: 'List each rewrite on standard error, with its line and reason' })
      .option('passes', {
        type: 'string',
        requiresArg: true,
        coerce: passList,
        describe: `Some of ${PASS_NAMES.join(', ')}`,
      }),
  run: async ({ output = '-', passes, explain, ...inputs }) =>
    (await import('../commands/opt.js')).opt(inputs, output, { passes, explain }),
});
