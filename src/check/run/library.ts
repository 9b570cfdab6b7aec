// Calls of functions that the program doesn't define: the library's, by its table of effects, and unknown ones.

import { wrap } from '../../analysis/ranges.js';
import { type Effects, LIBRARY, type LibraryName } from '../../lower/library.js';
import type { Callee } from '../../lower/program.js';
import { anyWithin } from '../bounds/arithmetic.js';
import { FAR_BELOW } from '../bounds/facts.js';
import { because, type Term } from '../bounds/integers.js';
import { typeAt, writePart } from '../memory/paths.js';
import type { State } from '../memory/state.js';
import { holdsAddresses } from '../memory/types.js';
import { anyOf, EXPOSED, type Reference, type Value, zeroOf } from '../memory/values.js';
import type { Step } from '../program/procedure.js';
import { identified } from './access.js';
import type { Frame } from './frame.js';
import { asRaw, expose, overwrite, wroteUnknown } from './raw.js';

/** Which argument says how many bytes at most the function writes. */
const LENGTHS: Partial<Record<LibraryName, number>> = {
  memset: 2,
  memcpy: 2,
  memmove: 2,
  strncpy: 2,
  read: 2,
  snprintf: 1,
};

/** The characters for which the function can give other than 0. */
const CLASSES: Partial<Record<LibraryName, readonly [first: string, last: string]>> = {
  isdigit: ['0', '9'],
  isalpha: ['A', 'z'],
  isalnum: ['0', 'z'],
  isspace: ['\t', ' '],
};

/** Gives its result, or nothing if it doesn't return. Calling back is left to the caller. */
export function callExternal(frame: Frame, state: State, step: Step, callee: Callee): Value | undefined {
  const args = step.operands.slice(1);
  if (callee.kind !== 'library') {
    for (const argument of args) expose(frame, state, frame.valueOf(state, argument));
    wroteUnknown(frame, state);
    return identified(state, anyOf(step.type));
  }
  const effects: Effects = LIBRARY[callee.name].effects;
  if (effects.ends) return undefined;
  const pointerAt = (position: number): Reference => frame.referenceOf(state, args[position]);
  for (const position of effects.keeps ?? []) expose(frame, state, pointerAt(position));
  for (const position of effects.copies ? (effects.reads ?? []) : []) {
    for (const { slot } of pointerAt(position).targets) expose(frame, state, frame.contentsOf(state, slot));
  }
  for (const position of effects.writes ?? []) writeThrough(frame, state, callee.name, args, pointerAt(position));
  if (effects.resultInto !== undefined && step.type.kind !== 'void') {
    return asRaw({ ...pointerAt(effects.resultInto), mayBeUnknown: true }, 'anywhere');
  }
  return resultOf(frame, state, step, callee.name) ?? identified(state, anyOf(step.type));
}

function writeThrough(frame: Frame, state: State, name: LibraryName, args: readonly Step[], pointer: Reference): void {
  const lengthAt = LENGTHS[name];
  const length = lengthAt === undefined ? undefined : state.facts.boundsOf(frame.termOf(state, args[lengthAt]));
  for (const { slot, path, kind } of pointer.targets) {
    const { type, isSummary, isForeign } = frame.context.infoOf(slot);
    const contents = frame.contentsOf(state, slot);
    // The members that lead to the array, if it points to an element: the write may go on through the rest of that.
    const firstIndex = path.findIndex((selector) => typeof selector !== 'number');
    const members = firstIndex < 0 ? path : path.slice(0, firstIndex);
    const part = typeAt(type, members);
    const isAtStart = path
      .slice(members.length)
      .every((each) => each === 0 || (typeof each !== 'number' && state.facts.valueOf(each) === 0n));
    const fits =
      length !== undefined && length.low >= 0n && length.high <= (isAtStart ? part : typeAt(type, path)).size;
    if (!fits || kind === 'anywhere' || contents === EXPOSED || isSummary || isForeign || holdsAddresses(part)) {
      overwrite(frame, state, slot);
      continue;
    }
    const isOnly = pointer.targets.length === 1 && !pointer.mayBeUnknown;
    const clears =
      name === 'memset' &&
      isOnly &&
      length.low === BigInt(part.size) &&
      state.facts.valueOf(frame.termOf(state, args[1])) === 0n;
    state.set(slot, writePart(contents, type, members, clears ? zeroOf(part) : anyOf(part), true, state.facts));
    frame.context.noteWrite(slot, members);
  }
  if (pointer.mayBeUnknown) wroteUnknown(frame, state);
}

/** What is known of an integer result. A program may declare it with any integer type. */
function resultOf(frame: Frame, state: State, step: Step, name: LibraryName): Term | undefined {
  const { type, operands } = step;
  const { facts } = state;
  if (type.kind !== 'integer') return undefined;
  if (name === 'getchar') return anyWithin(facts, because(wrap({ low: -1n, high: 255n }, type), step));
  if (name === 'read' && type.signed && type.size >= 4) {
    const length = frame.termOf(state, operands[3]);
    const { low, high } = facts.boundsOf(length);
    if (low < 0n || high >= 1n << 31n) return undefined;
    const count = anyWithin(facts, because({ low: -1n, high }, step));
    facts.relate(count, length, { low: FAR_BELOW, high: 0n });
    return count;
  }
  const characters = CLASSES[name];
  if (characters === undefined || operands[1].type.size > 4 || type.size < 4) return undefined;
  const [low, high] = characters.map((character) => BigInt(character.charCodeAt(0)));
  const definition = {
    kind: 'class',
    a: frame.termOf(state, operands[1]),
    bounds: because({ low, high }, step),
  } as const;
  return anyWithin(facts, because({ low: 0n, high: 0x7fff_ffffn }, step), definition);
}

/** Whether the callee may call the functions that it is given. */
export function callsBack(callee: Callee): boolean {
  return callee.kind !== 'library' || LIBRARY[callee.name].effects.callsBack === true;
}
