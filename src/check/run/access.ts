// Reads and writes through a place, which may be one of several, with the checks that go with that.

import { isScalar, type Type } from '../../mir/types.js';
import { anyWithin } from '../bounds/arithmetic.js';
import { checkNotNull, checkSet, mayBeCarried } from '../initialization/reads.js';
import { close } from '../initialization/regions.js';
import { checkAlive, checkStoreOutside } from '../lifetimes/lifetimes.js';
import { joinClosed } from '../memory/join.js';
import { readPart, rememberPart, writePart } from '../memory/paths.js';
import type { State } from '../memory/state.js';
import { holdsAddresses } from '../memory/types.js';
import {
  anyOf,
  EXPOSED,
  type Reference,
  type Selector,
  type Target,
  type Value,
  withTargets,
} from '../memory/values.js';
import type { Step } from '../program/procedure.js';
import type { Frame } from './frame.js';
import { expose, overwrite, wroteUnknown } from './raw.js';

export function partOf(place: Reference, selector: Selector): Reference {
  const targets = place.targets.map((target) =>
    target.kind === 'reference' ? { slot: target.slot, path: target.path.concat(selector), kind: target.kind } : target,
  );
  return withTargets(place, targets);
}

/** Whether an access to the place is sure to go to this one object. A path on which it goes to none has faulted. */
function isOneObject(frame: Frame, { targets, mayBeUnknown }: Reference): boolean {
  return targets.length === 1 && !mayBeUnknown && frame.context.infoOf(targets[0].slot).isSummary !== true;
}

/** A scalar with an identity, which tests can then bound. */
export function identified(state: State, value: Value): Value {
  return value.kind === 'interval' ? anyWithin(state.facts, value.bounds) : value;
}

export function read(frame: Frame, state: State, step: Step, place: Reference): Value {
  const { type } = step;
  const { observations } = frame;
  const seenBefore = observations.length;
  checkAlive(frame, step, place);
  checkNotNull(frame, state, step, place);
  const isOne = isOneObject(frame, place);
  let value = place.mayBeUnknown ? anyOf(type) : undefined;
  for (const target of place.targets) {
    const part = readTarget(frame, state, step, target, isOne);
    if (isOne) value = part;
    else value = value ? joinClosed(value, close(part, type, state.facts), type) : close(part, type, state.facts);
  }
  if (observations.length === seenBefore) observations.push(step);
  return identified(state, value ?? anyOf(type));
}

function readTarget(frame: Frame, state: State, step: Step, { slot, path, kind }: Target, isOne: boolean): Value {
  const contents = frame.contentsOf(state, slot);
  if (kind !== 'reference' || contents === EXPOSED) {
    if (holdsAddresses(step.type)) expose(frame, state, contents);
    return anyOf(step.type);
  }
  const { type } = frame.context.infoOf(slot);
  const found = readPart(contents, type, path, state.facts);
  if (!isScalar(step.type)) return found;
  const value = identified(state, checkSet(frame, state, step, found, slot, isOne));
  if (value === found || !isOne) return value;
  // The next read gives the same symbol, and no second doubt: if it was unset, the program has stopped.
  const isInArray = path.some((selector) => typeof selector !== 'number');
  if ((isInArray && !step.isCompared && found.kind === 'interval') || (found.kind !== 'interval' && mayBeCarried(step)))
    return value;
  if (isInArray && value.kind !== 'term') return value;
  state.set(slot, rememberPart(contents, type, path, value));
  if (!isInArray) frame.context.noteWrite(slot, path);
  return value;
}

/** Call it once for each `store`, before its writes. */
export function checkStore(frame: Frame, state: State, step: Step, place: Reference): void {
  const seenBefore = frame.observations.length;
  checkAlive(frame, step, place);
  checkNotNull(frame, state, step, place);
  if (frame.observations.length === seenBefore) frame.observations.push(step);
}

export function write(frame: Frame, state: State, step: Step, place: Reference, value: Value, type: Type): void {
  const isCertain = isOneObject(frame, place);
  const scalar = isScalar(type) && !step.operands[0].isRaw ? type : undefined;
  let goesOutOfSight = place.mayBeUnknown;
  for (const { slot, path, kind } of place.targets) {
    const contents = frame.contentsOf(state, slot);
    goesOutOfSight ||= kind !== 'reference' || contents === EXPOSED;
    if (kind !== 'reference') overwrite(frame, state, slot);
    if (kind !== 'reference' || contents === EXPOSED) continue;
    const info = frame.context.infoOf(slot);
    frame.put(state, slot, writePart(contents, info.type, path, value, isCertain, state.facts), value);
    frame.context.noteWrite(slot, path);
    if (info.isForeign) wroteUnknown(frame, state, (other) => other === slot, scalar);
  }
  if (!goesOutOfSight) return;
  if (place.mayBeUnknown) checkStoreOutside(frame, value, step);
  expose(frame, state, value);
  wroteUnknown(frame, state, undefined, scalar);
}
