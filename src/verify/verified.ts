// What the verifier proves about a module. Engines take this and check nothing again.

import type { Located } from '../mir/finding.js';
import type { Graph } from '../mir/graph.js';
import type { Block, FunctionDefinition, Module, Operation } from '../mir/module.js';
import type { FunctionType, Type } from '../mir/types.js';

declare const verified: unique symbol;

export interface VerifiedModule {
  /** Only `verifyModule` can make one. */
  readonly [verified]: true;
  readonly source: Module;
  readonly symbols: ReadonlyMap<string, ModuleSymbol>;
  /** Parallel to `source.functions`. */
  readonly functions: readonly VerifiedFunction[];
}

/** A function or a global that the module defines or refers to. */
export type ModuleSymbol = Located & { readonly name: string } & (
    | { readonly kind: 'function'; readonly type: FunctionType }
    | { readonly kind: 'global'; readonly type: Type; readonly isPrivate: boolean }
  );

export interface VerifiedFunction {
  readonly source: FunctionDefinition;
  readonly type: FunctionType;
  readonly parameters: readonly Variable[];
  /** The parameters, then one for each `declare` in the order of the text. */
  readonly variables: readonly Variable[];
  /** Parallel to `source.blocks`, and numbered as in `graph`. */
  readonly blocks: readonly VerifiedBlock[];
  /** A block's successors are in the order in which its terminator names them. */
  readonly graph: Graph;
}

export interface VerifiedBlock {
  readonly source: Block;
  readonly operations: readonly TypedOperation[];
}

/** One declaration. Two in the same function may share a name, but are never in scope together. */
export interface Variable {
  /** Its index in `variables`. */
  readonly index: number;
  readonly name: string;
  readonly at: Located;
  readonly type: Type;
  /** Some `addressof` is applied to it or to a part of it. */
  readonly isAddressTaken: boolean;
}

/** An operation, which also stands for the temporary that it assigns. */
export interface TypedOperation {
  readonly source: Operation;
  /** Counts the function's operations in the order of the text, from 0. */
  readonly index: number;
  readonly block: number;
  readonly operands: readonly TypedOperation[];
  /** Of the result; `void` if there is none. */
  readonly type: Type;
  readonly isPlace: boolean;
  /** Some operation, reachable or not, uses the result as a value. Only then is a place read. */
  readonly isRead: boolean;
  /** The variable that is declared, undeclared or loaded, or that this place is a part of. */
  readonly variable: Variable | undefined;
  /** For a `load`: on some path, nothing has been stored straight into the variable since its declaration. */
  readonly mayBeUnset: boolean;
  /** For `symbol`, and for `dot` of a method. */
  readonly symbol: ModuleSymbol | undefined;
  /** For `sizeof` and each literal but a string and null: a bigint for an integer, a number for a float. */
  readonly constant: bigint | number | boolean | undefined;
}
