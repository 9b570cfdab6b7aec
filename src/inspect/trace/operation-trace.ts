// Traces a call of a function that has no source: a line for each operation, with its result.
//
// A call's line can't wait for its result, since the callee's lines and output come first, so that has its own line.

import { isTerminator } from '../../mir/opcodes.js';
import type { TypedOperation } from '../../verify/verified.js';
import { spanOfOperation } from '../statements.js';
import { isCall } from '../values.js';
import { showName, showOperation } from '../wording.js';
import { type CallTrace, describeCall, type TraceContext } from './call-trace.js';

const texts = new WeakMap<TypedOperation, string>();

export class OperationTrace implements CallTrace {
  /** It has begun, and its result is not yet shown. */
  private waiting: TypedOperation | undefined;

  constructor(private readonly context: TraceContext) {}

  before(operation: TypedOperation): void {
    const { context, waiting } = this;
    const { call, printer } = context;
    const result = waiting && printer.result(call, waiting);
    if (waiting && !isCall(waiting)) this.show(waiting, result);
    else if (waiting && result !== undefined) this.show(waiting, result, showName(waiting.source.result ?? 'result'));

    const { source, operands } = operation;
    this.waiting = isTerminator(source.opcode) ? undefined : operation;
    if (isCall(operation)) this.show(operation, describeCall(context, operation));
    else if (!this.waiting) this.show(operation, operands.length > 0 ? printer.result(call, operands[0]) : undefined);
  }

  stop(faultCode: string | undefined): void {
    if (this.waiting && faultCode && !isCall(this.waiting)) this.show(this.waiting, faultCode);
  }

  private show(operation: TypedOperation, detail: string | undefined, text = textOf(operation)): void {
    const { line, call } = this.context;
    line(spanOfOperation(call.routine.defined, operation).line, text, detail);
  }
}

function textOf(operation: TypedOperation): string {
  let text = texts.get(operation);
  if (text === undefined) texts.set(operation, (text = showOperation(operation)));
  return text;
}
