// The debugger's commands, as one table.

import { brief, nearest } from '../../mir/wording.js';
import { NotRunning, Refusal } from '../debug/refusal.js';
import type { Radix } from '../debug/data.js';
import { type DebugConsole, showPoint } from './console.js';
import {
  backtrace,
  display,
  list,
  print,
  selectFrame,
  showDisplays,
  showPoints,
  showVariables,
  undisplay,
} from './looking.js';

type Action = (view: DebugConsole, argument: string, radix?: Radix) => void;

interface Command {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** What follows the name. It is in brackets if it can be left out. */
  readonly takes?: string;
  readonly takesFormat?: true;
  readonly summary: string;
  readonly details?: readonly string[];
  readonly act: Action;
}

const LOCATIONS = [
  'A location is a function (push, free), a line (52, list.g:52) or, in MIR, a block (BB3, push:BB3).',
];
const EXPRESSIONS = [
  "An expression is Gyoji's, without calls and assignments: node->next, a[i] + 1, n > 3 && !done, cast(f64, n).",
  'It names variables, members and globals and, in MIR, temporaries (_4). *p@4 is four elements from p on.',
];
const FORMATS = ['After the name, /x shows integers in hexadecimal, /o in octal, /t in binary and /d in decimal.'];
const RADIXES = new Map<string, Radix>(Object.entries({ x: 16, o: 8, t: 2, d: 10 } as const));

const SUBJECTS = new Map<string, (view: DebugConsole) => void>([
  ['locals', (view) => showVariables(view, 'locals')],
  ['args', (view) => showVariables(view, 'arguments')],
  ['members', (view) => showVariables(view, 'members')],
  ['globals', (view) => showVariables(view, 'globals')],
  ['temporaries', (view) => showVariables(view, 'temporaries')],
  ['breakpoints', showPoints],
  ['watchpoints', showPoints],
  ['display', showDisplays],
]);

const BACK = { backward: true } as const;
const BY_OPERATION = { byOperation: true } as const;

function stepping(kind: 'step' | 'next', manner: { backward?: true; byOperation?: true } = {}): Action {
  return (view, text) => view.begin({ kind, count: numberIn(text), ...manner });
}

