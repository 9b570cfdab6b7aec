// Traces a call of a function that has source: a line for each statement, with what it stored, decided and returned.
//
// The line waits for the end of its statement, unless a callee's lines or output would come first. The rest of the
// statement's effects then follow on a line of their own.

import { LIBRARY } from '../../lower/library.js';
import { isHiddenName } from '../../mir/module.js';
import type { Texts } from '../../report/texts.js';
import type { TypedOperation } from '../../verify/verified.js';
import { spanAt, spanOfOperation, startsLine, startsStatement } from '../statements.js';
import { calleeOf, isCall, isReturn, placeMadeBy } from '../values.js';
import { showText, sourceText, statementText } from '../wording.js';
import { type CallTrace, describeCall, type TraceContext } from './call-trace.js';

const statementTexts = new WeakMap<TypedOperation, { readonly line: number; readonly text: string }>();
/** How a store's place, or a jump's test, is named. */
const subjects = new WeakMap<TypedOperation, string>();

export class StatementTrace implements CallTrace {
  private line = 0;
  private text = '';
  private isShown = true;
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
      this.isShown = false;
    }
    if (source.opcode === 'jump-conditional') this.noteTest(operation);
    if (isCall(operation)) this.noteCall(operation);
    if (source.opcode === 'return') this.note(`returns ${printer.result(call, operands[0]) ?? ''}`);
    if (isReturn(operation)) this.flush();
  }

  stop(faultCode: string | undefined): void {
    if (faultCode) this.note(faultCode);
    this.flush();
  }

  /** The first statement of a line shows as the whole line, which has its keyword. */
  private statement(operation: TypedOperation): { line: number; text: string } {
    let shown = statementTexts.get(operation);
    if (shown === undefined) {
      const { defined } = this.context.call.routine;
      const span = spanAt(defined, operation);
      const { file, line } = span;
      const text = showText(
        statementText(this.texts, startsLine(defined, operation) ? { file, line, column: 1 } : span) ??
          `${file}:${line}`,
      );
      statementTexts.set(operation, (shown = { line, text }));
    }
    return shown;
  }

  /** Where the statement's operators could make it another than its whole condition, the test is named. */
  private noteTest(jump: TypedOperation): void {
    const { call, printer } = this.context;
    let subject = subjects.get(jump);
    if (subject === undefined) {
      const span = spanOfOperation(call.routine.defined, jump);
      const isWhole = span.line === this.line && !/!(?!=)|&&|\|\||\?/.test(this.text);
      subjects.set(jump, (subject = isWhole ? '' : `${showText(sourceText(this.texts, span) ?? '…')} is `));
    }
    this.test = subject + (printer.result(call, jump.operands[0]) ?? '');
  }

  private noteStore(target: TypedOperation): void {
    const { machine, call, printer } = this.context;
    const place = placeMadeBy(machine, call, target);
    if (place === undefined || (target.variable && isHiddenName(target.variable.name))) return;
    let name = subjects.get(target);
    if (name === undefined) {
      const text = sourceText(this.texts, spanOfOperation(call.routine.defined, target));
      const variable = target.source.opcode === 'load' ? target.variable?.name : undefined;
      subjects.set(target, (name = showText(variable ?? text ?? '…')));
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
    if (!this.isShown || details.length > 0)
      this.context.line(this.line, this.isShown ? '…' : this.text, details.join('; '));
    this.isShown = true;
    this.test = undefined;
    this.effects = [];
  }
}
