// What the generator knows while it writes a program, and while it writes one function of it.
//
// No pointer ever dangles, because storage has a rank: 0 for a global, 1 for whatever a caller lends, and then
// upwards in the order of declaration. Storage outlives all that ranks above it, and only holds pointers that don't
// point above it. What a pointer points to holds no pointers, so none can escape that way.

import type { FunctionBuilder, Named, Value, Variable } from '../../mir/builder/api.js';
import { ModuleDraft } from '../../mir/builder/module-builder.js';
import type { TypeName } from '../../mir/module.js';
import { type FunctionType, PRIMITIVES, type Type } from '../../mir/types.js';
import type { Choices } from './choices.js';
import type { Features } from './features.js';
import { TypePool } from './type-pool.js';

export const LENT = 1;
export const ANY_RANK = Infinity;

/** Fully initialized storage, which any statement may use. */
export interface Root {
  readonly type: Type;
  readonly rank: number;
  /** The highest rank that a pointer in it may point to. */
  readonly holds: number;
  /** A loop's counter is not, or the loop might never end. */
  readonly isWritable: boolean;
  place(code: FunctionBuilder): Value;
}

export interface Callable {
  readonly type: FunctionType;
  /** About how many operations one call runs. */
  readonly cost: number;
  /** Its first argument says how deep it recurses, so that must be small. */
  readonly takesFuel?: boolean;
  /** The functions that may be called. If there are several, the call goes through a pointer. */
  readonly names: readonly string[];
}

export class ProgramContext {
  readonly draft = new ModuleDraft();
  readonly types: TypePool;
  readonly globals: Root[] = [];
  /** Only finished functions are here, so calls form no cycle. */
  readonly callables: Callable[] = [];
  private readonly made = new Map<string, unknown>();
  private names = 0;

  constructor(
    readonly choices: Choices,
    readonly features: Features,
  ) {
    this.types = new TypePool(choices, this.draft, features);
  }

  /** The number of operations so far, which is also the builder's line for the last of them. */
  get size(): number {
    return this.draft.declarations.position.line - 1;
  }

  freshName(prefix: string): string {
    return `${prefix}${this.names++}`;
  }

  /** Makes something that a program has at most one of, the first time that it is wanted. */
  once<T>(key: string, make: () => T): T {
    if (!this.made.has(key)) this.made.set(key, make());
    return this.made.get(key) as T;
  }

  addGlobal(type: Type): Root {
    const name = this.freshName('global');
    this.draft.global(name, type.name);
    const root: Root = { type, rank: 0, holds: 0, isWritable: true, place: (code) => code.symbol(name) };
    this.globals.push(root);
    return root;
  }

  /** Gives about how many operations one call of it runs. */
  define(
    name: string,
    returns: TypeName,
    parameters: Named<TypeName>,
    body: (context: Context, ...parameters: Variable[]) => void,
  ): number {
    let cost = -this.size;
    this.draft.function(name, returns, parameters, (code, ...variables) => {
      const context = new Context(this, code, this.types.named(returns));
      body(context, ...variables);
      cost += context.extraCost;
    });
    return cost + this.size;
  }
}

export class Context {
  readonly choices: Choices;
  readonly features: Features;
  readonly types: TypePool;
  readonly locals: Root[] = [];
  /** Ways to leave the statement being written: each enclosing loop's `break` and `continue`, and so on. */
  readonly exits: (() => void)[] = [];
  /** How many times the statement being written may run in one call. */
  repeats = 1;
  /** Operations that run beyond once each, in loops and calls. */
  extraCost = 0;
  nesting = 0;
  /** The program's size at which this function has had its share. */
  sizeLimit = 0;
  private ranks = LENT;

  constructor(
    readonly program: ProgramContext,
    readonly code: FunctionBuilder,
    readonly returns: Type,
  ) {
    ({ choices: this.choices, features: this.features, types: this.types } = program);
  }

  /** Names repeat on purpose, so that one name stands for several variables of several types. */
  variable(type: Type | TypeName, initial?: Value): Variable {
    const name = `v${this.locals.length}`;
    return this.code.variable(name, typeof type === 'string' ? type : type.name, initial);
  }

