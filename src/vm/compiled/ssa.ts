// The form in which the compiled tier works on a function: blocks of nodes, each assigned once.
//
// All nodes are of one class, because most programs are over before V8 has optimized the compiler, and unoptimized
// JavaScript is slow on objects of many shapes.

import type { Effect } from '../../analysis/lowered/effects.js';
import {
  type Code,
  i32,
  i64,
  type Label,
  type Local,
  type Operator,
  type Value,
  type ValueType,
} from '../wasm/code.js';
import type { Linkage, Point } from './linkage.js';

export type NodeKind =
  | 'constant'
  /** `value` is its index among the locals. */
  | 'parameter'
  /** The frame's address plus `value`. Like a constant, it is computed wherever it is used. */
  | 'frame'
  /** The copy of a node that parking.ts has put at the address `value`. It too is fetched wherever it is used. */
  | 'parked'
  /** Its inputs go with its block's incoming edges. */
  | 'phi'
  /** An `operator` on its inputs. */
  | 'pure'
  /** Of the arena, at the first input plus `value`. */
  | 'load'
  | 'store'
  /** Faults at its `point` if the first input is true. The point is given the other two, an i32 and an i64. */
  | 'guard'
  /** Something that the program does to its memory. checks.ts turns it into the other kinds. */
  | 'access'
  /** Code from a `template`, which may have `effects`. */
  | 'code'
  /** The handle of a variable that is left out of the table, or the address of a slot that is kept in nodes. */
  | 'virtual';

/** The locals that a template may use as it likes. */
export interface Scratch {
  readonly word: Local<'i32'>;
  readonly entry: Local<'i32'>;
  readonly wide: Local<'i64'>;
}

export type Template = (inputs: Value<never>[], linkage: Linkage, result: Local<never>, scratch: Scratch) => Code;

/** The bytes at `pointer + index + start` if the owner is a handle, and otherwise at `owner + index + start` in the stack. */
export interface Access {
  /**
   * A `read` or a `write` is only the check and the shadow, and a `load` or a `store` only the data. A `source` checks
   * the start of a copy, and gives the address of its shadow. After the owner, the pointer and the index, a `store` has
   * its value as an input, and a `write` the shadow of each of its `parts`.
   * A `try` gives whether a `read` would be unusual, and where it is known not to be, `passed` says so. A `span` gives
   * whether the ready length ends before the access would, if that went further by its fourth input, an i64.
   * A `read`, a `write` or a `source` through a pointer has no `point` if it is known to be within the ready length.
   */
  readonly mode: 'read' | 'write' | 'source' | 'load' | 'store' | 'try' | 'passed' | 'span';
  /** It comes before its check, so its address may be any. */
  readonly isEarly: boolean;
  /** That of a `listed` variable, if it is known. */
  readonly handle: Node | undefined;
  readonly start: number;
  readonly size: number;
  /** The most that the index can be. */
  readonly reach: number;
  /** `private` is in the stack, where no pointer leads. `listed` is there too, in a variable that the table has. */
  readonly region: 'pointer' | 'listed' | 'private';
  readonly parts: readonly { readonly offset: number; readonly size: number }[];
  /** The pointer has been moved without a check, so this access's check must stand for that too. */
  readonly checksMove: boolean;
  /** So far it has mostly been past the ready length, as it is after padding, or in a block that is filled out of order. */
  readonly needsShadow: boolean;
  /** It is a write that has been filling a block from the front. */
  readonly fills: boolean;
}

export class Node {
  operator: Operator | undefined = undefined;
  value: number | bigint = 0;
  point: Point | undefined = undefined;
  template: Template | undefined = undefined;
  effects: Effect = 0;
  access: Access | undefined = undefined;
  /** For `code`: how many of its first inputs only its rare path reads. */
  rareInputs = 0;
  /** For `code`: it may call a function of the program. */
  runsProgram = false;
  /** For `code` that ends a variable which was begun in this function: that variable's handle. */
  ends: Node | undefined = undefined;
  /** For a handle that a loop takes over from the interpreter: what it was when that was compiled. */
  sample: number | undefined = undefined;

  /** What has been found to have the same value. */
  replacement: Node | undefined = undefined;
  /** The last few pure nodes and guards whose first input it is, so that one isn't made twice. */
  derived: Node[] | undefined = undefined;
  /** From the start of each block on, it is known to be at most so much, as an unsigned number. */
  bounds: { readonly block: Block; readonly most: number }[] | undefined = undefined;
  /** The last pass that has put it in its block, and the last that has found it to be needed. */
  placedIn = 0;
  neededIn = 0;
  local = -1;
  /** For a constant or a frame address, once it has been written. */
  code: Value | undefined = undefined;
  /** The last user in its own block, or itself if another block uses it. */
  lastUser: Node | undefined = undefined;

  constructor(
    /** A node's id is greater than that of every node which dominates it and was made by the same pass. */
    readonly id: number,
    readonly kind: NodeKind,
    readonly type: ValueType | undefined,
    public inputs: Node[],
    public block: Block,
  ) {}
}

export const DIVISIONS = new Set<Operator | undefined>(
  [i32, i64].flatMap((each) => [each.div_s, each.div_u, each.rem_s, each.rem_u]),
);

/** A division must stay behind the check of its divisor. */
export function mayTrap({ operator, inputs }: Node): boolean {
  return DIVISIONS.has(operator) && (inputs[1].kind !== 'constant' || inputs[1].value === 0);
}

export function resolved(node: Node): Node {
  while (node.replacement) node = node.replacement;
  return node;
}

/** Brings the node's inputs up to date, and tells whether any has changed. */
export function resolveInputs({ inputs }: Node): boolean {
  let hasChanged = false;
  for (let at = 0; at < inputs.length; at++) {
    if (inputs[at].replacement === undefined) continue;
    inputs[at] = resolved(inputs[at]);
    hasChanged = true;
  }
  return hasChanged;
}

export interface Edge {
  from: Block;
  readonly to: Block;
  /** Its index in the target's `incoming`. */
  at: number;
}

export class Block {
  phis: Node[] = [];
  nodes: Node[] = [];
  readonly incoming: Edge[] = [];
  /** None for a return, and two for a branch. A switch has one for each case, and then the one for any other value. */
  readonly outgoing: Edge[] = [];
  /** What is returned, branched on or switched on. */
  operand: Node | undefined = undefined;
  /** A switch's values, which rise. */
  cases: readonly bigint[] | undefined = undefined;
  /** What its faults take the frame's address from, if not from the parameter. */
  frame: Node | undefined = undefined;
  readonly label: Label = Symbol();

  /** `index` is that of its first segment, which numbers it in the graph. */
  constructor(readonly index: number) {}
}
