// A program's functions and globals in the form in which the proofs walk them.

import type { IntMap } from '../../analysis/int-map.js';
import type { LoopNest } from '../../analysis/loops.js';
import type { Callee, DefinedFunction } from '../../lower/program.js';
import type { Located } from '../../mir/finding.js';
import type { Opcode } from '../../mir/opcodes.js';
import type { Type } from '../../mir/types.js';
import type { TypedOperation } from '../../verify/verified.js';

/**
 * Where a state keeps a value. A global has a negative number. A function's own slots count up from 0, and after them
 * come the objects of its callers that it can reach.
 */
export type Slot = number;

export interface Declaration {
  readonly name: string;
  at: Located;
  isAddressTaken: boolean;
}

export interface SlotInfo {
  type: Type;
  /** Missing for a temporary and for a caller's object. */
  readonly variable?: Declaration;
  /** It holds the outcome of a test, so paths on which it differs are worth keeping apart. */
  isFlag?: boolean;
  /** It is computed from itself, as in `i++`. */
  isCounter?: boolean;
  /** `Procedure.live` says where it is still needed. */
  hasLiveness?: boolean;
  /** It stands for several objects, so a write leaves the old value possible. */
  readonly isSummary?: boolean;
  /** It is memory of unknown origin, such as a heap block. Another such slot may be the same memory. */
  readonly isForeign?: boolean;
}

export interface GlobalInfo extends SlotInfo {
  readonly variable: Declaration;
  readonly file: string;
  /** Only an initializer writes it, and it holds no address. */
  isConstant: boolean;
}

/** An operation, with its names resolved. */
export interface Step {
  operation: TypedOperation;
  readonly opcode: Opcode;
  type: Type;
  readonly procedure: Procedure;
  /** A `store` of an anonymous structure has its fields here, after the place. */
  readonly operands: readonly Step[];
  /** The variable or global that it names, or that its place is a part of. */
  readonly slot: Slot | undefined;
  callee: Callee | undefined;
  /** The member that a `dot` takes, or those that a `store` of an anonymous structure sets, by position in the class. */
  readonly members: readonly number[] | undefined;
  /** Its place is reached through a raw pointer. */
  readonly isRaw: boolean;
  /** Its value decides a branch, so what the branch learns is worth remembering of its place. */
  isCompared: boolean;
  /** A result that outlives its block or a variable is kept in the state. Otherwise these are -1. */
  valueSlot: Slot;
  placeSlot: Slot;
}

export interface Procedure {
  /** No other procedure has it, not even that of the same function before an edit. */
  readonly id: number;
  callee: DefinedFunction;
  readonly blocks: Step[][];
  readonly slots: SlotInfo[];
  readonly parameters: Slot[];
  /** By variable's slot: the first and the last slot of that name. */
  readonly namesakes: (readonly [Slot, Slot])[];
  resultSlot: Slot;
  /** How many operations it has. */
  size: number;
  readonly loops: LoopNest;
  /** By block: the variables that may be read from its start on, before they are written. */
  live: readonly IntMap<true>[];
}

/** The globals that a function and its callees can name. */
export interface Footprint {
  readonly globals: ReadonlySet<Slot>;
  /** There are too many to list, and `globals` has only the function's own. */
  readonly isWide: boolean;
}

export function lineOf({ operation: { source } }: Step): number {
  return (source.origin ?? source).line;
}
