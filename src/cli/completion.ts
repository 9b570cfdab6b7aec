// Answers the shell when the user presses Tab. The script that asks comes from yargs.

import type { Command } from './command.js';
import { commandNamed, COMMANDS } from './usage/all.js';

/** How the completion script calls us, with the words of the line after it. */
export const COMPLETION_REQUEST = '--get-yargs-completions';

/** Each option as it is typed, with the values that it allows. An option with `[]` takes a value of any kind. */
export type OptionTable = ReadonlyMap<string, readonly string[] | undefined>;

/** The words that could finish the last one. With none, the shell completes a file name. */
export function completions(line: readonly string[], optionsOf: (command: Command) => OptionTable): string[] {
  // The first word is our own name. Bash gives the `=` of `--engine=jvm` as a word of its own.
  const words = line.slice(1, -1).filter((word) => word !== '=');
  const typed = line.length < 2 ? '' : line[line.length - 1].replace(/^=$/, '');
  return candidates(words, typed, optionsOf).filter((word) => word.startsWith(typed));
}

function candidates(
  before: readonly string[],
  typed: string,
  optionsOf: (command: Command) => OptionTable,
): readonly string[] {
  if (before.length === 0) {
    return typed.startsWith('-') ? ['--help', '--version'] : [...COMMANDS.map(({ name }) => name), 'completion'];
  }
  const command = commandNamed(before[0]);
  if (command === undefined || before.includes('--')) return [];
  const options = optionsOf(command);
  const values = options.get(before[before.length - 1]);
  return values ?? (typed.startsWith('-') || command.takes === '' ? [...options.keys()] : []);
}