  /** The same number, less a global that stays zero, so that no optimizer can know it. */
  opaque(value: Value): Value {
    const { code, program } = this;
    const name = `zero_${value.type}`;
    program.once(name, () => program.draft.global(name, value.type));
    return code.apply('subtract', value, code.symbol(name));
  }

  /** A constant: plainly, in a variable, or opaque. Engines treat each of these differently. */
  disguised(type: Type, value: bigint | number | null): Value {
    const constant = this.code.literal(type.name, value);
    if (this.choices.chance(0.35)) return constant;
    return value !== null && this.choices.chance(0.6)
      ? this.opaque(constant)
      : this.code.load(this.variable(type, constant));
  }

  /** Offers initialized storage to the rest of the current scope. */
  offer(type: Type, place: Root['place'], facts: Partial<Root> = {}): Root {
    const rank = ++this.ranks;
    const root = { type, rank, holds: rank, isWritable: true, place, ...facts };
    this.locals.push(root);
    return root;
  }

  offerVariable(variable: Variable, facts?: Partial<Root>): Root {
    return this.offer(this.typeOf(variable), (code) => code.load(variable), facts);
  }

  typeOf({ type }: Value | Variable): Type {
    return this.types.named(type);
  }

  /** Withdraws afterwards whatever the body offers. */
  offering(body: () => void): void {
    const { length } = this.locals;
    body();
    this.locals.length = length;
  }

  withExits(exits: readonly (() => void)[], body: () => void): void {
    this.exits.push(...exits);
    body();
    this.exits.length -= exits.length;
  }

  /** Accounts for code that may run that many times. */
  repeated(times: number, body: () => void): void {
    const [before, outer] = [this.program.size, this.repeats];
    this.repeats *= times;
    body();
    this.extraCost += (this.program.size - before) * (this.repeats - outer);
    this.repeats = outer;
  }

  /** A loop whose counter goes from 0 to one below `turns`. */
  count(turns: number, body: (counter: Variable) => void, type: Type = PRIMITIVES.u32, name?: string): void {
    const { code } = this;
    code.scope(() => {
      const counter = code.variable('i', type.name, code.literal(type.name, 0));
      // The compiled tier unrolls a short loop only if its counter comes first, and must meet real loops too.
      const isReversed = !this.choices.chance(0.4);
      const [last, less, greater] =
        turns > 0 && this.choices.chance(0.25)
          ? ([turns - 1, 'compare-less-equal', 'compare-greater-equal'] as const)
          : ([turns, 'compare-less', 'compare-greater'] as const);
      const test = (): Value => {
        const [current, limit] = [code.load(counter), code.literal(type.name, last)];
        return isReversed ? code.apply(greater, limit, current) : code.apply(less, current, limit);
      };
      const step = (): void => void this.change(counter, 'add');
      this.repeated(turns, () => code.while(test, () => body(counter), { name, step }));
    });
  }

  /** Steps a counter by one, and gives its new value. */
  change(counter: Variable, operator: 'add' | 'subtract'): Value {
    const place = this.code.load(counter);
    return this.code.store(place, this.code.apply(operator, place, this.code.literal(counter.type, 1)));
  }

  /** The pointer or reference as one of another type. Gyoji's only cast is a store between the two kinds. */
  cast(pointer: Value, to: TypeName): Value {
    if (pointer.type === to) return pointer;
    const { code } = this;
    const isSameKind = pointer.type.endsWith('*') === to.endsWith('*');
    const from = isSameKind ? this.cast(pointer, to.endsWith('*') ? 'u8&' : 'u8*') : pointer;
    return code.scope(() => code.store(code.load(code.variable('cast', to)), from));
  }

  /** The address of the place, as a pointer to anything. */
  addressAs(place: Value, to: TypeName): Value {
    return this.cast(this.code.addressOf(place, `${place.type}*` === to ? 'pointer' : 'reference'), to);
  }

  /** The memory at the pointer, as a place of any type. */
  view(pointer: Value, { name }: Type): Value {
    return this.code.dereference(this.cast(pointer, `${name}&`));
  }
}
