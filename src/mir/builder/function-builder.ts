// The builder's variables and structured control flow, on top of the scope tracker.

import type { Position } from '../finding.js';
import type { FunctionDefinition, Temporary, TypeName } from '../module.js';
import { didYouMean } from '../wording.js';
import type { Case, FunctionBuilder, Loop, Named, Value, Variable } from './api.js';
import { type OpenBlock, ScopeTracker, type Target } from './scope-tracker.js';
import { Values } from './values.js';

interface Local extends Variable {
  readonly destructor?: string;
  readonly line: number;
}

export class FunctionCode extends Values implements FunctionBuilder {
  private readonly scopes = new ScopeTracker<Local>({
    position: () => this.module.position,
    endVariable: (variable) => this.endVariable(variable),
    writeJump: (targets, condition) => {
      if (condition === undefined) this.write({ opcode: 'jump', operands: [], targets });
      else this.write({ opcode: 'jump-conditional', operands: [condition], targets });
    },
  });
  private readonly breakable: { name?: string; exit: Target<Local>; next?: Target<Local> }[] = [];
  private readonly labels = new Map<string, { target: Target<Local>; line: number }>();
  private readonly gotos: { label: string; at: Position; from: Target<Local> }[] = [];

  define(
    name: string,
    returns: TypeName,
    parameters: Named<TypeName>,
    body: (code: FunctionBuilder, ...parameters: Variable[]) => void,
  ): FunctionDefinition {
    const { scopes } = this;
    const { line, column } = this.module.position;
    const bindings = parameters.map(([name, type]) => ({ name, type: this.module.resolve(type).name, line, column }));
    // A parameter is in scope, but only the return ends it.
    for (const binding of bindings) scopes.inScope.set(binding.name, binding);
    scopes.openBlock();
    this.scope(() => body(this, ...bindings));
    const end = scopes.current;
    if (end && returns === 'void') this.endBlock('return-void', []);
    // Where no value can be returned, the end must be unreachable, so any terminator will do.
    else if (end) scopes.jump({ block: end, live: undefined, isUsed: true });
    this.finishGotos();
    if (returns !== 'void' && end && scopes.reachableBlocks().includes(end)) {
      this.module.refuse(`the end can be reached without a return of ${returns}`);
    }
    this.isFinished = true;
    return { name, returns, parameters: bindings, temporaries: this.temporaries, blocks: scopes.blocks, line, column };
  }

  variable(wanted: string, typeName: TypeName, initial?: Value): Variable {
    let name = wanted;
    for (let suffix = 2; this.scopes.inScope.has(name); suffix++) name = `${wanted}_${suffix}`;
    const resolved = this.module.resolve(typeName);
    const type = resolved.name;
    const { line } = this.write({ opcode: 'declare', operands: [], name, type });
    const variable = { name, type, destructor: this.module.destructorOf(resolved), line };
    this.scopes.add(variable);
    if (initial) this.store(this.load(variable), initial);
    return variable;
  }

  load(variable: Variable): Value {
    if (this.scopes.inScope.get(variable.name) !== variable) this.module.refuse(`${variable.name} is not in scope`);
    return this.place(variable);
  }

  private place({ name, type }: Variable): Value {
    return this.compute({ opcode: 'load', operands: [], name, type }, this.module.resolve(type), true);
  }

  scope<T>(body: () => T): T {
    const { live } = this.scopes;
    const result = body();
    this.scopes.leave(live);
    return result;
  }

  private endVariable(variable: Local): void {
    if (variable.destructor !== undefined) {
      const receiver = this.addressOf(this.place(variable), 'reference');
      this.invoke('destructor', this.symbol(variable.destructor), [receiver]);
    }
    this.write({ opcode: 'undeclare', operands: [], name: variable.name });
  }

  if(condition: Value, then: () => void, otherwise?: () => void): void {
    const { scopes } = this;
    const [yes, after] = [scopes.target(), scopes.target()];
    const no = otherwise ? scopes.target() : after;
    this.branch(condition, yes, no);
    this.arm(yes, then, after);
    if (otherwise) this.arm(no, otherwise, after);
    scopes.resume(after);
  }

