// Writes a run as it goes: a heading for each call, and a line for each statement or, without source, each operation.

import type { Outcome } from '../../host/outcome.js';
import { StartError } from '../../lower/lower.js';
import { printable } from '../../mir/bytes.js';
import { brief, didYouMean } from '../../mir/wording.js';
import type { Texts } from '../../report/texts.js';
import type { Machine, Observer } from '../../vm/machine.js';
import type { Inspector } from '../../vm/run.js';
import { hasSource, ownFunctions } from '../statements.js';
import { BRIEFLY, ValuePrinter } from '../value-printer.js';
import { isReturn } from '../values.js';
import type { CallTrace, WriteLine } from './call-trace.js';
import { OperationTrace } from './operation-trace.js';
import { StatementTrace } from './statement-trace.js';

/** Deeper calls are indented no further, and show their depth as a number. */
const DEEPEST_INDENT = 20;

export class Tracer implements Inspector {
  readonly probes = 'operations';
  /** The calls in progress, with nothing for those that are left out. */
  private readonly calls: (CallTrace | undefined)[] = [];
  private lineWidth = 0;

  /** With `only`, the functions that it doesn't name are left out. */
  constructor(
    private readonly write: (line: string) => void,
    private readonly texts: Texts,
    private readonly only?: readonly string[],
  ) {}

  attach(machine: Machine): Observer {
    const { calls, texts } = this;
    const { program } = machine;
    const names = ownFunctions(program).map(({ name }) => name);
    const unknown = this.only?.find((name) => !names.includes(name));
    if (unknown !== undefined) {
      throw new StartError(`there is no function named ${brief(unknown)} to trace${didYouMean(unknown, names)}`);
    }
    const traced = new Set(this.only ?? names);
    const printers = [false, true].map((forSource) => new ValuePrinter(machine, BRIEFLY, { forSource }));
    this.lineWidth = String(program.sites.reduce((most, { line }) => Math.max(most, line), 0)).length;
    return (operation, routine, depth) => {
      const { defined } = routine;
      if (depth > calls.length && !traced.has(defined.name)) calls.push(undefined);
      if (depth > calls.length) {
        const call = { routine, frame: machine.frame };
        const printer = printers[Number(hasSource(defined))];
        const line: WriteLine = (number, text, detail) => this.line(depth, number, `  ${text}`, detail);
        const file = defined.site.file === program.name ? '' : ` in ${printable(defined.site.file)}`;
        this.line(depth, defined.site.line, `${printer.call(call)}${file}:`);
        const context = { machine, call, printer, line };
        calls.push(hasSource(defined) ? new StatementTrace(context, texts, traced) : new OperationTrace(context));
      }
      calls[depth - 1]?.before(operation);
      if (isReturn(operation)) calls.pop();
    };
  }

  finish({ fault }: Outcome): void {
    this.calls.at(-1)?.stop(fault?.code);
  }

  private line(depth: number, line: number, text: string, detail?: string): void {
    const margin = '  '.repeat(Math.min(depth, DEEPEST_INDENT) - 1) + (depth > DEEPEST_INDENT ? `[${depth}] ` : '');
    this.write(`${String(line).padStart(this.lineWidth)} | ${margin}${text}${detail ? `  → ${detail}` : ''}\n`);
  }
}
