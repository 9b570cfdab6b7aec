// The commands that show the stopped program.

import { type ByteString, decodeText, printable } from '../../mir/bytes.js';
import { brief, plural } from '../../mir/wording.js';
import { splitPointer } from '../../vm/cells.js';
import type { Machine } from '../../vm/machine.js';
import { AT_LENGTH, BRIEFLY, ValuePrinter } from '../value-printer.js';
import { addressOf, readScalar, type Value, valueOfVariable } from '../values.js';
import { showLine, showName } from '../wording.js';
import { evaluate, hasRun, temporariesOf } from './expressions.js';
import { findLocation } from './locations.js';
import { Refusal } from './refusal.js';
import type { Session } from './session.js';
import type { Frame } from './timeline.js';

const LINES_LISTED = 10;
const LONGEST_LINE = 200;

export function print({ timeline, frame, user }: Session, text: string): void {
  const { machine } = timeline;
  const term = evaluate(text, timeline, frame);
  user.say(`${showName(text)}: ${showName(term.type.name)} = ${new ValuePrinter(machine, AT_LENGTH).value(term)}`);
  for (const line of history(machine, term)) user.say(`  ${line}`);
}

/** The story of the allocation that a pointer leads to, or that a place which can't be read is in. */
function history(machine: Machine, value: Value): string[] {
  const { type, spot } = value;
  const bits = type.kind === 'pointer' || type.kind === 'reference' ? readScalar(machine, value) : undefined;
  const isUnreadable = spot.kind === 'allocation' && typeof addressOf(machine, value) === 'string';
  const handle = typeof bits === 'bigint' ? splitPointer(bits)[0] : isUnreadable ? spot.handle : 0;
  const { state, description, notes } = machine.memory.diagnosis.targetOf(handle);
  if (state === 'null' || state === 'unknown') return [];
  const events = notes.map(({ event, site: id }) => {
    const site = machine.program.sites[id];
    return `${event}${site.function ? ` in ${showName(site.function)}` : ''} at ${showLine(site.file, site.line)}`;
  });
  return [`${isUnreadable ? 'lies in' : 'points into'} ${printable(description)}`, ...events];
}

export function showVariables(session: Session, kind: 'variables' | 'arguments'): void {
  const frame = session.needFrame();
  const { machine } = session.timeline;
  const printer = new ValuePrinter(machine, BRIEFLY);
  const { parameters } = frame.routine.defined.source;
  const variables = [...frame.variables.values()].filter(
    ({ index }) => kind === 'variables' || index < parameters.length,
  );
  if (variables.length === 0) session.user.say(`No ${kind} are in scope.`);
  for (const variable of variables) {
    const value = valueOfVariable(machine, frame, variable);
    if (value)
      session.user.say(`${showName(variable.name)}: ${showName(variable.type.name)} = ${printer.value(value)}`);
  }
}

/** Those that the current block has assigned so far. */
export function showTemporaries(session: Session): void {
  const frame = session.needFrame();
  const printer = new ValuePrinter(session.timeline.machine, BRIEFLY);
  const lines = [...temporariesOf(frame)].flatMap(([name, operation]) => {
    if (operation.block !== frame.operation.block || !hasRun(frame, operation)) return [];
    const { variable, type, isRead } = operation;
    const isGone = variable && !isRead && frame.variables.get(variable.name) !== variable;
    const result = isGone ? '<out of scope>' : printer.result(frame, operation);
    return result === undefined ? [] : `${showName(name)}: ${showName(type.name)} = ${result}`;
  });
  for (const line of lines.length > 0 ? lines : ['This block has assigned no temporary yet.']) session.user.say(line);
}

export function showPoints({ breakpoints, watchpoints, user }: Session): void {
  const points = [...breakpoints, ...watchpoints].sort((a, b) => a.number - b.number);
  if (points.length === 0) user.say('There are no breakpoints or watchpoints.');
  for (const point of points) user.say(point.describe());
}

/** Without a count, a deep stack leaves out its middle. */
export function backtrace(session: Session, count: number | undefined): void {
  session.needFrame();
  const { frames } = session.timeline;
  const [inner, outer] = count === undefined ? [20, 5] : [count, 0];
  const unshown = frames.length - inner - outer;
  frames.toReversed().forEach((frame, number) => {
    if (number < inner || number >= frames.length - outer) session.user.say(frameLine(session, frame, number));
    else if (number === inner) session.user.say(`… ${plural(unshown, 'more call')}`);
  });
}

export function selectFrame(session: Session, number: number): void {
  const { length } = session.timeline.frames;
  session.needFrame();
  if (number < 0 || number >= length) throw new Refusal(`there is no frame ${number}; they go from 0 to ${length - 1}`);
  session.selected = number;
  session.listing = undefined;
  session.user.say(frameLine(session, session.needFrame(), number));
  session.showOperationOf(session.needFrame());
}

function frameLine({ timeline }: Session, frame: Frame, number: number): string {
  const call = new ValuePrinter(timeline.machine, BRIEFLY).call(frame, frame.variables);
  return `#${number} ${call} at ${showLine(frame.routine.defined.site.file, frame.operation.source.line)}`;
}

export function list(session: Session, text: string): void {
  const { file, line: first } = (text === '' ? session.listing : undefined) ?? listingAround(session, text);
  const lines = session.sources
    .lines(file)
    .join('\n')
    .replace(/\n$/, '')
    .split('\n', first + LINES_LISTED - 1);
  if (first > lines.length) throw new Refusal(`${file} has only ${plural(lines.length, 'line')}`);
  const { frame } = session;
  const current = frame?.routine.defined.site.file === file ? frame.operation.source.line : 0;
  for (let line = first; line <= lines.length; line++) {
    const number = String(line).padStart(String(lines.length).length);
    session.user.say(`${line === current ? '=>' : '  '} ${number} | ${showSource(lines[line - 1])}`.trimEnd());
  }
  session.listing = { file, line: lines.length + 1 };
}

function listingAround({ frame, here, timeline }: Session, text: string): { file: string; line: number } {
  const around = (file: string, line: number): { file: string; line: number } => ({
    file,
    line: Math.max(1, line - LINES_LISTED / 2),
  });
  if (text === '') return around(here.site.file, (frame?.operation.source ?? here.site).line);
  const location = findLocation(text, timeline.machine.program, here);
  if (location.kind === 'call') throw new Refusal(`no file defines ${brief(location.name)}`);
  // Any line can be listed, not only one with an operation.
  const typedLine = location.kind === 'operation' ? /(?:^|:)(\d+)$/.exec(text)?.[1] : undefined;
  return around(location.defined.site.file, Number(typedLine ?? location.operation.source.line));
}

function showSource(line: ByteString): string {
  return printable(brief(decodeText(line), LONGEST_LINE).replaceAll('\t', '    ').replace(/\r$/, ''));
}
