// Writes a line for each MIR operation as it runs.
//
// A probe comes before its operation, so a result is read at the next probe in the same call. A call's line can't wait
// for that, since the callee's lines and output come first, and so its result has a line of its own.

import { StartError } from '../lower/lower.js';
import type { Outcome } from '../host/outcome.js';
import { printable } from '../mir/bytes.js';
import { OPCODES } from '../mir/opcodes.js';
import { brief, didYouMean } from '../mir/wording.js';
import type { TypedOperation } from '../verify/verified.js';
import type { Machine, Observer } from '../vm/machine.js';
import type { Inspector } from '../vm/run.js';
import { BRIEFLY, joinParts, ValuePrinter } from './value-printer.js';
import { type Call, calleeOf, isCall } from './values.js';
import { showName, showOperation } from './wording.js';

/** Deeper calls are indented no further, and show their depth as a number. */
const DEEPEST_INDENT = 20;

export class Tracer implements Inspector {
  readonly probes = 'operations';
  /** By depth: the operation that has begun, and whose result is not yet shown. */
  private readonly waiting = new Map<number, TypedOperation>();
  private readonly texts = new Map<TypedOperation, string>();
  private depth = 0;
  private lineWidth = 0;

  /** With `only`, the functions that it doesn't name are left out. */
  constructor(
    private readonly write: (line: string) => void,
    private readonly only?: readonly string[],
  ) {}

  attach(machine: Machine): Observer {
    const { functions, sites } = machine.program;
    const printer = new ValuePrinter(machine, BRIEFLY);
    const names = functions.map(({ name }) => name);
    const unknown = this.only?.find((name) => !names.includes(name));
    if (unknown !== undefined) {
      throw new StartError(`there is no function named ${brief(unknown)} to trace${didYouMean(unknown, names)}`);
    }
    const traced = new Set(this.only ?? names);
    this.lineWidth = String(sites.reduce((most, { line }) => Math.max(most, line), 0)).length;
    return (operation, routine, depth) => {
      const isEntry = depth > this.depth;
      this.depth = depth;
      if (!traced.has(routine.defined.name)) return;
      const call = { routine, frame: machine.frame };
      if (isEntry) this.line(routine.defined.site.line, `${heading(machine, printer, call)}:`, 0);
      this.showResult(printer, call);
      this.begin(machine, printer, call, operation);
    };
  }

  finish({ fault }: Outcome): void {
    const last = this.waiting.get(this.depth);
    if (last && fault && !isCall(last)) this.line(last.source.line, `${this.textOf(last)}  → ${fault.code}`);
  }

  private begin(machine: Machine, printer: ValuePrinter, call: Call, operation: TypedOperation): void {
    const { source, operands } = operation;
    const { family } = OPCODES[source.opcode];
    if (family !== 'terminator') this.waiting.set(this.depth, operation);
    if (family !== 'terminator' && family !== 'call') return;
    const values = operands.slice(0, BRIEFLY).map((operand) => printer.result(call, operand) ?? '');
    const callee = family === 'call' ? calleeOf(machine, call, operation) : undefined;
    const detail =
      family === 'call'
        ? `calls ${callee ? showName(callee.name) : values[0]}(${joinParts(values.slice(1), operands.length - values.length)})`
        : values.at(0);
    this.line(source.line, withDetail(this.textOf(operation), detail));
  }

  private showResult(printer: ValuePrinter, call: Call): void {
    const operation = this.waiting.get(this.depth);
    if (operation === undefined) return;
    this.waiting.delete(this.depth);
    const { line, result: name = 'result' } = operation.source;
    const result = printer.result(call, operation);
    if (!isCall(operation)) this.line(line, withDetail(this.textOf(operation), result));
    else if (result !== undefined) this.line(line, withDetail(showName(name), result));
  }

  private textOf(operation: TypedOperation): string {
    let text = this.texts.get(operation);
    if (text === undefined) this.texts.set(operation, (text = showOperation(operation)));
    return text;
  }

  /** A function's heading stands a level to the left of its operations. */
  private line(line: number, text: string, level = 1): void {
    const { depth } = this;
    const margin = '  '.repeat(Math.min(depth, DEEPEST_INDENT) - 1) + (depth > DEEPEST_INDENT ? `[${depth}] ` : '');
    this.write(`${String(line).padStart(this.lineWidth)} | ${margin}${'  '.repeat(level)}${text}\n`);
  }
}

function withDetail(text: string, detail: string | undefined): string {
  return detail === undefined ? text : `${text}  → ${detail}`;
}

/** Such as `gcd(a = 12, b = 18) in gcd.mir`. The file is left out if it is the first. */
function heading(machine: Machine, printer: ValuePrinter, call: Call): string {
  const { site } = call.routine.defined;
  const file = site.file === machine.program.name ? '' : ` in ${printable(site.file)}`;
  return printer.call(call) + file;
}
