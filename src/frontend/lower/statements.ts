// Lowers the body of one function.

import type { Live, ScopeTracker, Target } from '../../mir/builder/scope-tracker.js';
import type { SourceRange } from '../../mir/finding.js';
import { type FunctionDefinition, RECEIVER, type Temporary } from '../../mir/module.js';
import { type Block, type Definition, type Expression, isEndless, type Statement, type StatementOf } from '../typed.js';
import { Code, type Local } from './code.js';
import { convertValue } from './conversions.js';
import { Expressions } from './expressions.js';
import { located, type Symbols } from './symbols.js';

/** A jump that ends more variables than this shares their ends with others, and so no longer has them on its line. */
const MOST_ENDED_IN_PLACE = 100;

export function lowerFunction(definition: Definition, symbols: Symbols): FunctionDefinition {
  return new Statements(new Code(symbols, definition.body.range), definition.body.end).function(definition);
}

class Statements {
  private readonly scopes: ScopeTracker<Local>;
  private readonly expressions: Expressions;
  private readonly loops: { readonly exit: Target<Local>; readonly next: Target<Local> }[] = [];
  private readonly labels = new Map<string, Target<Local>>();
  private readonly gotos: { readonly node: StatementOf<'goto'>; readonly from: Target<Local> }[] = [];
  /** What a return leaves in scope: the parameters that it need not end one by one. */
  private keptAtReturn: Live<Local> | undefined;

  /** In a function with many variables, where returns go with their result. */
  private exit: { readonly target: Target<Local>; readonly result: Local | undefined } | undefined;

  constructor(
    private readonly code: Code,
    private readonly end: SourceRange,
  ) {
    this.scopes = code.scopes;
    this.expressions = new Expressions(code);
  }

  function({ declaration, syntax, parameters, variables, body }: Definition): FunctionDefinition {
    const { code, scopes } = this;
    const { symbols } = code;
    const { range } = syntax.path.names[syntax.path.names.length - 1];
    const bindings = declaration.hasReceiver
      ? [{ name: RECEIVER, type: symbols.typeName(declaration.type.parameters[0]), ...located(range) }]
      : [];
    let hasDestructor = false;
    for (const parameter of parameters) {
      const local = code.variable(parameter.name, parameter.type);
      bindings.push({ name: local.name, type: local.type, ...located(parameter.range) });
      this.expressions.locals.set(parameter, local);
      scopes.add(local);
      hasDestructor ||= local.destructor !== undefined;
      if (!hasDestructor) this.keptAtReturn = scopes.live;
    }
    const returns = symbols.typeName(declaration.type.returns);
    if (variables.length > MOST_ENDED_IN_PLACE) {
      this.exit = {
        result: returns === 'void' ? undefined : code.declareHidden('result', returns),
        target: scopes.target(),
      };
    }
    for (const statement of body.statements) this.statement(statement);
    // In a function with a result no path gets here, so this block is among those that are dropped.
    if (scopes.current) this.return(this.begin(body.end), undefined);
    if (this.exit?.target.isUsed) {
      scopes.enter(this.exit.target);
      scopes.reopen(this.exit.target);
      code.range = body.end;
      this.return(body.end, this.exit.result && code.load(this.exit.result));
    }
    for (const { node, from } of this.gotos) {
      scopes.reopen(from);
      this.begin(node.range);
      this.jump(this.labels.get(node.name.text) ?? from);
    }
    return {
      name: declaration.fullName,
      returns,
      parameters: bindings,
      temporaries: code.statedTypes,
      blocks: scopes.reachableBlocks(),
      ...located(range),
    };
  }

  /** The next operation starts a statement, for debuggers and coverage. */
  private begin(range: SourceRange): SourceRange {
    this.code.startsStatement = true;
    return (this.code.range = range);
  }

  private block({ statements, end }: Block): void {
    const { live } = this.scopes;
    for (const statement of statements) this.statement(statement);
    this.leave(live, end);
  }

  /** A closing brace is a statement of its own if it runs a destructor. */
  private leave(outer: Live<Local> | undefined, end: SourceRange): void {
    const { code, scopes } = this;
    let each = scopes.live;
    while (each && each !== outer && !each.variable.destructor) each = each.older;
    code.startsStatement = each !== outer && scopes.current !== undefined;
    code.range = end;
    scopes.leave(outer);
  }

