// The few types that one program computes with. Few types mean that its variables often meet.

import type { ModuleDraft } from '../../mir/builder/module-builder.js';
import { Layouts } from '../../mir/layout.js';
import type { TypeName } from '../../mir/module.js';
import { type FloatType, type IntegerType, isNumeric, isSigned, PRIMITIVES, type Type } from '../../mir/types.js';
import type { Choices } from './choices.js';
import type { Features } from './features.js';

export const NUMERIC_TYPES = Object.values<Type>(PRIMITIVES).filter(isNumeric);
export const INTEGER_TYPES = NUMERIC_TYPES.filter((type) => type.kind === 'integer');
export const UNSIGNED_TYPES = INTEGER_TYPES.filter(({ signed }) => !signed);

export function widenableTo(type: Type): Type[] {
  return NUMERIC_TYPES.filter(
    (each) => each.kind === type.kind && isSigned(each) === isSigned(type) && each.size <= type.size,
  );
}

const LARGEST_TYPE = 400;
const MEMBER_NAMES = ['a', 'b', 'constructor', '__proto__', 'e'];

export class TypePool {
  readonly numbers: (IntegerType | FloatType)[];
  readonly all: Type[];
  private readonly layouts = new Layouts();
  private readonly parts = new Map<Type, ReadonlySet<Type>>();

  constructor(
    private readonly choices: Choices,
    private readonly draft: ModuleDraft,
    private readonly features: Features,
  ) {
    this.numbers = [choices.pick(UNSIGNED_TYPES), ...choices.several(1, 3, () => choices.pick(NUMERIC_TYPES))];
    this.all = [...this.numbers, PRIMITIVES.bool];
    if (features.enums) {
      draft.enum('Colour');
      this.add('Colour');
    }
    for (let rounds = choices.between(1, 2); rounds > 0; rounds--) {
      this.addAggregates();
      if (!features.pointers) continue;
      const target = this.somePlain();
      this.add(target.name + choices.pick(['*', '*', '&']));
    }
  }

  named(name: TypeName): Type {
    const type = this.draft.declarations.resolve(name);
    this.layouts.complete(type);
    return type;
  }

  add(name: TypeName): Type {
    const type = this.named(name);
    if (type.size <= LARGEST_TYPE) this.all.push(type);
    return type;
  }

  /** A class and an array, made of the types so far. */
  addAggregates(part = (): Type => this.some()): void {
    const { choices, features } = this;
    if (features.classes && choices.chance(0.8)) {
      const name = `Class${this.all.length}_${choices.between(0, 1e6)}`;
      const count = choices.chance(0.07) ? 0 : choices.between(1, 4);
      this.draft.class(
        name,
        MEMBER_NAMES.slice(0, count).map((member) => [member, part().name]),
      );
      this.add(name);
    }
    if (features.arrays && choices.chance(0.8))
      this.add(`${part().name}[${choices.pick([1, 2, 2, 3, 3, 4, 5, 9, 40])}]`);
  }

  some(): Type {
    return this.choices.pick(this.all);
  }

  /** One that can be pointed at: it has some bytes, and none of them is part of a pointer. */
  somePlain(): Type {
    return this.choices.pick(this.all.filter((type) => type.size > 0 && this.isPlain(type)));
  }

  /** All zeros are a usable value of a plain type, and it can't dangle. */
  isPlain(type: Type): boolean {
    for (const part of this.partsOf(type)) if ('target' in part || part.kind === 'function') return false;
    return true;
  }

  /** The type itself, and whatever `dot`, `array-index` and `dereference` can reach from it. */
  partsOf(type: Type): ReadonlySet<Type> {
    let parts = this.parts.get(type);
    if (parts === undefined) {
      parts = new Set([type, ...childrenOf(type).flatMap((child) => [...this.partsOf(child)])]);
      this.parts.set(type, parts);
    }
    return parts;
  }
}

function childrenOf(type: Type): Type[] {
  if (type.kind === 'class') return Array.from(type.members.values(), (member) => member.type);
  return type.kind === 'array' ? [type.element] : 'target' in type ? [type.target] : [];
}
