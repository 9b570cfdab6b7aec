// The proof that a scalar is set before it is read.

import type { State } from '../memory/state.js';
import { anyOf, type Reference, type Value } from '../memory/values.js';
import type { Slot, Step } from '../program/procedure.js';
import type { Frame } from '../run/frame.js';

/**
 * Notes a doubt if the scalar may be unset, and gives what it is if it isn't. `isOnly` says that the read can be of no
 * other place.
 */
export function checkSet(
  frame: Frame,
  state: State,
  step: Step,
  scalar: Value,
  slot: Slot | undefined,
  isOnly: boolean,
): Value {
  if (scalar.kind !== 'unset' && scalar.kind !== 'maybe') return scalar;
  const isCertain = isOnly && scalar.kind === 'unset' && !mayBeCarried(step);
  const skippedAt = scalar.kind === 'maybe' ? scalar.skippedAt : (state.parting ?? state.turn);
  frame.observations.push({ seen: 'unset', step, isCertain, slot, skippedAt });
  return scalar.kind === 'maybe' ? scalar.value : anyOf(step.type);
}

/** The VM lets a byte that is only copied be unset, if it is read through a pointer or a reference. */
export function mayBeCarried({ type, slot }: Step): boolean {
  return type.size === 1 && slot === undefined;
}

/** A global reference is zero until it is set. Copying it does no harm, so the doubt is where it is followed. */
export function checkNotNull(frame: Frame, state: State, step: Step, place: Reference): void {
  if (!place.mayBeNull) return;
  frame.observations.push({
    seen: 'null',
    step,
    isCertain: mustFault(step, place),
    skippedAt: state.parting ?? state.turn,
  });
}

/** Whether the place is null or has ended on every path, and the step touches at least a byte of it. */
export function mustFault(step: Step, { targets, mayBeUnknown }: Reference): boolean {
  return targets.length === 0 && !mayBeUnknown && step.type.size > 0 && step.members?.length !== 0;
}