  private statement(node: Statement): void {
    const { code, scopes, expressions } = this;
    if (node.kind === 'block') return this.block(node);
    code.range = node.range;
    switch (node.kind) {
      case 'variable':
        return this.variable(node);
      case 'expression':
        this.begin(node.range);
        expressions.whole(node.expression);
        return;
      case 'if':
        return this.if(node);
      case 'loop':
        return this.loop(node);
      case 'switch':
        return this.switch(node);
      case 'label':
        this.labels.set(node.name.text, scopes.here());
        return;
      case 'goto':
        this.gotos.push({ node, from: scopes.suspend() });
        return;
      case 'break':
      case 'continue':
        this.begin(node.range);
        return this.jump(this.loops[this.loops.length - 1][node.kind === 'break' ? 'exit' : 'next']);
      case 'return':
        return this.return(this.begin(node.range), node.value && expressions.whole(node.value));
    }
  }

  private variable({ declaration, initializer, range }: StatementOf<'variable'>): void {
    const { code, expressions } = this;
    this.begin(declaration.range);
    const local = code.declare(code.variable(declaration.name, declaration.type));
    expressions.locals.set(declaration, local);
    if (initializer) expressions.initialize(initializer, range, () => code.load(local));
  }

  private return(range: SourceRange, value: Temporary | undefined): void {
    const { code, exit } = this;
    code.range = range;
    if (exit && this.isFar(exit.target)) {
      if (exit.result && value !== undefined) code.store(code.load(exit.result), value);
      return this.jump(exit.target);
    }
    this.scopes.endVariables(this.keptAtReturn);
    code.writeReturn(value);
  }

  private isFar({ live }: Target<Local>): boolean {
    return (this.scopes.live?.count ?? 0) - (live?.count ?? 0) > MOST_ENDED_IN_PLACE;
  }

  private jump(target: Target<Local>): void {
    const { code, scopes } = this;
    if (!this.isFar(target)) return scopes.jump(target);
    const start = scopes.target();
    scopes.jump(start);
    scopes.enter(start);
    code.range = this.end;
    scopes.jumpSharing(target);
  }

  /** Goes on in a new block if the condition holds. */
  private test(condition: Expression, otherwise: Target<Local>): void {
    const yes = this.scopes.target();
    this.begin(condition.range);
    this.expressions.branch(condition, yes, otherwise);
    this.scopes.enter(yes);
  }

  private arm(body: Block, end: Target<Local>): void {
    this.block(body);
    if (this.scopes.current) this.scopes.jump(end);
  }

  private if({ arms, otherwise }: StatementOf<'if'>): void {
    const { scopes } = this;
    const end = scopes.target();
    for (const arm of arms) {
      const next = arm === arms.at(-1) && !otherwise ? end : scopes.target();
      this.test(arm.test, next);
      this.arm(arm.body, end);
      if (next !== end) scopes.enter(next);
    }
    if (otherwise) this.arm(otherwise, end);
    scopes.resume(end);
  }

  private switch({ value: subject, arms, otherwise, range }: StatementOf<'switch'>): void {
    const { code, scopes } = this;
    this.begin(range);
    const value = this.expressions.whole(subject);
    const end = scopes.target();
    for (const { test, comparedAs, body } of arms) {
      const [yes, no] = [scopes.target(), scopes.target()];
      this.begin(test.range);
      const listed = this.expressions.whole(test);
      code.range = test.range;
      scopes.branch(
        code.compute('compare-equal', [convertValue(code, value, subject.type, comparedAs), listed]),
        yes,
        no,
      );
      scopes.enter(yes);
      this.arm(body, end);
      scopes.enter(no);
    }
    if (otherwise) this.arm(otherwise, end);
    else scopes.jump(end);
    scopes.resume(end);
  }

  private loop(node: StatementOf<'loop'>): void {
    const { code, scopes } = this;
    const { start, condition, step, body } = node;
    const { live } = scopes;
    if (start) this.statement(start);
    code.range = (condition ?? node).range;
    const [top, exit] = [scopes.here(), scopes.target()];
    const next = step ? scopes.target() : top;
    if (condition && !isEndless(node)) {
      this.test(condition, exit);
    } else {
      // A debugger needs an operation to stop at on each turn.
      const turn = scopes.target();
      this.begin(code.range);
      scopes.jump(turn);
      scopes.enter(turn);
    }
    this.loops.push({ exit, next });
    this.block(body);
    this.loops.pop();
    if (scopes.current) scopes.jump(next);
    if (step && next.isUsed) {
      scopes.enter(next);
      this.begin(step.range);
      this.expressions.whole(step);
      scopes.jump(top);
    }
    scopes.resume(exit);
    if (start?.kind === 'variable' && !start.declaration.outlivesLoop) this.leave(live, body.end);
  }
}
