// Words a doubt as a finding: what is known, and the places that make it so.

import { type Finding, type Located, type Related, type SafetyCode, type Span, spanOf } from '../mir/finding.js';
import { isHiddenName, RECEIVER } from '../mir/module.js';
import { type Opcode, OPCODES } from '../mir/opcodes.js';
import { brief, plural } from '../mir/wording.js';
import type { Bounds, Cause } from './bounds/integers.js';
import type { Ending, Turn } from './memory/values.js';
import { lineOf, type Slot, type Step } from './program/procedure.js';
import type { Doubt, IndexSeen } from './run/context.js';
import type { Seen, Trail } from './verdicts.js';

const MOST_CALLERS = 3;

// prettier-ignore
const SIGNS: Partial<Record<Opcode, string>> = {
  add: '+', subtract: '-', multiply: '*', divide: '/', modulo: '%',
  'bitwise-and': '&', 'bitwise-or': '|', 'bitwise-xor': '^', 'bitwise-shift-left': '<<', 'bitwise-shift-right': '>>',
};

export function spanOfStep({ operation, procedure }: Step): Span {
  return spanOf(operation.source, procedure.callee.file);
}

function at(step: Step, message: string): Related {
  return { ...spanOfStep(step), message };
}

/** A context that is kept over an edit may remember a step of the edited function, which has no place in the text. */
function isOutdated({ procedure }: Step, { context }: Trail): boolean {
  return !context.program.has(procedure);
}

/** Says which file too, if it is not that of the finding. */
function lineFrom(here: Step, there: Step): string {
  const { file } = spanOfStep(there);
  return `line ${lineOf(there)}${file === spanOfStep(here).file ? '' : ` of ${file}`}`;
}

/** The step's expression, as source would spell it. */
function spell(step: Step, depth = 6, isNested = false): string {
  const inner = (position: number): string => (depth > 0 ? spell(step.operands[position], depth - 1, true) : '…');
  const { source, constant } = step.operation;
  const operand = (position: number): string => (depth > 0 ? spell(step.operands[position], depth - 1) : '…');
  if (typeof constant === 'bigint') return `${constant}`;
  switch (source.opcode) {
    case 'load':
    case 'symbol':
      return source.name === RECEIVER || !isHiddenName(source.name) ? source.name : '…';
    case 'dereference':
      return `*${operand(0)}`;
    case 'dot': {
      const owner = step.members ? operand(0).replace(/^\*/, '') : RECEIVER;
      return owner === RECEIVER ? source.name : `${owner}.${source.name}`;
    }
    case 'array-index':
      return `${operand(0).replace(/^\*.*/, '($&)')}[${operand(1)}]`;
    case 'function-call':
      return `${operand(0)}(${step.operands.length > 1 ? '…' : ''})`;
    default: {
      const sign = SIGNS[source.opcode];
      if (sign !== undefined) return isNested ? `(${spell(step, depth)})` : `${inner(0)} ${sign} ${inner(1)}`;
      return OPCODES[source.opcode].family === 'conversion' && depth > 0
        ? spell(step.operands[0], depth - 1, isNested)
        : '…';
    }
  }
}

/** The reference that the step's place is reached through. */
function followed(step: Step): string {
  let place = step;
  while (place.opcode !== 'dereference' && place.operands.length > 0) place = place.operands[0];
  const name = place.opcode === 'dereference' ? spell(place.operands[0]) : '…';
  return name === RECEIVER ? "the method's object" : name === '…' ? 'this reference' : brief(name);
}

function callersOf(trail: Trail): Related[] {
  const related: Related[] = [];
  for (let each = trail; each.from && related.length < MOST_CALLERS; each = each.from.trail) {
    const { step, context } = each.from.call;
    related.push(at(step, `${brief(context.procedure.callee.name)} is called here`));
  }
  return related;
}

function findingAt(
  step: Step,
  isError: boolean,
  code: SafetyCode,
  details: Pick<Finding, 'message' | 'label' | 'help'> & { related: Related[] },
): Finding {
  const { message, label, related, help } = details;
  const severity = isError ? 'error' : 'warning';
  return { severity, code, message, ...spanOfStep(step), label, ...(related.length > 0 && { related }), help };
}

