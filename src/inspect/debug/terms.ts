// The values that expressions give, and the steps from one to another: members, elements and what pointers lead to.

import { Layouts } from '../../mir/layout.js';
import { isPointerOrReference, isScalar, POINTER_SIZE, type PointerType, type Type } from '../../mir/types.js';
import { brief, plural } from '../../mir/wording.js';
import type { Variable } from '../../verify/verified.js';
import type { Machine } from '../../vm/machine.js';
import { partOf, pointee, readScalar, type Value } from '../values.js';
import type { Scalar } from './arithmetic.js';
import { findNamed } from './names.js';
import { noSuch, Refusal } from './refusal.js';
import type { Timeline } from './timeline.js';

/** A variable of one call. */
export interface Owner {
  /** The call's index in the timeline's frames. */
  readonly index: number;
  readonly entered: number;
  readonly variable: Variable;
}

export interface Term extends Value {
  /** Where it lives, if it is a place. A temporary keeps the value that it read, while its place may change. */
  readonly place?: Value;
  /** The variable that the place is a part of. */
  readonly owner?: Owner;
}

const FARTHEST = 2 ** 31;

export function isInScope({ frames }: Timeline, { index, entered, variable }: Owner): boolean {
  const frame = frames.at(index);
  return frame?.entered === entered && frame.variables.get(variable.name) === variable;
}

export function asPlace(place: Value, owner?: Owner): Term {
  return { type: place.type, spot: place.spot, place, owner };
}

export function asTerm({ type, bits }: Scalar): Term {
  return { type, spot: { kind: 'constant', bits } };
}

/** `role` names the term in a refusal. */
export function read(machine: Machine, term: Term, role = 'value'): Scalar {
  const { type } = term;
  if (!isScalar(type)) throw new Refusal(`${brief(type.name)} is not a number, a bool or a pointer`);
  const bits = readScalar(machine, term);
  if (typeof bits === 'string') throw new Refusal(`the ${role} is ${bits}`);
  return { type, bits: type.kind === 'bool' && bits !== 0n ? 1n : bits };
}

export function pointerTo(target: Type, kind: PointerType['kind'] = 'pointer'): PointerType {
  const name = target.name + (kind === 'pointer' ? '*' : '&');
  return { kind, name, target, size: POINTER_SIZE, align: POINTER_SIZE };
}

export function hasSize(type: Type): boolean {
  return new Layouts().complete(type) === undefined;
}

export function dereference(machine: Machine, term: Term): Term {
  const { type } = term;
  if (!isPointerOrReference(type)) throw new Refusal(`${brief(type.name)} is not a pointer to data`);
  if (!hasSize(type.target)) throw new Refusal(`can't look into ${brief(type.target.name)}, which has no size`);
  return asPlace(pointee(machine, BigInt(read(machine, term, 'pointer').bits), type.target));
}

export function memberOf(machine: Machine, term: Term, name: string): Term {
  const whole = isPointerOrReference(term.type) ? dereference(machine, term) : term;
  const { type } = whole;
  if (type.kind !== 'class') throw new Refusal(`${brief(type.name)} has no members`);
  const member = findNamed(type.members, name);
  if (member === undefined) throw noSuch('member', name, type.members.keys(), ` in ${brief(type.name)}`);
  return within(whole, member.offset, member.type);
}

export function elementOf(machine: Machine, term: Term, index: number): Term {
  const { type } = term;
  if (type.kind === 'array') {
    if (index >= 0 && index < type.length) return within(term, index * type.element.size, type.element);
    throw new Refusal(`index ${index} is outside an array of ${plural(type.length, 'element')}`);
  }
  if (!isPointerOrReference(type)) throw new Refusal(`${brief(type.name)} has no elements`);
  const first = dereference(machine, term);
  const distance = index * first.type.size;
  if (!(Math.abs(distance) < FARTHEST)) throw new Refusal('that index leads outside any allocation');
  return within(first, distance, first.type);
}

/** So many elements, from this one on. */
export function repeated({ place, owner }: Term, length: number): Term {
  if (place?.spot.kind !== 'allocation') throw new Refusal('@ needs something that a pointer leads to, as in *p@4');
  const { type: element, spot } = place;
  const size = length * element.size;
  if (length < 1 || size >= FARTHEST) throw new Refusal(`@ can't show ${plural(length, 'element')}`);
  const name = `${element.name}[${length}]`;
  return asPlace({ type: { kind: 'array', name, element, length, size, align: element.align }, spot }, owner);
}

export function addressOfTerm({ memory }: Machine, { place }: Term, kind?: PointerType['kind']): Term {
  if (place === undefined) throw new Refusal('only a place has an address');
  const { type, spot } = place;
  if (spot.kind !== 'allocation') throw new Refusal('that has no address, since the program never takes it');
  return asTerm({ type: pointerTo(type, kind), bits: memory.pointerTo(spot.handle, spot.offset) });
}

function within(whole: Term, distance: number, type: Type): Term {
  const { place, owner } = whole;
  return { ...partOf(whole, distance, type), place: place && partOf(place, distance, type), owner };
}