// prettier-ignore
const COMMANDS: readonly Command[] = [
  { name: 'run', aliases: ['r'], summary: 'Run from the start', act: (view) => view.begin({ kind: 'run' }) },
  { name: 'start', summary: 'Go to the start, and stop before anything runs', act: (view) => view.begin({ kind: 'start' }) },
  { name: 'continue', aliases: ['c'], summary: 'Run to a breakpoint, a watchpoint, a fault or the end', act: (view) => view.begin({ kind: 'continue' }) },
  { name: 'step', aliases: ['s'], takes: '[N]', summary: 'Run one statement (in MIR, one operation), entering a call', act: stepping('step') },
  { name: 'next', aliases: ['n'], takes: '[N]', summary: 'Run one statement, and all of its calls', act: stepping('next') },
  { name: 'stepi', aliases: ['si'], takes: '[N]', summary: 'Run one MIR operation, entering a call', act: stepping('step', BY_OPERATION) },
  { name: 'nexti', aliases: ['ni'], takes: '[N]', summary: 'Run one MIR operation, and all of a call', act: stepping('next', BY_OPERATION) },
  { name: 'until', takes: '[LOCATION]', summary: 'Run to a later line, as out of a loop, or to a location', details: LOCATIONS, act: (view, text) => view.begin({ kind: 'until', location: text || undefined, frame: view.selected }) },
  { name: 'finish', summary: 'Run until the selected call returns', act: (view) => view.begin({ kind: 'finish', frame: view.selected }) },
  { name: 'reverse-continue', aliases: ['rc'], summary: 'Go back to the last breakpoint or watched change', act: (view) => view.begin({ kind: 'continue', ...BACK }) },
  { name: 'reverse-step', aliases: ['rs'], takes: '[N]', summary: 'Go back one statement, entering a call', act: stepping('step', BACK) },
  { name: 'reverse-next', aliases: ['rn'], takes: '[N]', summary: 'Go back one statement, over its calls', act: stepping('next', BACK) },
  { name: 'reverse-stepi', aliases: ['rsi'], takes: '[N]', summary: 'Go back one MIR operation, entering a call', act: stepping('step', { ...BACK, ...BY_OPERATION }) },
  { name: 'reverse-nexti', aliases: ['rni'], takes: '[N]', summary: 'Go back one MIR operation, over a call', act: stepping('next', { ...BACK, ...BY_OPERATION }) },
  { name: 'reverse-finish', summary: 'Go back to where the selected call was made', act: (view) => view.begin({ kind: 'finish', frame: view.selected, ...BACK }) },
  { name: 'break', aliases: ['b'], takes: '[LOCATION] [if CONDITION]', summary: 'Stop at a function or a line', details: [...LOCATIONS, ...EXPRESSIONS], act: (view, text) => setBreakpoint(view, text, false) },
  { name: 'tbreak', takes: '[LOCATION] [if CONDITION]', summary: 'Stop there once', details: LOCATIONS, act: (view, text) => setBreakpoint(view, text, true) },
  { name: 'watch', takes: '[EXPRESSION]', summary: 'Stop when a place changes, is freed or ends', details: [...EXPRESSIONS, 'Without one, it watches the dead memory that a fault is about.'], act: setWatchpoint },
  { name: 'delete', aliases: ['d'], takes: '[N]', summary: 'Remove one breakpoint or watchpoint, or all', act: deletePoints },
  { name: 'print', aliases: ['p'], takes: 'EXPRESSION', takesFormat: true, summary: 'Show a value; print/x, in hexadecimal', details: [...EXPRESSIONS, ...FORMATS], act: print },
  { name: 'display', takes: '[EXPRESSION]', takesFormat: true, summary: 'Show a value at every stop', details: [...EXPRESSIONS, ...FORMATS], act: display },
  { name: 'undisplay', takes: '[N]', summary: 'Remove one display, or all', act: (view, text) => undisplay(view, numberIn(text)) },
  { name: 'info', aliases: ['i'], takes: 'SUBJECT', summary: 'Show locals, args, breakpoints and more', details: [`The subjects are ${[...SUBJECTS.keys()].join(', ')}.`], act: info },
  { name: 'backtrace', aliases: ['bt', 'where'], takes: '[N]', summary: 'Show the calls in progress', act: (view, text) => backtrace(view, numberIn(text)) },
  { name: 'frame', aliases: ['f'], takes: '[N]', summary: 'Select a call by its number', act: (view, text) => selectFrame(view, numberIn(text, 0) ?? view.selected) },
  { name: 'up', aliases: ['u'], takes: '[N]', summary: 'Select the caller', act: (view, text) => selectFrame(view, view.selected + (numberIn(text) ?? 1)) },
  { name: 'down', takes: '[N]', summary: 'Select the callee', act: (view, text) => selectFrame(view, view.selected - (numberIn(text) ?? 1)) },
  { name: 'list', aliases: ['l'], takes: '[LOCATION]', summary: 'Show the file around a location, or more of it', details: LOCATIONS, act: list },
  { name: 'help', aliases: ['h'], takes: '[COMMAND]', summary: 'Describe the commands', act: help },
  { name: 'quit', aliases: ['q', 'exit'], summary: 'Leave the debugger', act: (view) => (view.isOver = true) },
];

export const COMMAND_NAMES: readonly string[] = COMMANDS.map(({ name }) => name);

/** Carries out one line. If that starts a move, the session is moving afterwards. */
export function execute(view: DebugConsole, line: string): void {
  const [word] = line.trim().split(/(?<=.)[\s/]/, 1);
  if (word === '' || word.startsWith('#')) return;
  try {
    const { name, takes, takesFormat, act } = commandFor(word);
    const rest = line.trim().slice(word.length).trim();
    const format = takesFormat ? /^\/(\S*)/.exec(rest) : null;
    const argument = rest.slice(format?.[0].length).trim();
    if (takes === undefined && argument !== '')
      throw new Refusal(`${name} takes nothing, but has '${brief(argument)}'`);
    if (takes?.startsWith('[') === false && argument === '') throw usage(name, takes);
    if (format && !RADIXES.has(format[1]))
      throw new Refusal(`'${brief(format[0])}' is not a format; write /x, /o, /t or /d`);
    act(view, argument, RADIXES.get(format?.[1] ?? ''));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const advice = error instanceof NotRunning ? "; 'run' starts again, and 'reverse-step' goes back" : '';
    view.screen.complain(error.message + advice);
  }
}

