// Turns structured control flow into blocks, and ends each variable on every way out of its scope.

import type { Position } from '../finding.js';
import { Graph } from '../graph.js';
import { type FunctionDefinition, targetsOf, type TypeName } from '../module.js';
import { didYouMean } from '../wording.js';
import type { Case, FunctionBuilder, Loop, Named, Value, Variable } from './api.js';
import { type Draft, type OpenBlock, Values } from './values.js';

/** The variables in scope form a list, newest first, so any point in the function can remember its own for free. */
interface Live extends Variable {
  readonly destructor: string | undefined;
  readonly line: number;
  readonly older: Live | undefined;
}

/** A block, and the variables that are in scope at its start. */
interface Target {
  readonly block: OpenBlock;
  readonly live: Live | undefined;
  isUsed?: boolean;
}

export class FunctionCode extends Values implements FunctionBuilder {
  private live: Live | undefined;
  private readonly inScope = new Map<string, Variable>();
  private readonly breakable: { name?: string; exit: Target; next?: Target }[] = [];
  private readonly targets = new Map<string, Target & Position>();
  /** A goto's block stays open until the function ends, since only its label says which variables it ends. */
  private readonly gotos: (Target & { label: string; at: Position })[] = [];

  define(
    name: string,
    returns: TypeName,
    parameters: Named<TypeName>,
    body: (code: FunctionBuilder, ...parameters: Variable[]) => void,
  ): FunctionDefinition {
    const { line, column } = this.module.position;
    const bindings = parameters.map(([name, type]) => ({ name, type: this.module.resolve(type).name, line, column }));
    for (const binding of bindings) this.inScope.set(binding.name, binding);
    this.openBlock();
    this.scope(() => body(this, ...bindings));
    const end = this.current;
    if (end && returns === 'void') this.endBlock({ opcode: 'return-void', operands: [] });
    // Where no value can be returned, the end must be unreachable, so any terminator will do.
    else if (end) this.endBlock({ opcode: 'jump', operands: [], targets: [end.label] });
    this.finishGotos();
    if (returns !== 'void' && end && this.isReachable(end)) {
      this.module.refuse(`the end can be reached without a return of ${returns}`);
    }
    this.isFinished = true;
    return { name, returns, parameters: bindings, temporaries: this.temporaries, blocks: this.blocks, line, column };
  }

  variable(wanted: string, typeName: TypeName, initial?: Value): Variable {
    let name = wanted;
    for (let suffix = 2; this.inScope.has(name); suffix++) name = `${wanted}_${suffix}`;
    const resolved = this.module.resolve(typeName);
    const type = resolved.name;
    const { line } = this.write({ opcode: 'declare', operands: [], name, type });
    const variable = { name, type, destructor: this.module.destructorOf(resolved), line, older: this.live };
    this.inScope.set(name, (this.live = variable));
    if (initial) this.store(this.load(variable), initial);
    return variable;
  }

  load(variable: Variable): Value {
    if (this.inScope.get(variable.name) !== variable) this.module.refuse(`${variable.name} is not in scope`);
    return this.place(variable);
  }

  private place({ name, type }: Variable): Value {
    return this.compute({ opcode: 'load', operands: [], name, type }, this.module.resolve(type), true);
  }

  scope<T>(body: () => T): T {
    const outer = this.live;
    const result = body();
    if (this.current) this.endVariables(this.live, outer);
    for (; this.live && this.live !== outer; this.live = this.live.older) this.inScope.delete(this.live.name);
    return result;
  }

  private endVariables(from: Live | undefined, keep: Live | undefined): void {
    for (let variable = from; variable && variable !== keep; variable = variable.older) {
      if (variable.destructor !== undefined) {
        const receiver = this.addressOf(this.place(variable), 'reference');
        this.invoke('destructor', this.symbol(variable.destructor), [receiver]);
      }
      this.write({ opcode: 'undeclare', operands: [], name: variable.name });
    }
  }

  if(condition: Value, then: () => void, otherwise?: () => void): void {
    const [yes, after] = [this.target(), this.target()];
    const no = otherwise ? this.target() : after;
    this.branch(condition, yes, no);
    this.arm(yes, then, after);
    if (otherwise) this.arm(no, otherwise, after);
    this.resume(after);
  }

