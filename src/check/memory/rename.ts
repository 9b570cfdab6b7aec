// Carries a value from one function's symbols and slots over to another's.

import { PRIMITIVES } from '../../mir/types.js';
import type { Facts } from '../bounds/facts.js';
import type { Term } from '../bounds/integers.js';
import { mapEnds, withoutSymbols } from '../initialization/regions.js';
import type { Slot } from '../program/procedure.js';
import { joinClosed, shapeOf } from './join.js';
import {
  elementsOf,
  has,
  HAS_SYMBOL,
  HAS_TARGET,
  membersOf,
  type Reference,
  type Target,
  type Value,
  withTargets,
} from './values.js';

export interface Renaming {
  /** Those of the function that the value goes to. */
  readonly facts: Facts;
  term(term: Term): Term;
  /** Whether the term is a constant, or its symbol has been carried over already. */
  isKnown(term: Term): boolean;
  /** There are none if the slot is unknown memory there. */
  slots(slot: Slot): readonly Slot[];
}

export function rename(value: Value, renaming: Renaming): Value {
  if (!has(value, HAS_SYMBOL | HAS_TARGET)) return value;
  switch (value.kind) {
    case 'term':
      return renaming.term(value);
    case 'maybe':
      return { ...value, value: rename(value.value, renaming) };
    case 'members':
      return membersOf(value.members.map((member) => rename(member, renaming)));
    case 'elements':
      return elementsOf(
        has(value, HAS_TARGET)
          ? value.segments.map(({ end, value: each }) => ({ end, value: rename(each, renaming) }))
          : value.segments,
        // An element at an index that the other function can't name is of no use there.
        value.regions
          .filter((region) =>
            region.every(
              (part) => typeof part === 'number' || renaming.isKnown(part.from) || part.from.symbol !== part.to.symbol,
            ),
          )
          .map((region) => mapEnds(region, (end) => (end.symbol ? renaming.term(end) : end))),
      );
    case 'reference':
      return renameReference(value, renaming);
    default:
      return value;
  }
}

function renameReference(reference: Reference, renaming: Renaming): Value {
  const targets: Target[] = [];
  let { mayBeUnknown } = reference;
  for (const { slot, path, kind } of reference.targets) {
    const slots = renaming.slots(slot);
    const renamed = path.map((each) =>
      typeof each !== 'number' && each.kind === 'term' && each.symbol ? renaming.term(each) : each,
    );
    for (const each of slots) targets.push({ slot: each, path: renamed, kind });
    mayBeUnknown ||= slots.length === 0;
  }
  const { ending, mayBeNull } = reference;
  const renamed = withTargets({ ending, mayBeNull, mayBeUnknown }, targets);
  if (targets.length < 2 || new Set(targets.map(shapeOf)).size === targets.length) return renamed;
  // Several slots became one.
  return targets
    .map((target) => withoutSymbols(withTargets(renamed, [target]), renaming.facts))
    .reduce((a, b) => joinClosed(a, b, PRIMITIVES.void));
}
