// The lowered program that every engine runs: registers, and explicit reads and writes in place of places.
//
// - A register may be assigned many times, and is assigned on every path before it is read.
// - An instruction's destination may be one of its own inputs.
// - Classes and arrays live in the function's frame. They are passed as the `address` of a copy, which the callee
//   never changes, and returned through an extra first parameter, the `address` to copy the result to.

import type { ByteString } from '../mir/bytes.js';
import type { Span } from '../mir/finding.js';
import type { FloatName } from '../mir/float-literal.js';
import type { Label } from '../mir/module.js';
import type { FunctionType, IntegerName, Type } from '../mir/types.js';
import type { TypedOperation, VerifiedFunction } from '../verify/verified.js';
import type { LibraryName } from './library.js';

/**
 * What a register holds. An enum is a `u32`, a `bool` is 0 or 1, and a reference or function pointer is a `pointer`.
 * An `address` points into a frame. The program never sees one, so its use needs no check.
 */
export type Scalar = IntegerName | FloatName | 'bool' | 'pointer' | 'address';

export interface Register {
  readonly kind: 'register';
  readonly type: Scalar;
  /** Its index in the function's `registers`. */
  readonly id: number;
  /** The MIR variable that lives in it, if any. */
  readonly variable?: string;
}

/** A float is a number; any other is a bigint within the range of its type. The only constant `pointer` is null. */
export interface Constant {
  readonly kind: 'constant';
  readonly type: Scalar;
  readonly value: bigint | number;
}

export interface StaticPointer {
  readonly kind: 'static';
  readonly type: 'pointer';
  readonly target: Static;
}

/** The bytes of a frame that hold one variable or one copy. */
export interface Slot {
  /** The slots of a function are numbered from 0. */
  readonly id: number;
  /** From the start of the frame. */
  readonly offset: number;
  readonly type: Type;
}

export interface FrameAddress {
  readonly kind: 'frame';
  readonly type: 'address';
  /** From the start of the frame, not of the slot. */
  readonly offset: number;
  readonly slot: Slot;
}

export type Operand = Register | Constant | StaticPointer | FrameAddress;

/** `base + index + offset`, in bytes. The last two come from the layout of a type, so their sum is below 2^30. */
export interface Address {
  /** A `pointer`, which must be checked, or an `address`. */
  readonly base: Operand;
  /** A `u32` made by `element`. */
  readonly index?: Operand;
  readonly offset: number;
}

/** The source that an instruction came from or, where that isn't known, the MIR. */
export interface Site extends Span {
  /** Its index in the program's `sites`. */
  readonly id: number;
  /** The function that holds it; none for a global. */
  readonly function?: string;
  /** None in a function's heading. */
  readonly block?: Label;
  /** The `TypedOperation.index` of its operation. None in a function's heading. */
  readonly operation?: number;
  /** The variable or global that is declared there, or that the place read there is a part of. */
  readonly variable?: string;
  /** Where that variable is declared. */
  readonly declaration?: Span;
}

export type BinaryOperator =
  'add' | 'subtract' | 'multiply' | 'divide' | 'modulo' | 'and' | 'or' | 'xor' | 'shift-left' | 'shift-right';
export type Comparison = 'less' | 'greater' | 'less-equal' | 'greater-equal' | 'equal' | 'not-equal';

export type Action =
  | { readonly op: 'move'; readonly dest: Register; readonly a: Operand }
  | { readonly op: 'negate'; readonly dest: Register; readonly a: Operand }
  /** Between any two numeric types, as MIR's `convert`. */
  | { readonly op: 'convert'; readonly dest: Register; readonly a: Operand }
  /** Both operands have the destination's type, except that a shift's count is of any unsigned type. */
  | {
      readonly op: 'binary';
      readonly operator: BinaryOperator;
      readonly dest: Register;
      readonly a: Operand;
      readonly b: Operand;
    }
  | {
      readonly op: 'compare';
      readonly comparison: Comparison;
      readonly dest: Register;
      readonly a: Operand;
      readonly b: Operand;
    }
  /** Moves the pointer `a` by `b × stride` bytes. `b` is of any integer type; `stride` may be negative. */
  | {
      readonly op: 'advance';
      readonly dest: Register;
      readonly a: Operand;
      readonly b: Operand;
      readonly stride: number;
    }
  /** Faults unless the unsigned `a` is below `length`; gives `a × stride` as a `u32`. */
  | {
      readonly op: 'element';
      readonly dest: Register;
      readonly a: Operand;
      readonly length: number;
      readonly stride: number;
    }
  /** The address as a value of its base's type. It touches no memory. */
  | { readonly op: 'locate'; readonly dest: Register; readonly address: Address }
  /** Reading a `bool` gives 1 for any four bytes that are not all zero. */
  | { readonly op: 'read'; readonly dest: Register; readonly address: Address }
  | { readonly op: 'write'; readonly address: Address; readonly a: Operand }
  /** At least one byte, with its initialization state. The ranges may overlap. At most one base is a `pointer`. */
  | { readonly op: 'copy'; readonly to: Address; readonly from: Address; readonly size: number; readonly type: Type }
  /** Marks bytes of the frame as uninitialized. */
  | { readonly op: 'clear'; readonly slot: FrameAddress; readonly size: number }
  /** Faults as an uninitialized read of the site's variable if the `bool` is false. */
  | { readonly op: 'require-set'; readonly a: Operand }
  /**
   * Starts an uninitialized variable that pointers can reach, and points `dest`, its home, at it.
   * A large one has no slot: it is allocated now, and counts against the stack until it ends.
   */
  | { readonly op: 'begin-variable'; readonly dest: Register; readonly slot?: FrameAddress; readonly size: number }
  /** Ends the variable that the home `a` points to, unless that is null, and sets `dest`, the same home, to null. */
  | { readonly op: 'end-variable'; readonly dest: Register; readonly a: Operand }
  | { readonly op: 'call'; readonly dest?: Register; readonly callee: Callee; readonly args: readonly Operand[] }
  /** Calls the function that the pointer `a` names, whose `signature` must be this one. */
  | {
      readonly op: 'call-pointer';
      readonly dest?: Register;
      readonly a: Operand;
      readonly signature: number;
      readonly args: readonly Operand[];
    }
  /** Counts a block's operations against the step limit. */
  | { readonly op: 'count-steps'; readonly steps: number }
  /** Tells an observer that the operation is about to run. */
  | { readonly op: 'probe'; readonly operation: TypedOperation };

