// Turns the words of the command line into a request.

import type { ArgumentsCamelCase } from 'yargs';
import type { Command, Invocation } from './command.js';
import { refuse, wrongFiles } from './mistakes.js';

/** Either a command's options, or text such as the help to print in place of running one. */
export type Request = { readonly options: ArgumentsCamelCase & Invocation } | { readonly text: string };

export async function readArguments(command: Command | undefined, words: readonly string[]): Promise<Request> {
  if (command === undefined) return { text: await (await import('./options.js')).answerWithoutCommand(words) };

  // The program's own arguments never reach yargs, which would read `007` as a number and `--help` as ours.
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  const [ours, rest] = [words.slice(1, end), words.slice(end + 1)];
  // Loading yargs takes as long as a small program does, so it is left out when there is no option to read.
  const { options, text } =
    command.defaults && !ours.some((word) => word.startsWith('-'))
      ? { options: { ...command.defaults, $0: '', _: ours }, text: '' }
      : await (await import('./options.js')).readOptions(command, ours);
  if (text !== '') return { text };
  const takesArgs = command.takes.includes('ARG');
  const files = [...options._.map(String), ...(takesArgs ? [] : rest)];
  refuse(command, wrongFiles(command, files));
  return { options: { ...options, files, programArgs: takesArgs ? rest : [] } };
}
