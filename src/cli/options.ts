// Reads options with yargs, and answers for the help, the version and completion.

import yargs, { type ArgumentsCamelCase, type Argv } from 'yargs';
import { didYouMean } from '../mir/wording.js';
import { type Command, VERSION } from './command.js';
import { COMPLETION_REQUEST, completions, type OptionTable } from './completion.js';
import { Failure } from './failure.js';
import { languageByName } from './files.js';
import { misreadOption, refuse, unknownWord } from './mistakes.js';
import { commandNamed, COMMANDS } from './usage/all.js';

/** `text` is what yargs would have printed, such as the help. */
interface Parsed {
  readonly options: ArgumentsCamelCase;
  readonly text: string;
}

export async function readOptions(command: Command, typed: readonly string[]): Promise<Parsed> {
  const words = typed.flatMap(detachValue);
  const parser = describeOne(command);
  const known = optionsIn(parser);
  refuse(command, misreadOption(command, known, words));
  parser.strictOptions().fail((message: string | null, error?: Error) => {
    refuse(command, unknownWord(command, known, words) ?? message ?? error?.message);
  });
  const { options, text } = await parse(parser, words);
  return { options: { ...options, includeFolders: options.I, defines: options.D }, text };
}

/** As with a C compiler, `-DNAME=1` is `-D NAME=1`. yargs would read it as four options of one letter. */
function detachValue(word: string): string[] {
  return /^-[ID][^=]/.test(word) ? [word.slice(0, 2), word.slice(2)] : [word];
}

async function parse(parser: Argv, words: readonly string[]): Promise<Parsed> {
  let text = '';
  const options = await parser.parseAsync(words, {}, (_error, _options, output) => void (text = output));
  return { options, text };
}

const OWN_WORDS = ['--help', '-h', '--version', 'completion'];

export async function answerWithoutCommand([first = '--help', ...rest]: readonly string[]): Promise<string> {
  if (first === COMPLETION_REQUEST) return completions(rest, (each) => optionsIn(describeOne(each))).join('\n');
  if (first === 'help') {
    const command = commandNamed(rest[0]);
    return command ? (await readOptions(command, ['--help'])).text : answerWithoutCommand(rest);
  }
  if (OWN_WORDS.includes(first)) return (await parse(describeAll(), [first])).text;
  const names = COMMANDS.map(({ name }) => name);
  const advice = languageByName(first)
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
      'greedy-arrays': false,
      'dot-notation': false,
      // Otherwise `--no-report` would give `false` where a file's name is expected.
      'boolean-negation': false,
    })
    .updateStrings({ 'Arguments %s and %s are mutually exclusive': "--%s and --%s can't be used together" })
    .version(VERSION)
    .alias('help', 'h')
    .wrap(100);
}

function describeOne(command: Command): Argv {
  const parser = newParser();
  // This runs before each option's `coerce`, since it is added first.
  parser.middleware((options) => keepLastValues(options, parser), true);
  command.options(parser).usage(`$0 ${command.name} ${command.takes}\n\n${command.summary}.`);
  if (command.takes !== '') addSourceOptions(parser);
  for (const [example, description] of command.examples) parser.example(`$0 ${example}`, description);
  return parser;
}

/** An option that is repeated has its last value, unless it is a list. */
function keepLastValues(options: ArgumentsCamelCase, parser: Argv): void {
  const lists = new Set(['_', ...(parser as Argv & Introspection).getOptions().array]);
  for (const [name, value] of Object.entries(options)) {
    if (Array.isArray(value) && !lists.has(name)) options[name] = value.at(-1);
  }
}

function addSourceOptions(parser: Argv): void {
  const repeated = { type: 'string', array: true, requiresArg: true, group: 'Source:' } as const;
  parser
    .option('I', { ...repeated, describe: 'Look for headers in this folder too' })
    .option('D', { ...repeated, describe: 'Define a macro: NAME or NAME=VALUE' })
    .option('language', {
      choices: ['gyoji', 'mir'] as const,
      requiresArg: true,
      group: 'Source:',
      describe: "For standard input, and any file whose name doesn't tell",
    });
}

function describeAll(): Argv {
  const parser = newParser();
  parser.usage(
    '$0 COMMAND [OPTION...]\n\nChecks, runs and debugs Gyoji programs, from source or from the MIR that jcc dumps.',
  );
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
    array: string[];
    choices: Partial<Record<string, string[]>>;
    alias: Record<string, string[]>;
  };
}

function optionsIn(parser: Argv): OptionTable {
  const { key, boolean, choices, alias } = (parser as Argv & Introspection).getOptions();
  return new Map(
    Object.keys(key).flatMap((name) => {
      const values = boolean.includes(name) ? undefined : (choices[name] ?? []);
      const spellings = [name, ...(Object.hasOwn(alias, name) ? alias[name] : [])];
      return spellings.map((spelling) => [`${spelling.length === 1 ? '-' : '--'}${spelling}`, values] as const);
    }),
  );
}
