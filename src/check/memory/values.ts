// What the proofs know of a value: a tree with the shape of its type. It never changes, so states share it.

import type { Callee } from '../../lower/program.js';
import type { Type } from '../../mir/types.js';
import { because, constant, type Integer, intervalOf, limitsOf, type Term } from '../bounds/integers.js';
import type { Declaration, Slot, Step } from '../program/procedure.js';
import { byType, isIntegral, memberTypesOf } from './types.js';

export type Value = Integer | Unset | Maybe | Opaque | Exposed | Reference | Functions | Members | Elements;

/** A scalar that no path has set. */
interface Unset {
  readonly kind: 'unset';
}

/** The way that a path took at a branch, or the `return` by which it left a function. */
export interface Turn {
  readonly step: Step;
  readonly edge: number;
}

/** A scalar that is set on some paths only, or in some of the elements that it describes. */
export interface Maybe {
  readonly kind: 'maybe';
  /** If it is set. It has no symbols, since facts about them would have to hold on the other paths too. */
  readonly value: Value;
  /** Where a path that doesn't set it went its own way. */
  readonly skippedAt: Turn | undefined;
}

/** A float. */
interface Opaque {
  readonly kind: 'opaque';
}

/** A whole variable that code out of the proofs' sight has the address of. It counts as set, to anything. */
interface Exposed {
  readonly kind: 'exposed';
}

/** A member's position in its class, or an element's index. */
export type Selector = number | Integer;

export interface Target {
  readonly slot: Slot;
  readonly path: readonly Selector[];
  /** A raw pointer starts at its path, but may have been moved or cast, after which it is anywhere in the slot. */
  readonly kind: 'reference' | 'pointer' | 'anywhere';
}

/** How a reference lost its variable. */
export interface Ending {
  readonly variable: Declaration;
  readonly at: Step;
  /** The `return` by which the reference left the variable's function. */
  readonly escapedAt: Step | undefined;
}

/** A reference, a pointer or a place. It is one of the things that it lists. */
export interface Reference {
  readonly kind: 'reference';
  readonly targets: readonly Target[];
  readonly ending: Ending | undefined;
  /** The zero that a global reference starts as. */
  readonly mayBeNull: boolean;
  /** Memory that no slot describes: the heap, a string, an exposed variable. */
  readonly mayBeUnknown: boolean;
}

export interface Functions {
  readonly kind: 'functions';
  /** They go by name, since one may be from before an edit. Missing if it can be any function whose address is taken. */
  readonly callees: readonly Callee[] | undefined;
}

export interface Members {
  readonly kind: 'members';
  readonly members: readonly Value[];
  readonly traits: number;
}

/** The elements from the end of the segment before it up to `end`. Its value has no symbols, and describes each. */
export interface Segment {
  readonly end: number;
  readonly value: Value;
}

/** The indexes from `from` up to but not including `to`. */
export interface Slice {
  readonly from: Term;
  readonly to: Term;
}

/** Parts of a value that are all set: a path that takes a slice of each array on its way. */
export type Region = readonly (number | Slice)[];

/** A scalar in an array that was just written or tested, with its identity. */
export interface Recent {
  readonly path: readonly Selector[];
  readonly value: Value;
}

/** The segments describe the whole array. The regions and the recent scalars say more, and can be dropped at will. */
export interface Elements {
  readonly kind: 'elements';
  readonly segments: readonly Segment[];
  readonly regions: readonly Region[];
  readonly recent: readonly Recent[];
  readonly traits: number;
}

// What a value has somewhere in it, so that a walk can skip the rest.
export const HAS_UNSET = 1;
export const HAS_SYMBOL = 2;
export const HAS_TARGET = 4;
export const HAS_ENDING = 8;
export const HAS_NULL = 16;

export function traitsOf(value: Value): number {
  switch (value.kind) {
    case 'term':
      return value.symbol ? HAS_SYMBOL : 0;
    case 'unset':
      return HAS_UNSET;
    case 'maybe':
      return HAS_UNSET | traitsOf(value.value);
    case 'reference': {
      let traits = (value.ending ? HAS_ENDING : 0) | (value.mayBeNull ? HAS_NULL : 0);
      for (const { path } of value.targets) {
        traits |= HAS_TARGET;
        for (const selector of path) if (typeof selector !== 'number') traits |= traitsOf(selector);
      }
      return traits;
    }
    case 'members':
    case 'elements':
      return value.traits;
    default:
      return 0;
  }
}

