// What raw pointers and unknown memory do to the proofs. No finding is made here; the proofs only stop relying on
// whatever such code may have changed.

import type { Type } from '../../mir/types.js';
import { elementTypeOf, memberTypesOf } from '../memory/types.js';
import type { State } from '../memory/state.js';
import {
  anyOf,
  elementsOf,
  EXPOSED,
  forEachTarget,
  has,
  HAS_UNSET,
  membersOf,
  type Reference,
  type Target,
  type Value,
} from '../memory/values.js';
import type { Slot } from '../program/procedure.js';
import type { Frame } from './frame.js';

/** The reference as a raw pointer that still starts where it did, or as one that was moved, cast or followed. */
export function asRaw(
  { targets, ending, mayBeNull, mayBeUnknown }: Reference,
  kind: 'pointer' | 'anywhere',
): Reference {
  const raw = new Map<Slot, Target>();
  for (const target of targets) {
    const { slot } = target;
    const isExact = kind === 'pointer' && target.kind !== 'anywhere' && !raw.has(slot);
    raw.set(slot, isExact ? { ...target, kind } : { slot, path: [], kind: 'anywhere' });
  }
  return {
    kind: 'reference',
    targets: [...raw.values()],
    ending: undefined,
    mayBeNull: false,
    mayBeUnknown: mayBeUnknown || mayBeNull || ending !== undefined,
  };
}

/** The addresses in the value go where the proofs can't follow them, and so do those in what they point to. */
export function expose(frame: Frame, state: State, value: Value): void {
  const waiting = [value];
  for (let next = waiting.pop(); next !== undefined; next = waiting.pop()) {
    forEachTarget(next, ({ slot }) => {
      const contents = frame.contentsOf(state, slot);
      if (contents === EXPOSED) return;
      waiting.push(contents);
      state.set(slot, EXPOSED);
      frame.context.noteWrite(slot, []);
    });
  }
}

/** Something was written somewhere in the slot, so all of it counts as set, to anything. */
export function overwrite(frame: Frame, state: State, slot: Slot): void {
  expose(frame, state, frame.contentsOf(state, slot));
  const { type, isForeign } = frame.context.infoOf(slot);
  if (isForeign || state.get(slot) === EXPOSED) wroteUnknown(frame, state);
  if (state.get(slot) === EXPOSED) return;
  state.set(slot, anyOf(type));
  frame.context.noteWrite(slot, []);
}

/**
 * Any foreign slot may be the memory that was just written, but for those that are `spared`. A write through a reference
 * changes only scalars of its own type.
 */
export function wroteUnknown(frame: Frame, state: State, spared?: (slot: Slot) => boolean, scalar?: Type): void {
  const { context } = frame;
  context.hasGrown ||= !context.writesUnknown;
  context.writesUnknown = true;
  context.outside.forEach(({ isForeign, type }, at) => {
    const slot = frame.procedure.slots.length + at;
    if (!isForeign || spared?.(slot)) return;
    const before = frame.contentsOf(state, slot);
    state.set(slot, forget(before, type, scalar));
    context.noteWrite(slot, []);
  });
}

function forget(value: Value, type: Type, scalar: Type | undefined): Value {
  const any = anyOf(type);
  if (value === any || value === EXPOSED) return value;
  if (value.kind === 'members') {
    return membersOf(value.members.map((member, at) => forget(member, memberTypesOf(type)[at], scalar)));
  }
  if (value.kind === 'elements') {
    const segments = value.segments.map(({ end, value: each }) => ({
      end,
      value: forget(each, elementTypeOf(type), scalar),
    }));
    return elementsOf(segments, value.regions);
  }
  if (scalar && scalar.name !== type.name) return value;
  if (has(value, HAS_UNSET)) return scalar ? { kind: 'maybe', value: any, skippedAt: undefined } : any;
  return value.kind === 'reference' ? { ...value, mayBeUnknown: true } : any;
}
