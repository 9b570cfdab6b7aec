// What the generator knows at a point in the program: the file so far, and what can be named there.

import type { Choices } from '../../generate/choices.js';
import { type Binding, type Expression, type FunctionItem, type Item, itemsOf } from '../tree.js';
import { NUMBERS, type NumberType, type Type, U32 } from '../types.js';
import { type Features, someFeatures } from './features.js';

export class Draft {
  readonly features: Features;
  readonly numbers: readonly NumberType[];
  /** The types that a variable, a member or a result may have. It grows as types are defined. */
  readonly types: Type[];
  readonly items: Item[] = [];
  /** The functions whose first argument counts down to the end of their recursion. */
  readonly recursive = new Set<FunctionItem>();
  private readonly counts = new Map<string, number>();

  constructor(
    readonly choices: Choices,
    readonly usesAdditions: boolean,
  ) {
    this.features = someFeatures(choices, usesAdditions);
    const share = choices.pick([0.1, 0.3, 0.6]);
    this.numbers = NUMBERS.filter((type) => type === U32 || choices.chance(share));
    this.types = [...this.numbers];
  }

  fresh(prefix: string): string {
    const count = (this.counts.get(prefix) ?? 0) + 1;
    this.counts.set(prefix, count);
    return `${prefix}${count}`;
  }

  /** One of the styles, now and then, if the program has any. */
  style<const Style>(probability: number, ...styles: readonly Style[]): Style | undefined {
    return this.features.styles && this.choices.chance(probability) ? this.choices.pick(styles) : undefined;
  }

  /** Leans to the types that the program has defined. */
  someType(): Type {
    const defined = this.types.slice(this.numbers.length);
    return this.choices.pick(defined.length > 0 && this.choices.chance(0.5) ? defined : this.numbers);
  }

  membersOf({ name }: Type): readonly Binding[] {
    return itemsOf(this, 'define class').find(({ id }) => id === name)?.members ?? [];
  }
}

export interface Variable {
  /** A `local`, a `field` or a `global`. */
  readonly place: Expression & { readonly id: string };
  /** Nothing may assign it or take its address. What it points to is not covered. */
  readonly isFixed?: boolean;
  /** A counter that is always below this. */
  readonly limit?: number;
  /** The least and the most that may be added to a pointer. */
  readonly reach?: readonly [number, number];
}

export interface Scope {
  readonly draft: Draft;
  /** Each is initialized, and outlives those after it. A block adds its own to a copy. */
  readonly variables: Variable[];
  readonly isUnsafe: boolean;
  /** The class, in a method with a receiver. */
  readonly receiver?: string;
  readonly returns: Type;
  readonly isInLoop: boolean;
  /** Labels further down, which a `goto` here may reach. */
  readonly labels: readonly string[];
  /** The blocks around it, inside its function. */
  readonly depth: number;
}

export function inner(scope: Scope, changes: Partial<Scope> = {}): Scope {
  return { ...scope, variables: [...scope.variables], depth: scope.depth + 1, ...changes };
}

/** A place is made anew for each use, since the reducer tells nodes apart by identity. */
export function use({ place }: Variable, { draft }: Scope): Expression {
  return place.kind === 'global' ? { ...place, style: draft.style(0.3, 'longer path', 'absolute path') } : { ...place };
}

export function newLocal({ draft, variables }: Scope, type: Type): Variable['place'] {
  if (!draft.features.reusedNames) return { kind: 'local', type, id: draft.fresh('v') };
  let count = 1;
  while (variables.some(({ place }) => place.id === `v${count}`)) count++;
  return { kind: 'local', type, id: `v${count}` };
}
