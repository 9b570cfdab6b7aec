// The proof that no reference outlives its variable.
//
// When a variable ends, each reference to it is marked. That is no fault yet: the mark goes wherever the reference is
// copied, and vanishes when it is aimed anew. So only a reference that is still live counts, as with Rust's non-lexical
// lifetimes. What a function returns and stores needs no annotation, since its outputs carry the same marks.

import { mustFault } from '../initialization/reads.js';
import type { State } from '../memory/state.js';
import {
  type Ending,
  forEachTarget,
  HAS_ENDING,
  HAS_TARGET,
  mapReferences,
  type Reference,
  type Value,
} from '../memory/values.js';
import type { Slot, Step } from '../program/procedure.js';
import type { Frame } from '../run/frame.js';

export function checkAlive(frame: Frame, step: Step, place: Reference): void {
  const { ending } = place;
  if (ending) frame.observations.push({ seen: 'ended', step, isCertain: mustFault(step, place), ending });
}

export function endVariable(frame: Frame, state: State, slot: Slot, at: Step): void {
  state.set(slot, undefined);
  for (const holder of frame.holders.get(slot) ?? []) {
    const value = state.get(holder);
    if (value)
      state.set(
        holder,
        withEnded(frame, value, (each) => each === slot, at),
      );
  }
}

/** A raw pointer is the VM's to check, so one to a variable that has ended just points to unknown memory. */
function withEnded(frame: Frame, value: Value, hasEnded: (slot: Slot) => boolean, at: Step): Value {
  return mapReferences(value, HAS_TARGET, (reference) => {
    const lost = reference.targets.filter(({ slot }) => hasEnded(slot));
    if (lost.length === 0) return reference;
    const referred = lost.find(({ kind }) => kind === 'reference');
    const variable = referred && frame.context.infoOf(referred.slot).variable;
    return {
      kind: 'reference',
      targets: reference.targets.filter(({ slot }) => !hasEnded(slot)),
      ending: variable ? { variable, at, escapedAt: undefined } : reference.ending,
      mayBeNull: reference.mayBeNull,
      mayBeUnknown: reference.mayBeUnknown || lost.some(({ kind }) => kind !== 'reference'),
    };
  });
}

/** A return ends all of the function's variables. Notes each reference to one that this slot hands to the caller. */
export function checkEscapes(frame: Frame, value: Value, slot: Slot, step: Step): Value {
  const ended = withEnded(frame, value, (each) => !frame.context.isShared(each), step);
  return mapReferences(ended, HAS_ENDING, (reference) => {
    const { ending } = reference;
    if (ending?.at.procedure !== frame.procedure || ending.escapedAt) return reference;
    frame.observations.push({ seen: 'escape', step, isCertain: false, ending, slot });
    return { ...reference, ending: { ...ending, escapedAt: step } };
  });
}

/** Without a `main`, memory of unknown origin is a caller's, so a reference to a variable must not be stored there. */
export function checkStoreOutside(frame: Frame, value: Value, step: Step): void {
  if (frame.analysis.program.main || step.operands[0].isRaw) return;
  forEachTarget(value, ({ slot, kind }) => {
    const { variable } = frame.context.infoOf(slot);
    if (kind !== 'reference' || slot < 0 || variable === undefined) return;
    const ending: Ending = { variable, at: step, escapedAt: undefined };
    frame.observations.push({ seen: 'escape', step, isCertain: false, ending, slot: undefined });
  });
}
