// Splits a small class or array into the scalars that a copy of it moves one by one.

import { scalarOf, SIZE_OF } from './operands.js';
import type { Scalar } from './program.js';
import type { Type } from '../mir/types.js';

/** A longer copy or clear uses the bulk instructions, which V8 turns into calls of C. */
export const LONGEST_UNROLLED = 128;
const MOST_MEMBERS = 12;
const WIDEST_FIRST = ['u64', 'u32', 'u16', 'u8'] as const;

export interface Part {
  readonly offset: number;
  readonly type: Scalar;
}

/**
 * They cover every byte, padding too. They follow the members where those are few, because a load stalls behind
 * stores of another width, and so that a part can live in a local. A large type has none.
 */
export function partsOf(type: Type): Part[] {
  if (type.size > LONGEST_UNROLLED) return [];
  const members = scalarsIn(type, 0);
  if (members.length > MOST_MEMBERS) return bytesBetween(0, type.size);
  const ends = [0, ...members.map(({ offset, type: scalar }) => offset + SIZE_OF[scalar])];
  return [...members, ...ends.flatMap((end, index) => bytesBetween(end, members.at(index)?.offset ?? type.size))];
}

function scalarsIn(type: Type, offset: number): Part[] {
  if (type.size === 0) return [];
  if (type.kind === 'class')
    return [...type.members.values()].flatMap((member) => scalarsIn(member.type, offset + member.offset));
  if (type.kind !== 'array') return [{ offset, type: scalarOf(type) }];
  return Array.from({ length: type.length }, (_, index) =>
    scalarsIn(type.element, offset + index * type.element.size),
  ).flat();
}

export function bytesBetween(start: number, end: number): Part[] {
  const parts: Part[] = [];
  let offset = start;
  for (const type of WIDEST_FIRST)
    for (; offset + SIZE_OF[type] <= end; offset += SIZE_OF[type]) parts.push({ offset, type });
  return parts;
}
