// The code generator's own form of a method: blocks of expression trees, each node of which is a JVM instruction.

import type { Site } from '../lower/program.js';
import { type JvmType, type Method, type NumberType, type ResultType, STRING } from './class-file/descriptors.js';
import { type Condition, SIMPLE_OPCODES, type SimpleOpcode } from './class-file/opcodes.js';

/** Each object is a different local. It gets its slot last of all. */
export interface Local {
  readonly kind: 'local';
  readonly type: JvmType;
  /** The MIR variable that it holds, if any. */
  readonly name?: string;
}

export type Literal =
  | { readonly kind: 'literal'; readonly type: 'I' | 'F' | 'D'; readonly value: number }
  | { readonly kind: 'literal'; readonly type: 'J'; readonly value: bigint }
  | { readonly kind: 'literal'; readonly type: typeof STRING; readonly value: string };

/** Its inputs are computed from left to right. */
export type Operation = { readonly type: ResultType; readonly inputs: Expression[] } & (
  | { readonly kind: 'simple'; readonly opcode: SimpleOpcode }
  | { readonly kind: 'invoke'; readonly method: Method }
  /** 1 or 0, as two ints compare, or as one compares with zero. */
  | { readonly kind: 'test'; readonly condition: Condition }
  /** Its one input, which came from this site rather than from that of the statement. */
  | { readonly kind: 'from'; readonly site: Site | undefined }
);

export type Expression = Local | Literal | Operation;

export interface Statement {
  /** Without one, the value is thrown away. */
  readonly dest?: Local;
  readonly value: Expression;
  readonly site?: Site;
}

/** Targets are indexes of blocks. A branch's first is for a value of 1, and a switch's last is for no key. */
export type Exit = { readonly targets: readonly number[]; readonly site?: Site } & (
  | { readonly kind: 'jump'; readonly value?: undefined }
  | { readonly kind: 'branch' | 'throw'; readonly value: Expression }
  | { readonly kind: 'switch'; readonly value: Expression; readonly keys: readonly number[] }
  | { readonly kind: 'return'; readonly value?: Expression }
);

export interface Block {
  readonly statements: readonly Statement[];
  readonly exit: Exit;
}

/** A static method that is to be generated. It is given its owner once all sizes are known. */
export interface OwnMethod extends Method {
  owner: string;
}

export interface Routine {
  readonly method: OwnMethod;
  /** The heading of the MIR function that it is made from, if any. */
  readonly heading?: Site;
  readonly parameters: readonly Local[];
  /** In the order of the code. All are reachable from the first. */
  readonly blocks: readonly Block[];
}

export function local(type: JvmType, name?: string): Local {
  return { kind: 'local', type, name };
}

export function int(value: number): Literal {
  return { kind: 'literal', type: 'I', value: value | 0 };
}

export function long(value: bigint): Literal {
  return { kind: 'literal', type: 'J', value: BigInt.asIntN(64, value) };
}

export function number(type: NumberType, value: bigint | number): Literal {
  if (type === 'I') return int(Number(value));
  return type === 'J' ? long(BigInt(value)) : { kind: 'literal', type, value: Number(value) };
}

export function string(value: string): Literal {
  return { kind: 'literal', type: STRING, value };
}

export function simple(opcode: SimpleOpcode, ...inputs: Expression[]): Expression {
  return { kind: 'simple', type: SIMPLE_OPCODES[opcode].returns, inputs, opcode };
}

export function invoke(method: Method, ...inputs: Expression[]): Expression {
  return { kind: 'invoke', type: method.returns, inputs, method };
}

export function test(condition: Condition, ...inputs: Expression[]): Expression {
  return { kind: 'test', type: 'I', inputs, condition };
}

export function jump(target: number): Exit {
  return { kind: 'jump', targets: [target] };
}

export function returning(value?: Expression, site?: Site): Exit {
  return { kind: 'return', targets: [], value, site };
}

/** Visits the locals that it reads, in order. */
export function forEachLocal(expression: Expression | undefined, visit: (local: Local) => void): void {
  if (expression === undefined || expression.kind === 'literal') return;
  if (expression.kind === 'local') visit(expression);
  else for (const input of expression.inputs) forEachLocal(input, visit);
}
