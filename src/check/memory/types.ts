// Questions about types that the proofs ask often.

import { isPointerOrReference, type Type } from '../../mir/types.js';

/** Works the answer out once for each type. */
export function byType<Answer>(answer: (type: Type) => Answer): (type: Type) => Answer {
  const known = new WeakMap<Type, Answer>();
  return (type) => {
    let found = known.get(type);
    if (found === undefined) known.set(type, (found = answer(type)));
    return found;
  };
}

export const memberTypesOf = byType((type): readonly Type[] =>
  type.kind === 'class' ? Array.from(type.members.values(), (member) => member.type) : [],
);

export function elementTypeOf(type: Type): Type {
  return type.kind === 'array' ? type.element : type;
}

export const holdsAddresses: (type: Type) => boolean = byType((type) =>
  type.kind === 'array'
    ? holdsAddresses(type.element)
    : isPointerOrReference(type) || memberTypesOf(type).some(holdsAddresses),
);

/** Whether the proofs hold it as an integer. */
export function isIntegral({ kind }: Type): boolean {
  return kind === 'integer' || kind === 'bool' || kind === 'enum';
}