/** `bounds` covers every visit, and `stray` is the worst of them. */
export function explainIndex({ what, trail }: Seen<IndexSeen>, bounds: Bounds, isError: boolean): Finding {
  const { step, length } = what;
  const range = bounds.low === bounds.high ? `${bounds.low}` : `between ${bounds.low} and ${bounds.high}`;
  const ends: [bigint, Cause, string][] = [];
  if (what.bounds.low < 0n) ends.push([what.bounds.low, what.bounds.lowCause, 'below']);
  if (what.bounds.high >= length) ends.push([what.bounds.high, what.bounds.highCause, 'above']);
  const reasons = new Set<string>();
  const related: Related[] = [];
  for (const [value, cause, side] of ends) {
    const source = cause === 'caller' ? trail.from?.call.step : cause;
    if (source && isOutdated(source, trail)) continue;
    if (source === undefined || source === step) reasons.add(`no test bounds it from ${side}`);
    if (source === undefined || source === step || (source === step.operands[1] && bounds.low === bounds.high))
      continue;
    const reason = reasonOf(source, cause === 'caller', value);
    if (cause !== 'caller' && !related.some((each) => each.line === lineOf(source)))
      related.push(at(source, reason('here')));
    reasons.add(reason(`at ${lineFrom(step, source)}`));
  }
  const index = spell(step.operands[1]);
  const name = !index.includes('…') ? brief(index) : 'the index';
  const test = `${bounds.low < 0n ? 'at least 0 and ' : ''}less than ${length}`;
  return findingAt(step, isError, 'index-range', {
    message: [`the index is ${range} here, and the array has ${plural(length, 'element')}`, ...reasons].join('; '),
    label: isError ? 'always out of bounds' : 'may be out of bounds',
    related: [...related, ...callersOf(trail)],
    help: isError ? `an index must be ${test}` : `make sure that ${name} is ${test} before this`,
  });
}

function reasonOf(source: Step, isPassed: boolean, value: bigint): (where: string) => string {
  const { family } = OPCODES[source.opcode];
  const literal = source.operation.constant;
  if (isPassed) return (where) => `it gets to ${value} with what the call ${where} passes`;
  if (literal === value) return (where) => `it is set to ${value} ${where}`;
  if (typeof literal === 'bigint') return (where) => `it comes from the ${literal} ${where}`;
  if (family === 'order' || family === 'equality' || family === 'terminator')
    return (where) => `the test ${where} lets it reach ${value}`;
  if (family === 'call') return (where) => `it comes from the call ${where}`;
  if (source.opcode === 'array-index') return (where) => `only its use as an index ${where} bounds it`;
  const mayWrap =
    source.opcode === 'subtract' &&
    source.type.kind === 'integer' &&
    !source.type.signed &&
    value >= 2 ** (8 * source.type.size - 1);
  return (where) =>
    mayWrap
      ? `the subtraction ${where} can wrap below 0`
      : `the ${source.opcode === 'convert' ? 'cast' : 'arithmetic'} ${where} can take it to ${value}`;
}

/** The variable that a slot is, which may be a caller's. */
function declarationOf(slot: Slot | undefined, trail: Trail): { name: string; place: Related } | undefined {
  for (let each: Trail | undefined = trail; each && slot !== undefined; each = each.from?.trail) {
    const { context, from }: Trail = each;
    const { variable } = context.infoOf(slot);
    if (variable) {
      const file = slot < 0 ? context.program.globals[~slot].file : context.procedure.callee.file;
      return isHiddenName(variable.name) ? undefined : { name: variable.name, place: declared(variable, file) };
    }
    slot = context.isShared(slot) ? from?.call.origins[slot - context.procedure.slots.length].at(0) : undefined;
  }
  return undefined;
}

function declared({ name, at: place }: { name: string; at: Located }, file: string): Related {
  return { ...spanOf(place, file), message: `${brief(name)} is declared here` };
}

function callersTurn(trail: Trail): Turn | undefined {
  let { from } = trail;
  for (let depth = 0; from && !from.call.turn && depth < MOST_CALLERS; depth++) from = from.trail.from;
  return from?.call.turn;
}

