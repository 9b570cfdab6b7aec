// Checks a function's body: its variables, and what each statement wants of its expressions.

import { replace } from '../ranges.js';
import { also } from '../reporter.js';
import type * as syntax from '../syntax.js';
import type { Block, Case, DeclaredFunction, Definition, Expression, Statement, Variable } from '../typed.js';
import { ERROR, hasError, type Type } from '../types.js';
import { type Context, failed, quote, spell } from './context.js';
import { convert, converted } from './conversions.js';
import { checkCondition, checkExpression, checkInitializer, checkValue } from './expressions.js';
import { checkFlow } from './flow.js';
import { settle } from './literals.js';
import { Locals } from './locals.js';
import { lookUp } from './lookup.js';
import { equalityType } from './operators.js';
import { resolveCompleteType } from './type-names.js';

export interface FunctionBody {
  readonly context: Context;
  readonly declaration: DeclaredFunction;
  readonly syntax: syntax.FunctionSyntax;
  readonly block: syntax.Block;
  /** As the definition spells them, which after an error may not be as the declaration does. */
  readonly returns: Type;
  readonly parameterTypes: readonly Type[];
}

export function checkBody(body: FunctionBody): Definition {
  return new BodyChecker(body).check();
}

class BodyChecker {
  private readonly context: Context;
  private readonly locals: Locals;

  constructor(private readonly body: FunctionBody) {
    this.context = body.context;
    this.locals = this.context.locals = new Locals(body.declaration.fullName);
  }

  check(): Definition {
    const { context, locals } = this;
    const { declaration, syntax, block, parameterTypes, returns } = this.body;
    context.isUnsafe = syntax.isUnsafe || declaration.type.isUnsafe;
    locals.open(block.range);
    const parameters = syntax.parameters.map((parameter, index) => this.parameter(parameter, parameterTypes[index]));
    const definition = { declaration, syntax, parameters, variables: locals.all, body: this.block(block) };
    checkFlow(context, definition, returns);
    return definition;
  }

  private parameter({ name, range }: syntax.Parameter, type: Type): Variable {
    const { reporter, receiver } = this.context;
    if (name === undefined && !hasError(type)) {
      reporter.error('syntax', range, "a parameter needs a name in a function's definition");
    }
    const member = name && receiver?.names.get(name.text);
    if (name && member?.kind === 'field') {
      reporter.error('duplicate-definition', name.range, `the parameter ${quote(name.text)} has the name of a member`, {
        related: also(member.range, 'the member is declared here'),
        help: "rename the parameter: with no 'this', the member would be out of reach",
      });
    }
    return this.declare(name ?? { text: '', range }, type, true, true);
  }

  private declare(name: syntax.Name, type: Type, isParameter: boolean, hasInitializer: boolean): Variable {
    const { context, locals } = this;
    const { text, range } = name;
    const earlier = text === '' ? undefined : locals.inScope.get(text);
    if (earlier) {
      context.reporter.error('duplicate-definition', range, `a variable named ${quote(text)} is in scope already`, {
        related: also(earlier.range, 'it is declared here'),
        help: "give this one another name: a variable can't hide another",
      });
    }
    const variable: Variable = {
      kind: 'variable',
      name: text,
      range,
      type,
      isParameter,
      hasInitializer,
      scope: locals.range,
      outlivesLoop: false,
    };
    // After this error the name can mean either, so its uses are not judged.
    locals.add(earlier && earlier.type.name !== type.name ? { ...variable, type: ERROR } : variable);
    context.file.refer(name, variable, true);
    return variable;
  }

  private block({ range, isUnsafe, statements, end }: syntax.Block): Block {
    const { context, locals } = this;
    const wasUnsafe = context.isUnsafe;
    context.isUnsafe ||= isUnsafe;
    locals.open(range);
    const checked: Statement[] = [];
    for (const statement of statements) checked.push(this.statement(statement));
    locals.close();
    context.isUnsafe = wasUnsafe;
    return { kind: 'block', range, isUnsafe, statements: checked, end };
  }

  private statement(node: syntax.Statement): Statement {
    const { range } = node;
    this.context.statement = node;
    switch (node.kind) {
      case 'block':
        return this.block(node);
      case 'variable':
        return this.variable(node);
      case 'expression':
        return { kind: 'expression', range, expression: checkValue(this.context, node.expression) };
      case 'if':
        return this.if(node);
      case 'while':
        return {
          kind: 'loop',
          range,
          start: undefined,
          condition: this.condition(node.condition),
          step: undefined,
          body: this.block(node.body),
        };
      case 'for':
        return this.for(node);
      case 'switch':
        return this.switch(node);
      case 'return':
        return { kind: 'return', range, value: this.result(node) };
      case 'label':
      case 'goto':
        return { kind: node.kind, range, name: node.name };
      case 'error':
        return { kind: 'expression', range, expression: failed(range) };
      default:
        return node;
    }
  }

