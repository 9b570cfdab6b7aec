// Traces a call of a function that has source: a line for each statement, with what it stored, decided and returned.
//
// The line waits for the end of its statement, unless a callee's lines or output would come first. The rest of the
// statement's effects then follow on a line of their own.

import { LIBRARY } from '../../lower/library.js';
import { isHiddenName } from '../../mir/module.js';
import type { Texts } from '../../report/texts.js';
import type { TypedOperation } from '../../verify/verified.js';
import { spanAt, spanOfOperation, startsStatement } from '../statements.js';
import { calleeOf, isCall, isReturn, placeMadeBy } from '../values.js';
import { showText, sourceText } from '../wording.js';
import { type CallTrace, describeCall, type TraceContext } from './call-trace.js';

const statementTexts = new WeakMap<TypedOperation, { readonly line: number; readonly text: string }>();
const placeTexts = new WeakMap<TypedOperation, string>();

export class StatementTrace implements CallTrace {
  private line = 0;
  /** Nothing once the statement has been shown. */
  private text: string | undefined;
  private effects: string[] = [];
  /** The last test of the statement so far, which in `a && b` is the one that decides. */
  private test: string | undefined;
  private store: TypedOperation | undefined;

  constructor(
    private readonly context: TraceContext,
    private readonly texts: Texts,
    private readonly traced: ReadonlySet<string>,
  ) {}

  before(operation: TypedOperation): void {
    const { call, printer } = this.context;
    const { source, operands } = operation;
    if (this.store) this.noteStore(this.store.operands[0]);
    this.store = source.opcode === 'store' ? operation : undefined;
    if (startsStatement(operation)) {
      this.flush();
      ({ line: this.line, text: this.text } = this.statement(operation));
    }
    if (source.opcode === 'jump-conditional') this.test = printer.result(call, operands[0]);
    if (isCall(operation)) this.noteCall(operation);
    if (source.opcode === 'return') this.note(`returns ${printer.result(call, operands[0]) ?? ''}`);
    if (isReturn(operation)) this.flush();
  }

  stop(faultCode: string | undefined): void {
    if (faultCode) this.note(faultCode);
    this.flush();
  }

  /** The whole line, as its author wrote it. */
  private statement(operation: TypedOperation): { line: number; text: string } {
    let shown = statementTexts.get(operation);
    if (shown === undefined) {
      const { file, line } = spanAt(this.context.call.routine.defined, operation);
      const text = showText(sourceText(this.texts, { file, line, column: 1 }) ?? `${file}:${line}`);
      statementTexts.set(operation, (shown = { line, text }));
    }
    return shown;
  }

  private noteStore(target: TypedOperation): void {
    const { machine, call, printer } = this.context;
    const place = placeMadeBy(machine, call, target);
    if (place === undefined || (target.variable && isHiddenName(target.variable.name))) return;
    let name = placeTexts.get(target);
    if (name === undefined) {
      const text = sourceText(this.texts, spanOfOperation(call.routine.defined, target));
      const variable = target.source.opcode === 'load' ? target.variable?.name : undefined;
      placeTexts.set(target, (name = showText(variable ?? text ?? '…')));
    }
    this.note(`${name} = ${printer.value(place)}`);
  }

  private noteCall(operation: TypedOperation): void {
    const { machine, call } = this.context;
    const callee = calleeOf(machine, call, operation);
    // A callee that is traced has a heading.
    if (!callee || !this.traced.has(callee.name)) this.note(describeCall(this.context, operation));
    const effects = callee?.kind === 'library' ? LIBRARY[callee.name].effects : undefined;
    if (effects === undefined || effects.io || effects.callsBack) this.flush();
  }

  /** A test that has an effect after it was only a step on the way, as in `x = a ? b : c`. */
  private note(effect: string): void {
    this.effects.push(effect);
    this.test = undefined;
  }

  private flush(): void {
    const details = this.test === undefined ? this.effects : [...this.effects, this.test];
    if (this.text !== undefined || details.length > 0)
      this.context.line(this.line, this.text ?? '…', details.join('; '));
    this.text = this.test = undefined;
    this.effects = [];
  }
}
