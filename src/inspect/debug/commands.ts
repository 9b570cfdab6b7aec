// The debugger's commands, as one table, and the loop that reads them.

import { brief, nearest } from '../../mir/wording.js';
import { BRIEFLY, ValuePrinter } from '../value-printer.js';
import { evaluate } from './expressions.js';
import { findLocation } from './locations.js';
import { backtrace, list, print, selectFrame, showPoints, showTemporaries, showVariables } from './looking.js';
import { Breakpoint, Watchpoint } from './points.js';
import { Refusal } from './refusal.js';
import type { Session } from './session.js';
import type { Script } from './timeline.js';

type Command = {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** What follows the name. It is in brackets if it can be left out. */
  readonly takes?: string;
  readonly summary: string;
  readonly details?: readonly string[];
} & (
  | { readonly move: (session: Session, argument: string) => Script }
  | { readonly act: (session: Session, argument: string) => void }
);

const LOCATIONS = ['A location is a function (push, free), a block (BB3, push:BB3) or a line (52, list.mir:52).'];
const EXPRESSIONS = [
  'An expression is a variable, a global or a temporary (_4), with any of these:',
  '  a.member  p->member  a[2]  a[i]  *p  &a  (…)  *p@4, which is four elements from p on',
];

const SUBJECTS = new Map<string, (session: Session) => void>([
  ['locals', (session) => showVariables(session, 'variables')],
  ['args', (session) => showVariables(session, 'arguments')],
  ['temporaries', showTemporaries],
  ['breakpoints', showPoints],
  ['watchpoints', showPoints],
]);

const never = (): boolean => false;

// prettier-ignore
const COMMANDS: readonly Command[] = [
  { name: 'run', aliases: ['r'], summary: 'Run from the start', move: run },
  { name: 'start', summary: 'Go to the start, and stop before the first operation', move: start },
  { name: 'continue', aliases: ['c'], summary: 'Run to a breakpoint, a watchpoint, a fault or the end', move: (session) => session.forward(never) },
  { name: 'step', aliases: ['s'], takes: '[N]', summary: 'Run one operation, entering a call', move: step },
  { name: 'next', aliases: ['n'], takes: '[N]', summary: 'Run one operation, and all of a call', move: next },
  { name: 'finish', summary: 'Run until the selected call returns', move: finish },
  { name: 'reverse-continue', aliases: ['rc'], summary: 'Go back to the last breakpoint or watched change', move: (session) => session.backward(never) },
  { name: 'reverse-step', aliases: ['rs'], takes: '[N]', summary: 'Go back one operation, entering a call', move: reverseStep },
  { name: 'reverse-next', aliases: ['rn'], summary: 'Go back one operation, over a call', move: reverseNext },
  { name: 'reverse-finish', summary: 'Go back to where the selected call was made', move: reverseFinish },
  { name: 'break', aliases: ['b'], takes: '[LOCATION]', summary: 'Stop at a function, a block or a line', details: LOCATIONS, act: setBreakpoint },
  { name: 'watch', takes: 'EXPRESSION', summary: 'Stop when a place changes, is freed or ends', details: EXPRESSIONS, act: setWatchpoint },
  { name: 'delete', aliases: ['d'], takes: '[N]', summary: 'Remove one breakpoint or watchpoint, or all', act: deletePoints },
  { name: 'print', aliases: ['p'], takes: 'EXPRESSION', summary: 'Show a value', details: EXPRESSIONS, act: print },
  { name: 'info', aliases: ['i'], takes: 'SUBJECT', summary: `Show ${[...SUBJECTS.keys()].join(', ')}`, act: info },
  { name: 'backtrace', aliases: ['bt', 'where'], takes: '[N]', summary: 'Show the calls in progress', act: (session, text) => backtrace(session, numberIn(text)) },
  { name: 'frame', aliases: ['f'], takes: '[N]', summary: 'Select a call by its number', act: (session, text) => selectFrame(session, numberIn(text, 0) ?? session.selected) },
  { name: 'up', takes: '[N]', summary: 'Select the caller', act: (session, text) => selectFrame(session, session.selected + (numberIn(text) ?? 1)) },
  { name: 'down', takes: '[N]', summary: 'Select the callee', act: (session, text) => selectFrame(session, session.selected - (numberIn(text) ?? 1)) },
  { name: 'list', aliases: ['l'], takes: '[LOCATION]', summary: 'Show the MIR around a location, or more of it', details: LOCATIONS, act: list },
  { name: 'help', aliases: ['h'], takes: '[COMMAND]', summary: 'Describe the commands', act: help },
  { name: 'quit', aliases: ['q', 'exit'], summary: 'Leave the debugger', act: (session) => (session.isOver = true) },
];

export const COMMAND_NAMES: readonly string[] = COMMANDS.map(({ name }) => name);

/** Carries out the user's commands until there are no more. */
export function* converse(session: Session): Script {
  const { user } = session;
  session.showStop([]);
  for (let line = user.ask(); line !== undefined; line = session.isOver ? undefined : user.ask()) {
    const [word] = line.trim().split(/\s/, 1);
    if (word === '' || word.startsWith('#')) continue;
    const argument = line.trim().slice(word.length).trim();
    try {
      const command = commandFor(word);
      const { name, takes } = command;
      if (takes === undefined && argument !== '')
        throw new Refusal(`${name} takes nothing, but has '${brief(argument)}'`);
      if (takes?.startsWith('[') === false && argument === '')
        throw new Refusal(`write ${name} ${takes}; see 'help ${name}'`);
      if ('move' in command) yield* command.move(session, argument);
      else command.act(session, argument);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      user.complain(error.message);
    }
  }
}

