// Says what is wrong with a command line.

import { existsSync } from 'node:fs';
import { didYouMean } from '../mir/wording.js';
import type { Command } from './command.js';
import type { OptionTable } from './completion.js';
import { hasMirName } from './files.js';

const AFTER_DASHES = "; put the program's own arguments after --";

export function flag(name: string): string {
  return `${name.length === 1 ? '-' : '--'}${name}`;
}

/** Puts a complaint of yargs in our own words, with a suggestion where there is one. */
export function explain(complaint: string, command: Command, options: OptionTable, words: readonly string[]): string {
  const unknown = /^Unknown arguments?: ([^,]*)/.exec(complaint)?.[1];
  if (unknown !== undefined) {
    // yargs reads `-json` as four options of one letter.
    const isTyped = (word: string): boolean =>
      (unknown.length === 1 ? /^-[^-]/ : /^--/).test(word) && word.includes(unknown);
    const option = words.find((word) => isTyped(word) && !options.has(word))?.split('=')[0] ?? flag(unknown);
    return noSuchOption(option, command, options);
  }
  const invalid = /Argument: (\S+), Given: (.*), Choices:/.exec(complaint);
  if (invalid) {
    const [option, given] = [flag(invalid[1]), invalid[2].replace(/^"|"$/g, '')];
    const choices = options.get(option) ?? [];
    return `${option} takes one of ${choices.join(', ')}, but has '${given}'${suggest(given, choices)}`;
  }
  return complaint
    .replace(/^Not enough arguments following: (.*)/, (_, name: string) => `${flag(name)} needs a value`)
    .replace(/^Arguments (\S+) and (\S+) are mutually exclusive/, "--$1 and --$2 can't be used together")
    .replace(/\s*\n\s*/g, ' ');
}

/** People shorten and lengthen words as well as mistype them. */
function suggest(typed: string, known: readonly string[]): string {
  const word = typed.toLowerCase();
  const related = known.find(
    (each) => Math.min(word.length, each.length) > 2 && (each.startsWith(word) || word.startsWith(each)),
  );
  return (
    didYouMean(
      word,
      known.filter((each) => each.length > 2),
    ) || (related === undefined ? '' : `; did you mean ${related}?`)
  );
}

function noSuchOption(option: string, { name, takes }: Command, options: OptionTable): string {
  const advice = suggest(option, [...options.keys()]) || (takes.includes('ARG') ? AFTER_DASHES : '');
  return `${name} has no option ${option}${advice}`;
}

/** The first mistake that yargs would let pass. It reads `--deny-warnings=yes` as false, and `--_` as its own list. */
export function misreadOption(command: Command, options: OptionTable, words: readonly string[]): string | undefined {
  for (const [index, word] of words.entries()) {
    const [option, attached] = word.split(/=(.*)/s) as [string, string?];
    if (/^--[_$]|^-\w*_$/.test(option)) return noSuchOption(option, command, options);
    if (!options.has(option)) continue;
    if (options.get(option) !== undefined) {
      if ((attached ?? words[index + 1]) === '') return `${option} needs a value`;
    } else if (attached !== undefined && attached !== 'true' && attached !== 'false') {
      return `${option} takes no value, but has '${attached}'`;
    }
  }
  return undefined;
}

export function wrongFiles({ name, takes }: Command, files: readonly string[]): string | undefined {
  if (takes === '') return files.length > 0 ? `${name} takes no file, but has '${files[0]}'` : undefined;
  if (files.length === 0) return `${name} needs a MIR file`;
  if (takes.includes('ARG')) {
    const stray = files.slice(1).find((file) => file !== '-' && !hasMirName(file) && !existsSync(file));
    if (stray !== undefined) return `there is no file named '${stray}'${AFTER_DASHES}`;
  }
  if (!takes.startsWith('FILE...') && files.length > 1) return `${name} takes one file, but has ${files.length}`;
  return files.filter((file) => file === '-').length > 1 ? `${name} can read standard input only once` : undefined;
}