/** What an empty line at a terminal does after this command: as in gdb, it steps or lists on. */
export function repetitionOf(line: string): string {
  const [word] = line.trim().split(/\s/, 1);
  const name = COMMANDS.find((each) => each.name === word || each.aliases?.includes(word))?.name ?? '';
  return name === 'list' ? name : /step|next|continue|^until|^up|^down/.test(name) ? line : '';
}

function usage(name: string, takes: string): Refusal {
  return new Refusal(`write ${name} ${takes}; see 'help ${name}'`);
}

function commandFor(word: string): Command {
  const aliased = COMMANDS.find(({ aliases }) => aliases?.includes(word));
  return aliased ?? COMMANDS[COMMAND_NAMES.indexOf(choose(word, COMMAND_NAMES, 'a command'))];
}

/** The name that the word is, or that only it begins. `stepi` must be typed in full, so `ste` is `step`. */
function choose(word: string, names: readonly string[], what: string, listing = 'help'): string {
  const begun = names.filter((name) => name.startsWith(word));
  const matches = names.includes(word) ? [word] : begun.filter((name) => !begun.includes(name.slice(0, -1)));
  if (matches.length === 1) return matches[0];
  if (matches.length > 1) throw new Refusal(`'${word}' could be ${matches.join(' or ')}`);
  const suggestion = nearest(
    word.toLowerCase(),
    names,
    Math.min(word.length - 1, Math.max(2, Math.floor(word.length / 2))),
  );
  const advice = suggestion === undefined ? `'${listing}' lists them` : `did you mean ${suggestion}?`;
  throw new Refusal(`'${brief(word)}' is not ${what}; ${advice}`);
}

function numberIn(text: string, least = 1): number | undefined {
  if (text === '') return undefined;
  if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
  throw new Refusal(`a whole number of at least ${least} is needed, but this is '${brief(text)}'`);
}

function setBreakpoint({ session, selected, screen }: DebugConsole, text: string, isTemporary: boolean): void {
  const keyword = /(?<=^|\s)if(?=[\s(]|$)/.exec(text);
  const location = text.slice(0, keyword?.index).trim() || undefined;
  const condition = keyword ? text.slice(keyword.index + 2).trim() : undefined;
  if (condition === '') throw new Refusal("a condition is missing after 'if'");
  const point = session.addBreakpoint({ location, condition, isTemporary, frame: selected });
  screen.say(showPoint(point) + (point.isReachable ? '' : ', which no path reaches'));
}

function setWatchpoint({ session, selected, screen }: DebugConsole, text: string): void {
  const place = text === '' ? session.stop.deadPlace : session.placeOf(session.evaluate(text, selected).id);
  if (place === undefined) throw usage('watch', 'EXPRESSION');
  screen.say(showPoint(session.addWatchpoint(place.id)));
}

function deletePoints({ session }: DebugConsole, text: string): void {
  const number = numberIn(text);
  const numbers = session.listPoints().map((point) => point.number);
  if (number !== undefined && !numbers.includes(number))
    throw new Refusal(`there is no breakpoint or watchpoint ${number}`);
  session.removePoints(number === undefined ? numbers : [number]);
}

function info(view: DebugConsole, text: string): void {
  SUBJECTS.get(choose(text, [...SUBJECTS.keys()], 'a subject of info', 'help info'))?.(view);
}

function help({ screen }: DebugConsole, text: string): void {
  for (const { name, takes = '', aliases = [], summary, details = [] } of text === '' ? COMMANDS : [commandFor(text)]) {
    screen.say(`${`${name} ${takes}`.padEnd(34)}${aliases.join(', ').padEnd(11)}${summary}`);
    if (text !== '') for (const line of details) screen.say(line);
  }
}
