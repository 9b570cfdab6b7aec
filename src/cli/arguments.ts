// Reads the command line with yargs.

import yargs, { type ArgumentsCamelCase, type Argv } from 'yargs';
import { didYouMean } from '../mir/wording.js';
import type { Command, Invocation } from './command.js';
import { Failure } from './failure.js';
import { COMMANDS } from './usage/all.js';

/** The build puts in the version from package.json. */
declare const GYOJI_VM_VERSION: string;

/** Either a command's options, or text such as the help to print in place of running one. */
export type Request = { readonly options: ArgumentsCamelCase & Invocation } | { readonly text: string };

export function commandNamed(name: string | undefined): Command | undefined {
  return COMMANDS.find((command) => command.name === name);
}

export async function readArguments(words: readonly string[]): Promise<Request> {
  // The program's own arguments never reach yargs, which would read `007` as a number and `--help` as ours.
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  const [ours, rest] = [words.slice(0, end), words.slice(end + 1)];
  const command = commandNamed(ours[0]);
  const parser = newParser();
  let text = '';
  const parse = (configured: Argv, args: readonly string[]): Promise<ArgumentsCamelCase> =>
    configured.parseAsync(args, {}, (_error, _options, output) => void (text = output));

  if (command === undefined) {
    await parse(describeAll(parser), ours.length === 0 ? ['--help'] : ours);
    if (text !== '' || ours[0] === '--get-yargs-completions') return { text };
    const names = COMMANDS.map(({ name }) => name);
    throw new Failure(
      `'${ours[0]}' is not a command${didYouMean(ours[0], names) || `; the commands are ${names.join(', ')}`}`,
    );
  }
  const options = await parse(
    describeOne(parser, command).strictOptions().fail(refuse(command, parser)),
    ours.slice(1),
  );
  if (text !== '') return { text };
  const takesArgs = command.takes.includes('ARG');
  const files = [...options._.map(String), ...(takesArgs ? [] : rest)];
  checkFileCount(command, files);
  return { options: { ...options, files, programArgs: takesArgs ? rest : [] } };
}

function newParser(): Argv {
  return yargs()
    .scriptName('gyoji-vm')
    .locale('en')
    .parserConfiguration({
      'parse-positional-numbers': false,
      'duplicate-arguments-array': false,
      'dot-notation': false,
    })
    .version(GYOJI_VM_VERSION)
    .alias('help', 'h')
    .wrap(100);
}

function describeOne(parser: Argv, command: Command): Argv {
  const described = command.options(parser).usage(`$0 ${command.name} ${command.takes}\n\n${command.summary}.`);
  for (const [example, description] of command.examples) described.example(`$0 ${example}`, description);
  return described;
}

function describeAll(parser: Argv): Argv {
  parser.usage("$0 COMMAND [OPTION...]\n\nVerifies, runs and compiles the MIR that Gyoji's compiler dumps.");
  for (const command of COMMANDS) {
    parser.command(command.name, command.summary, (inner) => command.options(inner));
    parser.example(`$0 ${command.examples[0][0]}`, command.examples[0][1]);
  }
  return parser
    .completion('completion', 'Print a completion script for bash or zsh')
    .epilogue("Run 'gyoji-vm COMMAND --help' for a command's options.");
}

function refuse(command: Command, parser: Argv): (message: string | null, error?: Error) => never {
  return (given, error) => {
    const message = given ?? error?.message ?? '';
    const unknown = /^Unknown arguments?: ([^,]*)/.exec(message)?.[1];
    // yargs has this method, but its published types don't.
    const known = Object.keys((parser as Argv & { getOptions(): { key: object } }).getOptions().key).map(
      (key) => `--${key}`,
    );
    const option = `${unknown?.length === 1 ? '-' : '--'}${unknown ?? ''}`;
    const problem =
      unknown === undefined
        ? message.replace(/\s*\n\s*/g, ' ')
        : `${command.name} has no option ${option}${didYouMean(option, known)}`;
    const isProgramArgument = unknown !== undefined && command.takes.includes('ARG') && !problem.endsWith('?');
    throw new Failure(
      `${problem}${isProgramArgument ? "; put the program's own arguments after --" : ''}\n${seeHelp(command)}`,
    );
  };
}

function checkFileCount(command: Command, files: readonly string[]): void {
  const { name, takes } = command;
  if (takes === '' && files.length > 0)
    throw new Failure(`${name} takes no file, but has '${files[0]}'\n${seeHelp(command)}`);
  if (takes !== '' && files.length === 0) throw new Failure(`${name} needs a MIR file\n${seeHelp(command)}`);
  if (!takes.startsWith('FILE...') && files.length > 1)
    throw new Failure(`${name} takes one file, but has ${files.length}`);
}

function seeHelp({ name }: Command): string {
  return `See 'gyoji-vm ${name} --help'.`;
}
