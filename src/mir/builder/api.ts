// What a front end sees of the builder. docs/builder.md explains it.

import type { TypeName } from '../module.js';
import type { OpcodeWith } from '../opcodes.js';

/** The builder was asked for something that isn't valid MIR. The message says where. */
export class BuildError extends Error {
  override readonly name = 'BuildError';
}

/** A temporary. If it is a place, its value is what the place held when it was made. */
export interface Value {
  readonly type: TypeName;
  readonly isPlace: boolean;
}

export interface Variable {
  /** A variable that hides another gets a suffix, since MIR has no shadowing. */
  readonly name: string;
  readonly type: TypeName;
}

export type Named<T> = readonly (readonly [name: string, T])[];

export type Operator = OpcodeWith<{ family: 'arithmetic' | 'bitwise' | 'shift' | 'logical' | 'order' | 'equality' }>;

export interface ModuleBuilder {
  /** Without members, this is a forward declaration. */
  class(name: string, members?: Named<TypeName>): void;
  enum(name: string): void;
  global(name: string, type: TypeName): void;
  /** Announces a function that is defined later, in another file, or by the C library. */
  declare(name: string, returns: TypeName, parameters: readonly TypeName[]): void;
  /** `C::name` is a method of the class C, and `C::~C` is its destructor, which takes a `C&`. */
  function(
    name: string,
    returns: TypeName,
    parameters: Named<TypeName>,
    body: (code: FunctionBuilder, ...parameters: Variable[]) => void,
  ): void;
}

export interface ValueBuilder {
  /** Gives what follows this position, for errors and faults to name. Until then, operations are numbered from 1. */
  at(line: number, column?: number): void;
  literal(type: TypeName, value: bigint | number | boolean | null): Value;
  character(byte: number): Value;
  /** Text is written as UTF-8. */
  string(content: string | Uint8Array): Value;
  sizeOf(type: TypeName): Value;
  apply(operator: Operator, a: Value, b?: Value): Value;
  widen(value: Value, type: TypeName): Value;
  /** Between any two numeric types, as Gyoji's `cast`. */
  convert(value: Value, type: TypeName): Value;
  /** A function's pointer, or a global's place. */
  symbol(name: string): Value;
  dereference(pointer: Value): Value;
  addressOf(place: Value, kind?: 'pointer' | 'reference'): Value;
  /** A member, or a method's pointer. */
  dot(object: Value, name: string): Value;
  index(array: Value, index: Value): Value;
  store(place: Value, value: Value): Value;
  /** Stores into the named members of a class, and leaves the others alone. */
  storeMembers(place: Value, members: Named<Value>): void;
  call(callee: Value | string, ...args: Value[]): Value;
}

export interface Loop {
  /** For a `break` or `continue` in a nested loop. */
  readonly name?: string;
  /** Runs after each turn, also after a `continue`. */
  readonly step?: () => void;
}

export interface Case {
  /** None for the default case. */
  readonly values?: readonly (bigint | number)[];
  readonly body: () => void;
}

/** Each body is a scope. Every way out of one destroys and undeclares its variables, last first. */
export interface FunctionBuilder extends ValueBuilder {
  variable(name: string, type: TypeName, initial?: Value): Variable;
  load(variable: Variable): Value;
  scope<T>(body: () => T): T;
  if(condition: Value, then: () => void, otherwise?: () => void): void;
  while(condition: (() => Value) | true, body: () => void, loop?: Loop): void;
  /** Runs the first case that lists the value. A case doesn't fall through, and `break` leaves it early. */
  switch(value: Value, cases: readonly Case[]): void;
  break(loopName?: string): void;
  continue(loopName?: string): void;
  label(name: string): void;
  goto(label: string): void;
  return(value?: Value): void;
}