  while(condition: (() => Value) | true, body: () => void, { name, step }: Loop = {}): void {
    const { scopes } = this;
    const [top, exit] = [scopes.here(), scopes.target()];
    const next = step ? scopes.target() : top;
    if (condition !== true) {
      const turn = scopes.target();
      this.branch(this.scope(condition), turn, exit);
      scopes.enter(turn);
    }
    this.breakable.push({ name, exit, next });
    this.scope(body);
    this.breakable.pop();
    if (scopes.current) scopes.jump(next);
    if (step && next.isUsed) this.arm(next, step, top);
    scopes.resume(exit);
  }

  switch(value: Value, cases: readonly Case[]): void {
    const { scopes } = this;
    const fallback = cases.findIndex(({ values }) => values === undefined);
    if (fallback !== cases.findLastIndex(({ values }) => values === undefined)) {
      this.module.refuse('a switch has two default cases');
    }
    const arms = cases.map(() => scopes.target());
    const exit = scopes.target();
    cases.forEach(({ values = [] }, index) => {
      for (const listed of values) {
        const other = scopes.target();
        this.branch(this.apply('compare-equal', value, this.literal(value.type, listed)), arms[index], other);
        scopes.enter(other);
      }
    });
    scopes.jump(fallback < 0 ? exit : arms[fallback]);
    this.breakable.push({ exit });
    cases.forEach(({ body }, index) => this.arm(arms[index], body, exit));
    this.breakable.pop();
    scopes.resume(exit);
  }

  break(name?: string): void {
    const found = this.breakable.findLast((each) => name === undefined || each.name === name);
    this.scopes.jump(
      found?.exit ?? this.module.refuse(`break is not inside a loop ${name ? `named ${name}` : 'or switch'}`),
    );
  }

  continue(name?: string): void {
    const found = this.breakable.findLast((each) => each.next && (name === undefined || each.name === name));
    this.scopes.jump(found?.next ?? this.module.refuse(`continue is not inside a loop${name ? ` named ${name}` : ''}`));
  }

  label(name: string): void {
    const earlier = this.labels.get(name);
    if (earlier) this.module.refuse(`the label ${name} is already defined at line ${earlier.line}`);
    const { line } = this.module.position;
    this.labels.set(name, { target: this.scopes.here(), line });
  }

  goto(label: string): void {
    this.gotos.push({ label, at: this.module.position, from: this.scopes.suspend() });
  }

  private finishGotos(): void {
    for (const { label, at, from } of this.gotos) {
      const { target } =
        this.labels.get(label) ??
        this.module.refuse(`goto ${label} has no such label${didYouMean(label, this.labels.keys())}`, at);
      let kept = from.live;
      while (kept && kept !== target.live) kept = kept.older;
      if (target.live && kept !== target.live) {
        const { name, line } = target.live.variable;
        this.module.refuse(`goto ${label} jumps past the declaration of ${name} at line ${line}`, at);
      }
      this.scopes.reopen(from);
      this.module.positioned(at, () => this.scopes.jump(target));
    }
  }

  return(value?: Value): void {
    const operands = this.namesOf(value ? [value] : []);
    this.scopes.endVariables(undefined);
    this.endBlock(value ? 'return' : 'return-void', operands);
  }

  private arm(start: Target<Local>, body: () => void, after: Target<Local>): void {
    this.scopes.enter(start);
    this.scope(body);
    if (this.scopes.current) this.scopes.jump(after);
  }

  private branch(condition: Value, yes: Target<Local>, no: Target<Local>): void {
    this.scopes.branch(this.own(condition).temporary, yes, no);
  }

  private endBlock(opcode: 'return' | 'return-void', operands: readonly Temporary[]): void {
    this.write({ opcode, operands });
    this.scopes.current = undefined;
  }

  protected openBlock(): OpenBlock {
    return this.scopes.openBlock();
  }
}
