// Finds a place of a wanted type among the storage on offer.

import type { Value } from '../../mir/builder/api.js';
import { type ArrayType, isUnsigned, type Type } from '../../mir/types.js';
import type { Context, Root } from './context.js';
import { expression } from './expressions.js';
import { UNSIGNED_TYPES } from './type-pool.js';

export function someRoot(context: Context, suits: (root: Root) => boolean): Root | undefined {
  const { locals, program, choices } = context;
  // A very long function would otherwise take time quadratic in its length.
  const roots = [...program.globals, ...locals.slice(-30)].filter(suits);
  return roots.length > 0 ? choices.pick(roots) : undefined;
}

export function rootWith(context: Context, type: Type, suits: (root: Root) => boolean): Root | undefined {
  return someRoot(context, (root) => suits(root) && context.types.partsOf(root.type).has(type));
}

/** Walks from the root down to one of its parts of that type. */
export function placeIn(context: Context, root: Root, wanted: Type, depth = 1): Value {
  const { code, choices, types } = context;
  let place = root.place(code);
  for (let { type } = root; type !== wanted; type = context.typeOf(place)) {
    if (type.kind === 'class') {
      const members = [...type.members.values()].filter((member) => types.partsOf(member.type).has(wanted));
      place = code.dot(place, choices.pick(members).name);
    } else {
      place = type.kind === 'array' ? code.index(place, indexInto(context, type, depth)) : code.dereference(place);
    }
  }
  const takesDetour = context.features.pointers && choices.chance(0.04);
  return takesDetour ? code.dereference(code.addressOf(place, choices.pick(['pointer', 'reference']))) : place;
}

/** A writable place of a plain type that outlives the rank. A new global will do if there is no other. */
export function plainPlace(context: Context, type: Type, rank: number, depth = 1): Value {
  const root = rootWith(context, type, (each) => each.isWritable && each.rank <= rank);
  return placeIn(context, root ?? context.program.addGlobal(type), type, depth);
}

export function someUnsigned({ choices, types }: Context): Type {
  return choices.pick(choices.chance(0.7) ? types.numbers.filter(isUnsigned) : UNSIGNED_TYPES);
}

export function indexInto(context: Context, { length }: Pick<ArrayType, 'length'>, depth: number): Value {
  const { code, choices } = context;
  const type = someUnsigned(context);
  if (depth <= 0 || choices.chance(0.45)) return code.literal(type.name, choices.between(0, length - 1));
  const value = expression(context, type, depth - 1);
  return choices.chance(0.7)
    ? code.apply('modulo', value, code.literal(type.name, length))
    : code.apply('bitwise-and', value, code.literal(type.name, length - 1));
}
