// What the two kinds of trace share.

import type { TypedOperation } from '../../verify/verified.js';
import type { Machine } from '../../vm/machine.js';
import { BRIEFLY, joinParts, type ValuePrinter } from '../value-printer.js';
import { type Call, calleeOf } from '../values.js';
import { showName } from '../wording.js';

/** Writes the lines of one call. */
export interface CallTrace {
  /** The operation is about to run, so the result of the one before it can be read now. */
  before(operation: TypedOperation): void;
  /** The run has ended in this call. */
  stop(faultCode: string | undefined): void;
}

/** The detail stands after an arrow. */
export type WriteLine = (line: number, text: string, detail?: string) => void;

export interface TraceContext {
  readonly machine: Machine;
  readonly call: Call;
  readonly printer: ValuePrinter;
  readonly line: WriteLine;
}

/** Such as `calls gcd(12, 18)`. */
export function describeCall({ machine, call, printer }: TraceContext, operation: TypedOperation): string {
  const { operands } = operation;
  const values = operands.slice(0, BRIEFLY).map((operand) => printer.result(call, operand) ?? '');
  const callee = calleeOf(machine, call, operation);
  const name = callee ? showName(callee.name) : values[0];
  return `calls ${name}(${joinParts(values.slice(1), operands.length - values.length)})`;
}
