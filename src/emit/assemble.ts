// Writes a routine's trees out as bytecode, and notes which MIR each stretch of it came from.

import type { Site } from '../lower/program.js';
import type { LocalVariable } from './class-file/class-writer.js';
import { Code, type FinishedCode } from './class-file/code.js';
import type { ConstantPool } from './class-file/constant-pool.js';
import type { Method } from './class-file/descriptors.js';
import { Label } from './class-file/frames.js';
import { opposite } from './class-file/opcodes.js';
import { legalName } from './names.js';
import type { Exit, Expression, Literal, Local, Routine, Statement } from './routine.js';
import { LARGEST_METHOD } from './sizes.js';
import { assignSlots, type Lifetime, lifetimesOf } from './slots.js';

/** The code from this offset to the next span's. It has no site if it only serves the code generator. */
export interface Span {
  readonly offset: number;
  readonly site: Site | undefined;
  /** The calls in it, each of which can stand in the stack trace of a fault. */
  readonly calls: readonly { readonly offset: number; readonly method: Method }[];
}

export interface Assembled {
  readonly routine: Routine;
  readonly code: FinishedCode;
  readonly spans: readonly Span[];
  readonly variables: readonly LocalVariable[];
}

/** Gives nothing if the method would be too large. */
export function assemble(routine: Routine, pool: ConstantPool): Assembled | undefined {
  return new Assembler(routine, pool).assemble();
}

class Assembler {
  private readonly code: Code;
  private readonly labels: readonly Label[];
  private readonly lifetimes: ReadonlyMap<Local, Lifetime>;
  private readonly slots: ReadonlyMap<Local, number>;
  private readonly spans: Span[] = [];
  /** Of each statement and exit, in order, and then of the end. */
  private readonly offsets: number[] = [];
  private spanStart = 0;
  private calls: Span['calls'][number][] = [];

  constructor(
    private readonly routine: Routine,
    pool: ConstantPool,
  ) {
    this.code = new Code(pool, routine.method);
    this.labels = routine.blocks.map(() => new Label());
    this.lifetimes = lifetimesOf(routine.blocks);
    this.slots = assignSlots(routine.parameters, this.lifetimes);
  }

  assemble(): Assembled | undefined {
    const { code, routine, offsets } = this;
    routine.blocks.forEach(({ statements, exit }, index) => {
      code.place(this.labels[index]);
      for (const statement of statements) {
        offsets.push(code.length);
        this.statement(statement);
        this.endSpan(statement.site);
      }
      offsets.push(code.length);
      this.exit(exit, index + 1);
      this.endSpan(exit.site);
    });
    offsets.push(code.length);
    if (code.length > LARGEST_METHOD) return undefined;
    return { routine, code: code.finish(), spans: this.spans, variables: this.variables() };
  }

  private statement({ dest, value }: Statement): void {
    const slot = dest && this.slots.get(dest);
    const step = dest && incrementOf(dest, value);
    if (slot !== undefined && step !== undefined) return this.code.increment(slot, step);
    this.push(value);
    if (dest && slot !== undefined) this.code.store(dest.type, slot);
    else if (value.type !== 'V') this.code.discard(value.type);
  }

  private exit(exit: Exit, next: number): void {
    const { code, labels } = this;
    const { targets } = exit;
    const goTo = (target: number): void => (target === next ? undefined : code.goto(labels[target]));
    if (exit.kind === 'branch') {
      const jumpsIfTrue = targets[0] !== next;
      this.jumpIf(exit.value, jumpsIfTrue, labels[targets[jumpsIfTrue ? 0 : 1]]);
      return goTo(targets[jumpsIfTrue ? 1 : 0]);
    }
    if (exit.value) this.push(exit.value);
    switch (exit.kind) {
      case 'jump':
        return goTo(targets[0]);
      case 'switch':
        return code.switch(
          new Map(exit.keys.map((key, index) => [key, labels[targets[index]]])),
          labels[targets[exit.keys.length]],
        );
      case 'return':
        return code.return();
      case 'throw':
        return code.throw();
    }
  }

  /** Jumps if the bool is `wanted`. A comparison, even a negated one, jumps without making the bool. */
  private jumpIf(bool: Expression, wanted: boolean, target: Label): void {
    if (bool.kind === 'from') {
      this.jumpIf(bool.inputs[0], wanted, target);
      this.endSpan(bool.site);
    } else if (bool.kind === 'simple' && bool.opcode === 'ixor' && literalInt(bool.inputs[1]) === 1) {
      this.jumpIf(bool.inputs[0], !wanted, target);
    } else if (bool.kind === 'test') {
      for (const input of bool.inputs) this.push(input);
      this.code.jumpIf(wanted ? bool.condition : opposite(bool.condition), bool.inputs.length === 1 ? 1 : 2, target);
    } else {
      this.push(bool);
      this.code.jumpIf(wanted ? 'ne' : 'eq', 1, target);
    }
  }

  private push(expression: Expression): void {
    const { code } = this;
    if (expression.kind === 'literal') return this.pushLiteral(expression);
    if (expression.kind === 'local') return code.load(expression.type, this.slots.get(expression) ?? -1);
    if (expression.kind === 'test') return this.pushTest(expression);
    for (const input of expression.inputs) this.push(input);
    switch (expression.kind) {
      case 'from':
        return this.endSpan(expression.site);
      case 'simple':
        return code.simple(expression.opcode);
      case 'invoke':
        this.calls.push({ offset: code.length, method: expression.method });
        return code.invokeStatic(expression.method);
    }
  }

  private pushTest(test: Expression): void {
    const { code } = this;
    const [whenFalse, done] = [new Label(), new Label()];
    this.jumpIf(test, false, whenFalse);
    code.int(1);
    code.goto(done);
    code.place(whenFalse);
    code.int(0);
    code.place(done);
  }

  private pushLiteral({ type, value }: Literal): void {
    if (typeof value === 'string') this.code.string(value);
    else if (typeof value === 'bigint') this.code.long(value);
    else if (type === 'F') this.code.float(value);
    else if (type === 'D') this.code.double(value);
    else this.code.int(value);
  }

  /** Gives the site all the code since the last span, with any operands that were loaded early for a later site. */
  private endSpan(site: Site | undefined): void {
    if (this.code.length === this.spanStart) return;
    this.spans.push({ offset: this.spanStart, site, calls: this.calls });
    this.spanStart = this.code.length;
    this.calls = [];
  }

  private variables(): LocalVariable[] {
    const variables: LocalVariable[] = [];
    const parameters = new Set(this.routine.parameters);
    for (const [local, slot] of this.slots) {
      if (local.name === undefined) continue;
      const lifetime = this.lifetimes.get(local) ?? { start: 0, end: 0 };
      const start = parameters.has(local) ? 0 : this.offsets[(lifetime.start + 1) >> 1];
      const end = this.offsets[(lifetime.end >> 1) + 1];
      variables.push({ name: legalName(local.name), type: local.type, slot, start, end });
    }
    return variables;
  }
}

function literalInt(expression: Expression): number | undefined {
  return expression.kind === 'literal' && expression.type === 'I' ? expression.value : undefined;
}

/** What the statement adds to its own destination, if `iinc` can do it. */
function incrementOf(dest: Local, value: Expression): number | undefined {
  if (value.kind !== 'simple' || (value.opcode !== 'iadd' && value.opcode !== 'isub')) return undefined;
  const amount = literalInt(value.inputs[1]);
  if (value.inputs[0] !== dest || amount === undefined || Math.abs(amount) > 0x7fff) return undefined;
  return value.opcode === 'iadd' ? amount : -amount;
}
