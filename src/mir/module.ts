// A MIR file as plain immutable data. It holds what was written, right or wrong; src/verify gives it meaning.

import type { ByteString } from './bytes.js';
import type { Located, Position } from './finding.js';
import { OPCODES, type OpcodeWith, type Shape } from './opcodes.js';
import type { IntegerName } from './types.js';

/** A type as jcc spells it, such as `u8*` or `Triple(*)(u32)`. Typedef names are kept. */
export type TypeName = string;
/** Such as `_12`. The number can be of any size, so it stays text. */
export type Temporary = string;
/** Such as `BB3`. */
export type Label = string;

export const ENTRY_LABEL: Label = 'BB0';

/** A `void()` function of this name gives the module's globals their first values. It runs before the program's entry. */
export const INITIALIZER = '<set-globals>';
/** A method's hidden first parameter. */
export const RECEIVER = '<this>';

/** Names in angle brackets are a compiler's own, such as a variable that holds the result of `&&`. */
export function isHiddenName(name: string): boolean {
  return name.startsWith('<');
}

export interface Module {
  /** The name that findings and faults give for it. */
  readonly file: string;
  /** It was compiled from Gyoji source just now, so `file` names that source and there is no MIR text. */
  readonly isCompiled?: true;
  /** A compiled module's enum constants and integer macros, for debuggers. MIR text has no form for them. */
  readonly constants?: ReadonlyMap<string, { readonly value: bigint; readonly type: IntegerName }>;
  readonly types: readonly TypeEntry[];
  readonly symbols: readonly SymbolEntry[];
  readonly functions: readonly FunctionDefinition[];
}

/** A member, an argument or a temporary, with its type. */
export interface Binding extends Located {
  readonly name: string;
  readonly type: TypeName;
}

export interface Method extends Position {
  readonly name: string;
  readonly owner: TypeName;
  readonly returns: TypeName;
  readonly parameters: readonly TypeName[];
}

export type TypeEntry = Position & { readonly name: TypeName } & (
    | { readonly kind: 'primitive'; readonly target?: TypeName }
    | { readonly kind: 'pointer to' | 'reference to' | 'array' | 'function-pointer'; readonly target: TypeName }
    | { readonly kind: 'enum' }
    | {
        readonly kind: 'class' | 'class (forward declaration)' | 'anonymous structure';
        readonly members: readonly Binding[];
        readonly methods: readonly Method[];
      }
  );

/** A `global` is shared by all the files that list it, and a `private global` belongs to its own. */
export const SYMBOL_KINDS = [
  'static function',
  'member method',
  'member destructor',
  'global',
  'private global',
] as const;

export interface SymbolEntry extends Binding {
  readonly kind: (typeof SYMBOL_KINDS)[number];
}

export interface FunctionDefinition extends Located {
  readonly name: string;
  readonly returns: TypeName;
  /** Where the text states `returns`. */
  readonly returnsAt?: Position;
  readonly parameters: readonly Binding[];
  /** The stated types of temporaries, from the table and from `_0: u32 = ...`. */
  readonly temporaries: readonly Binding[];
  readonly blocks: readonly Block[];
}

export interface Block extends Position {
  readonly label: Label;
  readonly operations: readonly Operation[];
}

interface ShapeFields {
  plain: unknown;
  integer: { readonly value: bigint; readonly type?: TypeName };
  /** The digits stay text until the type is known, because they must be rounded only once. */
  float: { readonly digits: string; readonly type?: TypeName };
  character: { readonly value: number };
  boolean: { readonly value: boolean };
  string: { readonly value: ByteString };
  type: { readonly type?: TypeName };
  variable: { readonly name: string; readonly type?: TypeName };
  symbol: { readonly name: string };
  member: { readonly name: string };
  /** One name for each operand. */
  fields: { readonly fields: readonly string[] };
  blocks: { readonly targets: readonly Label[] };
}

export type OperationOfShape<S extends Shape> = Located & {
  readonly opcode: OpcodeWith<{ shape: S }>;
  readonly result?: Temporary;
  readonly operands: readonly Temporary[];
} & ShapeFields[S];

export type Operation = { [S in Shape]: OperationOfShape<S> }[Shape];

export function hasShape<S extends Shape>(
  operation: Operation,
  shape: S,
): operation is Operation & OperationOfShape<S> {
  return OPCODES[operation.opcode].shape === shape;
}

export function targetsOf(operation: Operation): readonly Label[] {
  return hasShape(operation, 'blocks') ? operation.targets : [];
}

export function countOperations({ functions }: Module): number {
  return functions.reduce((sum, { blocks }) => blocks.reduce((n, block) => n + block.operations.length, sum), 0);
}