export function has(value: Value, traits: number): boolean {
  return (traitsOf(value) & traits) !== 0;
}

export function isInteger(value: Value): value is Integer {
  return value.kind === 'term' || value.kind === 'interval';
}

const NONE: readonly never[] = [];

export const UNSET: Value = { kind: 'unset' };
export const OPAQUE: Value = { kind: 'opaque' };
export const EXPOSED: Value = { kind: 'exposed' };
export const NOWHERE: Reference = {
  kind: 'reference',
  targets: NONE,
  ending: undefined,
  mayBeNull: false,
  mayBeUnknown: false,
};
export const UNKNOWN: Reference = { ...NOWHERE, mayBeUnknown: true };
export const NO_FUNCTION: Functions = { kind: 'functions', callees: NONE };

export function withTargets(
  { ending, mayBeNull, mayBeUnknown }: Omit<Reference, 'kind' | 'targets'>,
  targets: readonly Target[],
): Reference {
  return { kind: 'reference', targets, ending, mayBeNull, mayBeUnknown };
}

export function referenceTo(slot: Slot): Reference {
  return withTargets(NOWHERE, [{ slot, path: NONE, kind: 'reference' }]);
}

export function membersOf(members: readonly Value[]): Members {
  let traits = 0;
  for (const member of members) traits |= traitsOf(member);
  return { kind: 'members', members, traits };
}

export function elementsOf(
  segments: readonly Segment[],
  regions: readonly Region[] = NONE,
  recent: readonly Recent[] = NONE,
): Elements {
  let traits = 0;
  for (const { value } of segments) traits |= traitsOf(value);
  if (!(traits & HAS_UNSET)) regions = NONE;
  if (regions.length > 0 || recent.length > 0) traits |= HAS_SYMBOL;
  return { kind: 'elements', segments, regions, recent, traits };
}

function filledWith(scalar: (type: Type) => Value): (type: Type) => Value {
  const filled: (type: Type) => Value = byType((type) => {
    if (type.kind === 'class') return membersOf(memberTypesOf(type).map((member) => filled(member)));
    return type.kind === 'array' ? elementsOf([{ end: type.length, value: filled(type.element) }]) : scalar(type);
  });
  return filled;
}

/** A new variable. */
export const unsetOf = filledWith(() => UNSET);

/** Any value that is set. */
export const anyOf = filledWith((type) => {
  if (isIntegral(type)) return intervalOf(because(limitsOf(type), undefined));
  if (type.kind === 'function') return { kind: 'functions', callees: undefined };
  return type.kind === 'pointer' || type.kind === 'reference' ? UNKNOWN : OPAQUE;
});

/** A new global. */
export const zeroOf = filledWith((type) => {
  if (isIntegral(type)) return constant(0n);
  if (type.kind === 'function') return NO_FUNCTION;
  return type.kind === 'reference' ? { ...NOWHERE, mayBeNull: true } : anyOf(type);
});

/** Changes the scalars in the parts that have one of these traits. It is the same value if none changes. */
export function mapScalars(value: Value, traits: number, change: (scalar: Value) => Value): Value {
  if (!has(value, traits)) return value;
  if (value.kind === 'members') {
    const members = value.members.map((member) => mapScalars(member, traits, change));
    return members.every((member, at) => member === value.members[at]) ? value : membersOf(members);
  }
  if (value.kind !== 'elements') return change(value);
  const segments = value.segments.map(({ end, value: each }) => ({ end, value: mapScalars(each, traits, change) }));
  return segments.every((each, at) => each.value === value.segments[at].value)
    ? value
    : elementsOf(segments, value.regions);
}

/** The same for the references in it, also those that may be unset. */
export function mapReferences(value: Value, traits: number, change: (reference: Reference) => Reference): Value {
  return mapScalars(value, traits, (scalar) => {
    const inner = scalar.kind === 'maybe' ? scalar.value : scalar;
    const changed = inner.kind === 'reference' ? change(inner) : inner;
    if (changed === inner) return scalar;
    return scalar.kind === 'maybe' ? { ...scalar, value: changed } : changed;
  });
}

export function forEachTarget(value: Value, visit: (target: Target) => void): void {
  if (!has(value, HAS_TARGET)) return;
  if (value.kind === 'reference') value.targets.forEach(visit);
  else if (value.kind === 'maybe') forEachTarget(value.value, visit);
  else if (value.kind === 'members') for (const member of value.members) forEachTarget(member, visit);
  else if (value.kind === 'elements') for (const segment of value.segments) forEachTarget(segment.value, visit);
}
