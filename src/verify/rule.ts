// What a type rule is given: one operation, its operands' types, and ways to say what is wrong with them.

import type { ErrorCode } from '../mir/finding.js';
import type { Operation, OperationOfShape } from '../mir/module.js';
import type { Opcode, Shape } from '../mir/opcodes.js';
import type { Type } from '../mir/types.js';
import { brief } from '../mir/wording.js';
import type { Node } from './body.js';
import type { ModuleContext } from './context.js';

/** The operations that can have this opcode. */
export type OperationWith<Name extends Opcode> = {
  [S in Shape]: Name extends OperationOfShape<S>['opcode'] ? OperationOfShape<S> : never;
}[Shape];

/** Gives the result's type, or nothing once it has reported why there is none. */
export type Rule<Source extends Operation = Operation> = (check: Check, source: Source) => Type | undefined;

export class Check {
  constructor(
    readonly context: ModuleContext,
    readonly node: Node,
    /** The operands' types. */
    readonly types: readonly Type[],
    /** The type that the text states for the result. */
    readonly stated: Type | undefined,
    /** The return type of the function that holds the operation. */
    readonly returns: Type | undefined,
  ) {}

  /** Such as "_3 is u32". */
  is(operand: number): string {
    return `${this.nameOf(operand)} is ${brief(this.types[operand].name)}`;
  }

  nameOf(operand: number): string {
    return brief(this.node.source.operands[operand]);
  }

  fail(code: ErrorCode, message: string): undefined {
    this.context.findings.error(code, this.node.source, message);
    return undefined;
  }

  /** Reports that the operation needs one thing and has another. */
  needs(wanted: string, found: string): undefined {
    return this.fail('type-mismatch', `${this.node.source.opcode} needs ${wanted}, but ${found}`);
  }

  resolve(name: string): Type | undefined {
    return this.context.resolve(name, this.node.source);
  }

  isComplete(type: Type): boolean {
    return this.context.isComplete(type, this.node.source);
  }
}