export type Exit =
  | { readonly op: 'jump'; readonly targets: readonly [number] }
  | { readonly op: 'branch'; readonly a: Operand; readonly targets: readonly [whenTrue: number, whenFalse: number] }
  /** Also ends every variable that one of the function's `homes` still points to. */
  | { readonly op: 'return'; readonly a?: Operand; readonly targets: readonly [] };

export type Instruction = Action & { readonly site: Site };
export type InstructionOf<Op extends Action['op']> = Instruction & { readonly op: Op };
export type Terminator = Exit & { readonly site: Site };

export interface BasicBlock {
  readonly instructions: readonly Instruction[];
  readonly terminator: Terminator;
}

export interface Body {
  readonly registers: readonly Register[];
  readonly parameters: readonly Register[];
  /** The registers that point to variables which a `return` must end. Each is set to null in the first block. */
  readonly homes: readonly Register[];
  /** A multiple of 8. */
  readonly frameBytes: number;
  /** All reachable, in reverse postorder. The first is the entry, and nothing jumps to it. */
  readonly blocks: readonly BasicBlock[];
}

interface Named {
  /** Its index in the program's `statics`. */
  readonly id: number;
  /** Where it is defined or, failing that, declared. */
  readonly site: Site;
}

interface Callable extends Named {
  readonly name: string;
  readonly type: FunctionType;
  /** Equal for two functions exactly if a pointer of one's type may call the other. */
  readonly signature: number;
}

export interface DefinedFunction extends Callable {
  readonly kind: 'defined';
  readonly source: VerifiedFunction;
  /** That of its module. Its `site` may be in another, such as a header. */
  readonly file: string;
  readonly body: Body;
  /** Present if the program was lowered with probes on each operation. */
  readonly layout: DebugLayout | undefined;
}

/** A function that no file defines. There is one for each type that it is declared with. */
export type ExternalFunction = Callable &
  (
    | { readonly kind: 'library'; readonly name: LibraryName }
    | { readonly kind: 'host' }
    | { readonly kind: 'undefined' }
  );

export type Callee = DefinedFunction | ExternalFunction;

export interface Global extends Named {
  readonly kind: 'global';
  readonly name: string;
  readonly type: Type;
}

export interface StringLiteral extends Named {
  readonly kind: 'string';
  /** Without the zero byte that ends it. */
  readonly bytes: ByteString;
}

/** Something that has one address for the whole run. */
export type Static = Callee | Global | StringLiteral;

export interface Program {
  /** The name of the first file, which is `argv[0]`. */
  readonly name: string;
  readonly statics: readonly Static[];
  readonly functions: readonly DefinedFunction[];
  /** Those of `functions` that set up the files' globals. They run in this order, before the entry. */
  readonly initializers: readonly DefinedFunction[];
  readonly sites: readonly Site[];
}

/** Where a MIR variable, place or value is kept. */
export type Storage =
  /** `isSet` is a `bool` that says whether the variable has been stored to. It is left out where it would always be true. */
  | { readonly kind: 'variable'; readonly register: Register; readonly isSet?: Register }
  /** `home` points to the variable, if the address is in one that has a home. */
  | { readonly kind: 'memory'; readonly address: Address; readonly home?: Register; readonly isSet?: Register }
  | { readonly kind: 'value'; readonly operand: Operand };

/** Lets an observer find MIR's own variables and temporaries in a running function. */
export interface DebugLayout {
  /** By `Variable.index`. */
  readonly variables: readonly Storage[];
  /** By `TypedOperation.index`: the place that it made, and the value that it has. */
  readonly places: readonly (Storage | undefined)[];
  readonly values: readonly (Storage | undefined)[];
}