  private condition(node: syntax.Expression): Expression {
    this.context.statement = { range: node.range };
    return checkCondition(this.context, node);
  }

  private variable(node: syntax.VariableSyntax): Statement {
    const { context } = this;
    const { range, name, asExpression } = node;
    if (asExpression && this.startsWithValue(node.type)) {
      return { kind: 'expression', range, expression: checkValue(context, asExpression) };
    }
    const type = resolveCompleteType(context, node.type, 'a variable');
    const declaration = this.declare(name, type, false, node.initializer !== undefined);
    const initializer = node.initializer && checkInitializer(context, node.initializer, type, node.type.range);
    return { kind: 'variable', range, declaration, initializer };
  }

  private startsWithValue({ base }: syntax.TypeSyntax): boolean {
    if (base.kind !== 'path') return false;
    const { names } = base;
    const means = (wanted: 'type' | 'value'): boolean =>
      lookUp(this.context, base, wanted).members.length === names.length;
    return (names.length === 1 && this.locals.inScope.has(names[0].text)) || (!means('type') && means('value'));
  }

  private if(node: syntax.StatementOf<'if'>): Statement {
    const arms = [];
    for (const { range, test, body } of node.arms)
      arms.push({ range, test: this.condition(test), body: this.block(body) });
    return { kind: 'if', range: node.range, arms, otherwise: node.otherwise && this.block(node.otherwise) };
  }

  private for(node: syntax.StatementOf<'for'>): Statement {
    const { context, locals } = this;
    const first = node.start;
    locals.open(node.range);
    const start: Statement | undefined =
      first?.kind === 'variable'
        ? this.variable(first)
        : first && { kind: 'expression', range: first.range, expression: checkValue(context, first) };
    const condition = node.condition && checkCondition(context, node.condition);
    const step = node.step && checkValue(context, node.step);
    const body = this.block(node.body);
    locals.closeLoop();
    return { kind: 'loop', range: node.range, start, condition, step, body };
  }

  private switch(node: syntax.StatementOf<'switch'>): Statement {
    const { context } = this;
    let value = checkValue(context, node.value);
    const { kind } = value.type;
    if (kind === 'class' || kind === 'array' || kind === 'void') {
      value = context.fail(
        'type-mismatch',
        value.range,
        `a switch can't compare a value of ${spell(value.type)}`,
        {},
        value,
      );
    }
    const arms: Case[] = [];
    for (const { range, test: written, body } of node.arms) {
      const test = settle(
        context,
        checkExpression(context, written),
        value.type.kind === 'enum' ? value.type.base : value.type,
      );
      const comparedAs = equalityType(context, value, test, test.range) ?? ERROR;
      arms.push({
        range,
        test: hasError(comparedAs) ? test : converted(test, comparedAs),
        comparedAs,
        body: this.block(body),
      });
    }
    return { kind: 'switch', range: node.range, value, arms, otherwise: node.otherwise && this.block(node.otherwise) };
  }

  private result({ range, value }: syntax.StatementOf<'return'>): Expression | undefined {
    const { context } = this;
    const { returns, syntax, declaration } = this.body;
    const declaredAt = (syntax.returns ?? syntax.path).range;
    if (value && returns.kind !== 'void') {
      return convert(context, checkExpression(context, value), returns, { what: 'the result', declaredAt });
    }
    const related = also(declaredAt, `${quote(declaration.name)} returns ${spell(returns)}`);
    if (value === undefined) {
      if (returns.kind !== 'void' && !hasError(returns))
        context.reporter.error('type-mismatch', range, 'this return needs a value', { related });
      return undefined;
    }
    const result = checkValue(context, value);
    const { type } = result;
    const advice =
      type.kind === 'void'
        ? { help: "make the call a statement, and write 'return;' after it" }
        : syntax.returns &&
          type.kind !== 'null' && {
            help: `to return it, declare the function ${spell(type)}`,
            fix: replace(declaredAt, type.name),
          };
    if (!hasError(type))
      context.reporter.error('type-mismatch', value.range, 'a void function returns no value', { related, ...advice });
    return result;
  }
}