function skipping(
  { step: here, skippedAt }: Doubt & { seen: 'unset' | 'null' },
  trail: Trail,
  isError: boolean,
): { clause: string; related: Related[] } {
  const turn = skippedAt && !isOutdated(skippedAt.step, trail) ? skippedAt : callersTurn(trail);
  if (isError || turn === undefined || isOutdated(turn.step, trail)) return { clause: '', related: [] };
  const { step, edge } = turn;
  if (step.opcode !== 'jump-conditional') {
    const name = brief(step.procedure.callee.name);
    return {
      clause: `; ${name} can return at ${lineFrom(here, step)} without setting it`,
      related: [at(step, 'this returns without setting it')],
    };
  }
  const answer = edge === 0 ? 'true' : 'false';
  return {
    clause: `; it may stay unset where the test at ${lineFrom(here, step)} is ${answer}`,
    related: [at(step, `a path on which this is ${answer} doesn't set it`)],
  };
}

function storyOf({ variable, at: end, escapedAt }: Ending, here: Step): Related[] {
  const name = brief(variable.name);
  const related = [declared(variable, end.procedure.callee.file)];
  if (end !== here && lineOf(end) !== lineOf(here)) related.push(at(end, `${name} ends here`));
  if (escapedAt && lineOf(escapedAt) !== lineOf(end)) related.push(at(escapedAt, 'the reference outlives this return'));
  return related;
}

export function explainDoubt({ what, trail }: Seen<Doubt>, isError: boolean): Finding {
  const { step } = what;
  switch (what.seen) {
    case 'unset': {
      const name = brief(spell(step));
      const { clause, related } = skipping(what, trail, isError);
      const declaration = declarationOf(what.slot, trail);
      if (declaration) related.unshift(declaration.place);
      const isElement = name.includes('[');
      return findingAt(step, isError, 'uninitialized-use', {
        message: isError
          ? `${name} is read here, but nothing has set it`
          : `${name} may be read here before it is set${clause}`,
        label: isError ? 'not set' : 'may be unset',
        related: [...related, ...callersOf(trail)],
        help: isElement
          ? 'fill the whole array first, or read only the elements that were written'
          : 'give it a value on every path to here, or where it is declared',
      });
    }
    case 'null': {
      const { clause, related } = skipping(what, trail, isError);
      return findingAt(step, isError, 'uninitialized-use', {
        message: `${followed(step)} ${isError ? 'is' : 'may be'} followed here before it is set, since a global reference starts unset${clause}`,
        label: isError ? 'not set' : 'may be unset',
        related: [...related, ...callersOf(trail)],
        help: 'aim it at a variable on every path to here, or where it is declared',
      });
    }
    case 'ended': {
      const name = brief(what.ending.variable.name);
      return findingAt(step, isError, 'dangling-reference', {
        message: `${followed(step)} ${isError ? 'refers' : 'may refer'} to ${name}, which ended at ${lineFrom(step, what.ending.at)}`,
        label: `followed after ${name} has ended`,
        related: [...storyOf(what.ending, step), ...callersOf(trail)],
        help: `declare ${name} where it outlives this use, or aim the reference elsewhere first`,
      });
    }
    case 'escape':
      return explainEscape(what, trail);
  }
}

function explainEscape({ step, ending, slot }: Doubt & { seen: 'escape' }, trail: Trail): Finding {
  const name = brief(ending.variable.name);
  const isResult = slot === step.procedure.resultSlot;
  const holder = isResult ? undefined : declarationOf(slot, trail);
  const where = holder ? brief(holder.name) : "an object of the caller's";
  const what = isResult ? 'returns a reference to' : `leaves ${where} with a reference to`;
  return findingAt(step, false, 'dangling-reference', {
    message: `${brief(step.procedure.callee.name)} ${what} ${name}, which ends with the call`,
    label: `the reference outlives ${name}`,
    related: storyOf(ending, step),
    help: isResult
      ? `return the value, or have the caller pass ${name} by reference`
      : `aim the reference elsewhere before ${name} ends`,
  });
}