  while(condition: (() => Value) | true, body: () => void, { name, step }: Loop = {}): void {
    const [top, exit] = [this.here(), this.target()];
    const next = step ? this.target() : top;
    if (condition !== true) {
      const turn = this.target();
      this.branch(this.scope(condition), turn, exit);
      this.resume(turn);
    }
    this.breakable.push({ name, exit, next });
    this.scope(body);
    this.breakable.pop();
    if (this.current) this.jump(next);
    if (step && next.isUsed) this.arm(next, step, top);
    this.resume(exit);
  }

  switch(value: Value, cases: readonly Case[]): void {
    const fallback = cases.findIndex(({ values }) => values === undefined);
    if (fallback !== cases.findLastIndex(({ values }) => values === undefined)) {
      this.module.refuse('a switch has two default cases');
    }
    const arms = cases.map(() => this.target());
    const exit = this.target();
    cases.forEach(({ values = [] }, index) => {
      for (const listed of values) {
        const other = this.target();
        this.branch(this.apply('compare-equal', value, this.literal(value.type, listed)), arms[index], other);
        this.resume(other);
      }
    });
    this.jump(fallback < 0 ? exit : arms[fallback]);
    this.breakable.push({ exit });
    cases.forEach(({ body }, index) => this.arm(arms[index], body, exit));
    this.breakable.pop();
    this.resume(exit);
  }

  break(name?: string): void {
    const found = this.breakable.findLast((each) => name === undefined || each.name === name);
    this.jump(found?.exit ?? this.module.refuse(`break is not inside a loop ${name ? `named ${name}` : 'or switch'}`));
  }

  continue(name?: string): void {
    const found = this.breakable.findLast((each) => each.next && (name === undefined || each.name === name));
    this.jump(found?.next ?? this.module.refuse(`continue is not inside a loop${name ? ` named ${name}` : ''}`));
  }

  label(name: string): void {
    const earlier = this.targets.get(name);
    if (earlier) this.module.refuse(`the label ${name} is already defined at line ${earlier.line}`);
    const { line, column } = this.module.position;
    this.targets.set(name, { ...this.here(), line, column });
  }

  goto(label: string): void {
    this.gotos.push({ label, at: this.module.position, block: this.openBlock(), live: this.live });
    this.current = undefined;
  }

  private finishGotos(): void {
    for (const { label, at, block, live } of this.gotos) {
      const target =
        this.targets.get(label) ??
        this.module.refuse(`goto ${label} has no such label${didYouMean(label, this.targets.keys())}`, at);
      let kept = live;
      while (kept && kept !== target.live) kept = kept.older;
      if (target.live && kept !== target.live) {
        const skipped = `${target.live.name} at line ${target.live.line}`;
        this.module.refuse(`goto ${label} jumps past the declaration of ${skipped}`, at);
      }
      this.current = block;
      this.live = live;
      this.module.positioned(at, () => this.jump(target));
    }
  }

  return(value?: Value): void {
    const operands = this.namesOf(value ? [value] : []);
    this.endVariables(this.live, undefined);
    this.endBlock({ opcode: value ? 'return' : 'return-void', operands });
  }

  private target(): Target {
    return { block: this.newBlock(), live: this.live };
  }

  /** A target for this point: the current block if nothing is in it yet, and otherwise a new one. */
  private here(): Target {
    if (this.current?.operations.length === 0) return { block: this.current, live: this.live };
    const target = this.target();
    if (this.current) this.jump(target);
    this.enter(target.block);
    return target;
  }

  private arm(start: Target, body: () => void, after: Target): void {
    this.enter(start.block);
    this.scope(body);
    if (this.current) this.jump(after);
  }

  private resume(target: Target): void {
    if (target.isUsed) this.enter(target.block);
  }

  private jump(target: Target): void {
    target.isUsed = true;
    this.endVariables(this.live, target.live);
    this.endBlock({ opcode: 'jump', operands: [], targets: [target.block.label] });
  }

  private branch(condition: Value, yes: Target, no: Target): void {
    yes.isUsed = no.isUsed = true;
    const targets = [yes.block.label, no.block.label];
    this.endBlock({ opcode: 'jump-conditional', operands: this.namesOf([condition]), targets });
  }

  private endBlock(terminator: Draft): void {
    this.write(terminator);
    this.current = undefined;
  }

  private isReachable(block: OpenBlock): boolean {
    const numbers = new Map(this.blocks.map(({ label }, index) => [label, index]));
    const successors = this.blocks.map(({ operations }) =>
      targetsOf(operations[operations.length - 1]).map((label) => numbers.get(label) ?? 0),
    );
    return new Graph(successors, 0).isReachable(this.blocks.indexOf(block));
  }
}