/** What an empty line at a terminal does after this command: as in gdb, it steps or lists on. */
export function repetitionOf(line: string): string {
  const [word] = line.trim().split(/\s/, 1);
  const name = COMMANDS.find((each) => each.name === word || each.aliases?.includes(word))?.name ?? '';
  return name === 'list' ? name : /step|next|continue|^up|^down/.test(name) ? line : '';
}

function commandFor(word: string): Command {
  const aliased = COMMANDS.find(({ aliases }) => aliases?.includes(word));
  return aliased ?? COMMANDS[COMMAND_NAMES.indexOf(choose(word, COMMAND_NAMES, 'a command'))];
}

/** The name that the word is, or that only it begins. */
function choose(word: string, names: readonly string[], what: string): string {
  const matches = names.includes(word) ? [word] : names.filter((name) => name.startsWith(word));
  if (matches.length === 1) return matches[0];
  if (matches.length > 1) throw new Refusal(`'${word}' could be ${matches.join(' or ')}`);
  const suggestion = nearest(word.toLowerCase(), names, Math.max(2, Math.floor(word.length / 2)));
  const advice = suggestion === undefined ? "'help' lists them" : `did you mean ${suggestion}?`;
  throw new Refusal(`'${brief(word)}' is not ${what}; ${advice}`);
}

function numberIn(text: string, least = 1): number | undefined {
  if (text === '') return undefined;
  if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
  throw new Refusal(`a whole number of at least ${least} is needed, but this is '${brief(text)}'`);
}

function* start(session: Session): Script {
  yield* session.restart();
  session.showStop([]);
}

function* run(session: Session): Script {
  yield* session.restart();
  const reached = session.reached();
  if (reached.length > 0 || session.timeline.outcome) session.showStop(reached);
  else yield* session.forward(never);
}

function step(session: Session, text: string): Script {
  const goal = session.timeline.step + (numberIn(text) ?? 1);
  return session.forward(() => session.timeline.step === goal);
}

function next(session: Session, text: string): Script {
  const { frames } = session.timeline;
  let [left, depth] = [numberIn(text) ?? 1, frames.length];
  return session.forward(() => {
    if (frames.length > depth) return false;
    depth = frames.length;
    return --left <= 0;
  });
}

function finish(session: Session): Script {
  const { timeline } = session;
  const depth = timeline.frames.indexOf(session.needFrame());
  const caller = depth > 0 ? timeline.frames[depth - 1] : undefined;
  const call = caller?.operation;
  return session.forward(
    () => timeline.frames.length <= depth,
    () => {
      const result = caller && call && new ValuePrinter(timeline.machine, BRIEFLY).result(caller, call);
      return result === undefined ? undefined : `Returned ${result}`;
    },
  );
}

function reverseStep(session: Session, text: string): Script {
  const goal = session.timeline.step - (numberIn(text) ?? 1);
  return session.backward(() => session.timeline.step === goal);
}

function reverseNext(session: Session): Script {
  const { frames } = session.timeline;
  const depth = Math.max(frames.length, 1);
  return session.backward(() => frames.length <= depth);
}

function reverseFinish(session: Session): Script {
  const { entered } = session.needFrame();
  return session.backward(() => session.timeline.step === entered - 1);
}

function setBreakpoint(session: Session, text: string): void {
  const { here, timeline, user } = session;
  const location =
    text === ''
      ? ({ kind: 'operation', defined: here, operation: session.needFrame().operation } as const)
      : findLocation(text, timeline.machine.program, here);
  const point = new Breakpoint(++session.pointsMade, location);
  session.breakpoints.push(point);
  const isDead = location.kind !== 'call' && !location.defined.source.graph.isReachable(location.operation.block);
  user.say(point.describe() + (isDead ? ', which no path reaches' : ''));
}

function setWatchpoint(session: Session, text: string): void {
  const point = new Watchpoint(session.pointsMade + 1, text, evaluate(text, session.timeline, session.frame));
  session.pointsMade++;
  session.watchpoints.push(point);
  session.user.say(point.describe());
}

function deletePoints(session: Session, text: string): void {
  const number = numberIn(text);
  const stays = (point: Breakpoint | Watchpoint): boolean => number !== undefined && point.number !== number;
  if (number !== undefined && [...session.breakpoints, ...session.watchpoints].every(stays)) {
    throw new Refusal(`there is no breakpoint or watchpoint ${number}`);
  }
  session.breakpoints = session.breakpoints.filter(stays);
  session.watchpoints = session.watchpoints.filter(stays);
}

function info(session: Session, text: string): void {
  SUBJECTS.get(choose(text, [...SUBJECTS.keys()], 'a subject of info'))?.(session);
}

function help({ user }: Session, text: string): void {
  for (const { name, takes = '', aliases = [], summary, details = [] } of text === '' ? COMMANDS : [commandFor(text)]) {
    user.say(`${`${name} ${takes}`.padEnd(18)}${aliases.join(', ').padEnd(11)}${summary}`);
    if (text !== '') for (const line of details) user.say(line);
  }
}
