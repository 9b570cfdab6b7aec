// The mistakes on a command line that yargs can't explain, or would let pass.

import { existsSync } from 'node:fs';
import { didYouMean } from '../mir/wording.js';
import type { Command } from './command.js';
import type { OptionTable } from './completion.js';
import { Failure } from './failure.js';
import { languageByName } from './files.js';

const AFTER_DASHES = "; put the program's own arguments after --";

export function refuse({ name }: Command, problem: string | undefined): void {
  if (problem !== undefined) throw new Failure(problem, [`see 'gyoji-vm ${name} --help'`]);
}

/** Once yargs has refused the words: the option or the value that is unknown, with a suggestion. */
export function unknownWord(
  { name, takes }: Command,
  options: OptionTable,
  words: readonly string[],
): string | undefined {
  for (const { option, value } of optionsAmong(words, options)) {
    if (!options.has(option)) {
      const advice = suggest(option, [...options.keys()]) || (takes.includes('ARG') ? AFTER_DASHES : '');
      return `${name} has no option ${option}${advice}`;
    }
    const choices = options.get(option);
    if (choices === undefined) continue;
    if (value === undefined || /^-\D/.test(value)) return `${option} needs a value`;
    if (choices.length > 0 && !choices.includes(value)) {
      return `${option} takes one of ${choices.join(', ')}, but has '${value}'${suggest(value, choices)}`;
    }
  }
  return undefined;
}

/** What yargs would let pass. It reads `--deny-warnings=yes` as false, and `--_` as its own list. */
export function misreadOption({ name }: Command, options: OptionTable, words: readonly string[]): string | undefined {
  for (const { option, value } of optionsAmong(words, options)) {
    if (/^--[_$]|^-\w*_$/.test(option)) return `${name} has no option ${option}`;
    if (options.get(option) !== undefined) {
      if (value === '') return `${option} needs a value`;
    } else if (options.has(option) && value !== undefined && value !== 'true' && value !== 'false') {
      return `${option} takes no value, but has '${value}'`;
    }
  }
  return undefined;
}

/** Each option as it was typed, with the value that is attached to it or that it takes from the next word. */
function optionsAmong(words: readonly string[], options: OptionTable): { option: string; value?: string }[] {
  return words.flatMap((word, index) => {
    if (!/^-[^\d]/.test(word)) return [];
    const [option, attached] = word.split(/=(.*)/s) as [string, string?];
    return { option, value: attached ?? (options.get(option) && words.at(index + 1)) };
  });
}

/** People shorten and lengthen words as well as mistype them. */
function suggest(typed: string, known: readonly string[]): string {
  const word = typed.toLowerCase();
  const candidates = known.filter((each) => each.length > 2);
  const related = candidates.find((each) => word.length > 2 && (each.startsWith(word) || word.startsWith(each)));
  return didYouMean(word, candidates) || (related === undefined ? '' : `; did you mean ${related}?`);
}

export function wrongFiles({ name, takes }: Command, files: readonly string[]): string | undefined {
  if (takes === '') return files.length > 0 ? `${name} takes no file, but has '${files[0]}'` : undefined;
  if (files.length === 0) return `${name} needs a MIR file or a Gyoji source file`;
  if (takes.includes('ARG')) {
    const stray = files.slice(1).find((file) => file !== '-' && !languageByName(file) && !existsSync(file));
    if (stray !== undefined) return `there is no file named '${stray}'${AFTER_DASHES}`;
  }
  if (!takes.startsWith('FILE...') && files.length > 1) return `${name} takes one file, but has ${files.length}`;
  return files.filter((file) => file === '-').length > 1 ? `${name} can read standard input only once` : undefined;
}
