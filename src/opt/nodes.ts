// The operations, blocks and variables of a function that is being optimized.

import type { Constant } from '../mir/literal.js';
import type { Label, Operation } from '../mir/module.js';
import type { Opcode } from '../mir/opcodes.js';
import { isAggregate, type Type } from '../mir/types.js';

/** A `declare` ends any variable of its name that is still in scope, so it can matter to a pointer into that one. */
export interface Namesakes {
  declarations: number;
  addressesTaken: number;
}

/** One declaration. */
export interface Local {
  readonly index: number;
  readonly name: string;
  readonly type: Type;
  /** Its `declare`, unless it is an argument. */
  declaration: Node | undefined;
  /** While this is 0, nothing but the function's own `store`s can change it. */
  addressesTaken: number;
  /** Totals over every variable of this name in the function, itself included. */
  readonly namesakes: Namesakes;
}

export interface Block {
  readonly index: number;
  readonly label: Label;
  nodes: Node[];
  /** In the order in which its terminator names them. */
  successors: Block[];
  isRemoved: boolean;
}

/** An operation, which also stands for the temporary that it assigns. */
export class Node {
  operands: Node[] = [];
  /** May list a node twice, or one that no longer uses this one. `uses` and `reads` are exact. */
  users: Node[] = [];
  uses = 0;
  /** How many of the uses want its value. A place is read only while there is one. */
  reads = 0;
  isPlace = false;
  /** A `load` of a variable that is known to be initialized there. */
  isSafe = false;
  isRemoved = false;
  variable: Local | undefined = undefined;
  constant: Constant | undefined = undefined;

  constructor(
    readonly id: number,
    /** Its operands and targets are out of date until the function is written back. */
    public source: Operation,
    readonly type: Type,
    public block: Block,
  ) {}

  get opcode(): Opcode {
    return this.source.opcode;
  }

  /** Whether it would read memory, or take a scalar out of a class, in a way that can fault, if it had a reader. */
  get readMayFault(): boolean {
    if (this.opcode === 'load') return !this.isSafe && !isAggregate(this.type);
    return this.isPlace || (this.opcode === 'dot' ? this.isMember : this.opcode === 'array-index');
  }

  private get isMember(): boolean {
    const owner = this.operands[0].type;
    return owner.kind === 'class' && 'name' in this.source && owner.members.has(this.source.name);
  }
}

export function terminatorOf({ nodes }: Block): Node {
  return nodes[nodes.length - 1];
}
