// Reads the command line with yargs.

import yargs, { type ArgumentsCamelCase, type Argv } from 'yargs';
import { didYouMean } from '../mir/wording.js';
import type { Command, Invocation } from './command.js';
import { COMPLETION_REQUEST, completions, type OptionTable } from './completion.js';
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
  if (words[0] === COMPLETION_REQUEST) return { text: completions(words.slice(1), optionsOf).join('\n') };
  if (words[0] === 'help') return readArguments([...words.slice(1, 2), '--help']);
  const command = commandNamed(words[0]);
  if (command === undefined) return { text: await answerWithoutCommand(words) };

  // The program's own arguments never reach yargs, which would read `007` as a number and `--help` as ours.
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  const [ours, rest] = [words.slice(1, end), words.slice(end + 1)];
  const parser = describeOne(command)
    .strictOptions()
    .fail((message: string | null, error?: Error) => {
      throw new Failure(`${explain(message ?? error?.message ?? '', command, ours)}\n${seeHelp(command)}`);
    });
  const { options, text } = await parse(parser, ours);
  if (text !== '') return { text };
  const takesArgs = command.takes.includes('ARG');
  const files = [...options._.map(String), ...(takesArgs ? [] : rest)];
  checkFileCount(command, files);
  return { options: { ...options, files, programArgs: takesArgs ? rest : [] } };
}

/** `text` is what yargs would have printed, such as the help. */
async function parse(parser: Argv, words: readonly string[]): Promise<{ options: ArgumentsCamelCase; text: string }> {
  let text = '';
  const options = await parser.parseAsync(words, {}, (_error, _options, output) => void (text = output));
  return { options, text };
}

const OWN_WORDS = ['--help', '-h', '--version', 'completion'];

async function answerWithoutCommand([first = '--help']: readonly string[]): Promise<string> {
  if (OWN_WORDS.includes(first)) return (await parse(describeAll(), [first])).text;
  const names = COMMANDS.map(({ name }) => name);
  const advice = first.endsWith('.mir')
    ? `; put one first, as in 'gyoji-vm run ${first}'`
    : didYouMean(first, [...names, ...OWN_WORDS]) || `; the first word must be one of ${names.join(', ')}`;
  throw new Failure(`'${first}' is not a command${advice}`);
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

function describeOne(command: Command): Argv {
  const parser = command.options(newParser()).usage(`$0 ${command.name} ${command.takes}\n\n${command.summary}.`);
  for (const [example, description] of command.examples) parser.example(`$0 ${example}`, description);
  return parser;
}

function describeAll(): Argv {
  const parser = newParser();
  parser.usage("$0 COMMAND [OPTION...]\n\nVerifies, runs and compiles the MIR that Gyoji's compiler dumps.");
  for (const { name, summary, examples } of COMMANDS) {
    parser.command(name, summary).example(`$0 ${examples[0][0]}`, examples[0][1]);
  }
  return parser
    .completion('completion', 'Print a completion script for bash or zsh')
    .epilogue("Run 'gyoji-vm COMMAND --help' for a command's options.");
}

/** yargs has this method, but its published types don't. */
interface Introspection {
  getOptions(): {
    key: object;
    boolean: string[];
    choices: Partial<Record<string, string[]>>;
    alias: Record<string, string[]>;
  };
}

function optionsOf(command: Command): OptionTable {
  const { key, boolean, choices, alias } = (describeOne(command) as Argv & Introspection).getOptions();
  return new Map(
    Object.keys(key).flatMap((name) => {
      const values = boolean.includes(name) ? undefined : (choices[name] ?? []);
      const spellings = [name, ...(Object.hasOwn(alias, name) ? alias[name] : [])];
      return spellings.map((spelling) => [flag(spelling), values] as const);
    }),
  );
}

function flag(name: string): string {
  return `${name.length === 1 ? '-' : '--'}${name}`;
}

/** Puts a complaint of yargs in our own words, with a suggestion where there is one. */
function explain(complaint: string, command: Command, words: readonly string[]): string {
  const options = optionsOf(command);
  const unknown = /^Unknown arguments?: ([^,]*)/.exec(complaint)?.[1];
  if (unknown !== undefined) {
    // yargs reads `-json` as four options of one letter.
    const isTyped = (word: string): boolean =>
      (unknown.length === 1 ? /^-[^-]/ : /^--/).test(word) && word.includes(unknown);
    const option = words.find((word) => isTyped(word) && !options.has(word))?.split('=')[0] ?? flag(unknown);
    const forProgram = command.takes.includes('ARG') ? "; put the program's own arguments after --" : '';
    return `${command.name} has no option ${option}${suggest(option, [...options.keys()]) || forProgram}`;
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

function checkFileCount(command: Command, files: readonly string[]): void {
  const { name, takes } = command;
  const refuse = (problem: string): never => {
    throw new Failure(`${name} ${problem}\n${seeHelp(command)}`);
  };
  if (takes === '' && files.length > 0) refuse(`takes no file, but has '${files[0]}'`);
  if (takes !== '' && files.length === 0) refuse('needs a MIR file');
  if (!takes.startsWith('FILE...') && files.length > 1) refuse(`takes one file, but has ${files.length}`);
}

function seeHelp({ name }: Command): string {
  return `See 'gyoji-vm ${name} --help'.`;
}
