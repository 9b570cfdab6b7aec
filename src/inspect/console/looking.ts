// The commands that show the stopped program.

import { decodeText } from '../../mir/bytes.js';
import { plural } from '../../mir/wording.js';
import type { Radix, Scope } from '../debug/data.js';
import { parseExpression } from '../debug/expression.js';
import { Refusal } from '../debug/refusal.js';
import { historyLines, showLine, showText } from '../wording.js';
import { type DebugConsole, showPoint } from './console.js';

const LINES_LISTED = 10;

const WHEN_EMPTY: Readonly<Record<Scope, string>> = {
  locals: 'No variables are in scope.',
  arguments: 'No arguments are in scope.',
  members: 'This function has no object with members.',
  globals: 'The program has no globals.',
  temporaries: 'This block has assigned no temporary yet.',
};

export function print({ session, selected, screen }: DebugConsole, expression: string, radix?: Radix): void {
  const { id, name, type, text } = session.evaluate(expression, selected, { radix, atLength: true });
  screen.say(`${name}: ${type} = ${text}`);
  for (const line of historyLines(session.history(id))) screen.say(`  ${line}`);
}

export function display(view: DebugConsole, expression: string, radix?: Radix): void {
  if (expression === '') return view.displays.forEach((each) => view.showDisplay(each));
  parseExpression(expression);
  const added = { number: ++view.displaysMade, expression, radix };
  view.displays.push(added);
  const problem = view.showDisplay(added);
  if (problem) view.screen.say(`${added.number}: ${showText(`${expression} has no value yet: ${problem}`)}`);
}

export function undisplay(view: DebugConsole, number: number | undefined): void {
  const kept = view.displays.filter((each) => number !== undefined && each.number !== number);
  if (number !== undefined && kept.length === view.displays.length) throw new Refusal(`there is no display ${number}`);
  view.displays = kept;
}

export function showDisplays({ displays, screen }: DebugConsole): void {
  if (displays.length === 0) screen.say('Nothing is displayed.');
  for (const { number, expression } of displays) screen.say(`${number}: ${showText(expression)}`);
}

export function showVariables({ session, selected, screen }: DebugConsole, scope: Scope): void {
  const values = session.variables(scope, selected);
  // In source, a method names its object's members as it names its variables.
  const members = scope === 'locals' && session.frame(selected).hasSource ? session.variables('members', selected) : [];
  if (values.length + members.length === 0) screen.say(WHEN_EMPTY[scope]);
  for (const { name, type, text } of values) screen.say(`${name}: ${type} = ${text}`);
  for (const { name, type, text } of members) screen.say(`${name}: ${type} = ${text}  (member)`);
}

export function showPoints({ session, screen }: DebugConsole): void {
  const points = session.listPoints();
  if (points.length === 0) screen.say('There are no breakpoints or watchpoints.');
  for (const point of points) screen.say(showPoint(point));
}

/** Without a count, a deep stack leaves out its middle. */
export function backtrace(view: DebugConsole, count: number | undefined): void {
  const { depth } = view.session;
  const [inner, outer] = count === undefined ? [20, 5] : [count, 0];
  showFrame(view, 0);
  for (let number = 1; number < depth; number++) {
    if (number < inner || number >= depth - outer) showFrame(view, number);
    else if (number === inner) view.screen.say(`… ${plural(depth - inner - outer, 'more call')}`);
  }
}

export function selectFrame(view: DebugConsole, number: number): void {
  showFrame(view, number);
  view.selected = number;
  view.listing = undefined;
  view.showCode(view.session.frame(number));
}

function showFrame({ session, screen }: DebugConsole, number: number): void {
  const { heading, location } = session.frame(number);
  screen.say(`#${number} ${heading} at ${showLine(location)}`);
}

export function list(view: DebugConsole, text: string): void {
  const { session, selected, texts, screen } = view;
  const listing = text === '' ? view.listing : undefined;
  const { file, line } = listing ?? session.lineOf(text || undefined, selected);
  const first = listing ? line : Math.max(1, line - LINES_LISTED / 2);
  const lines = texts.lines(file);
  if (lines.length === 0) throw new Refusal(`${file} can't be read`);
  const last = Math.min(first + LINES_LISTED - 1, lines.length - (lines.at(-1) === '' ? 1 : 0));
  if (first > last) throw new Refusal(`${file} has only ${plural(last, 'line')}`);
  const current = session.depth > 0 ? session.frame(selected).location : undefined;
  for (let number = first; number <= last; number++) {
    const arrow = current?.file === file && current.line === number ? '=>' : '  ';
    const shown = showText(decodeText(lines[number - 1]));
    screen.say(`${arrow} ${String(number).padStart(String(last).length)} | ${shown}`.trimEnd());
  }
  view.listing = { file, line: last + 1 };
}
