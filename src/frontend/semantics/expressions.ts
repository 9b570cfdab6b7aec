// Walks an expression, and gives each part to its rule. Only brackets recurse; a chain of operators is a loop.

import { PRIMITIVES } from '../../mir/types.js';
import { startOf } from '../ranges.js';
import { also } from '../reporter.js';
import type * as syntax from '../syntax.js';
import type { Class, DeclaredFunction, Expression, Field, Initializer } from '../typed.js';
import { BOOL, ERROR, hasError, NULL, STRING, type Type } from '../types.js';
import { call, receiverTypeOf } from './calls.js';
import { type Context, failed, quote, spell } from './context.js';
import { asCondition, cast, convert, type Demand } from './conversions.js';
import { checkNumber, settle } from './literals.js';
import { resolve } from './names.js';
import { assignment, binary, conditional, increment, unary } from './operators.js';
import { element, memberNamed, objectOf, refuseDestructor } from './places.js';
import { resolveCompleteType, resolveType, typeOf } from './type-names.js';

/** An expression of which no type is wanted. */
export function checkValue(context: Context, node: syntax.Expression): Expression {
  return settle(context, checkExpression(context, node));
}

export function checkCondition(context: Context, node: syntax.Expression): Expression {
  return asCondition(context, checkExpression(context, node));
}

/** The kinds of expression that start with an operand. */
type Step = syntax.ExpressionOf<'parentheses' | 'unary' | 'increment' | 'binary' | 'index' | 'member' | 'call'>;

/** The result may be flexible. */
export function checkExpression(context: Context, root: syntax.Expression): Expression {
  const steps: Step[] = [];
  let node = root;
  for (; isStep(node); node = firstOperandOf(node)) steps.push(node);
  let result = checkStart(context, node, steps.at(-1)?.kind === 'call');
  for (let step = steps.pop(); step; step = steps.pop()) result = checkStep(context, step, result);
  return result;
}

const STEPS: ReadonlySet<string> = new Set<Step['kind']>([
  'parentheses',
  'unary',
  'increment',
  'binary',
  'index',
  'member',
  'call',
]);

function isStep(node: syntax.Expression): node is Step {
  return STEPS.has(node.kind);
}

function firstOperandOf(node: Step): syntax.Expression {
  switch (node.kind) {
    case 'binary':
      return node.left;
    case 'index':
      return node.array;
    case 'member':
      return node.object;
    case 'call':
      return node.callee.kind === 'member' ? node.callee.object : node.callee;
    default:
      return node.operand;
  }
}

function checkStep(context: Context, node: Step, first: Expression): Expression {
  switch (node.kind) {
    case 'parentheses':
      return first;
    case 'unary':
      return unary(context, node, first);
    case 'binary':
      return binary(context, node, first, checkExpression(context, node.right));
    case 'increment':
      return increment(context, node, settle(context, first));
    case 'index':
      return element(context, settle(context, first), checkValue(context, node.index), node.range);
    case 'member':
      return selection(context, node, settle(context, first), false).selected;
    case 'call': {
      const start = settle(context, first);
      const { selected, object } =
        node.callee.kind === 'member' ? selection(context, node.callee, start, true) : { selected: start };
      const args: Expression[] = [];
      for (const argument of node.args) args.push(checkExpression(context, argument));
      return call(context, node.range, selected, args, object);
    }
  }
}

/** `x.m` or `p->m`. If that is a method, the object is to be its first argument. */
function selection(
  context: Context,
  node: syntax.ExpressionOf<'member'>,
  given: Expression,
  isCalled: boolean,
): { selected: Expression; object?: Expression } {
  const { range, name } = node;
  const object = objectOf(context, given, node);
  const declaration = object.type.kind === 'class' ? memberNamed(context, object.type.declaration, name) : undefined;
  if (declaration === undefined) return { selected: failed(range, object) };
  if (declaration.kind === 'field')
    return { selected: { kind: 'member', range, type: declaration.type, object, declaration } };
  const { type } = declaration;
  if (isCalled && declaration.hasReceiver)
    return { selected: { kind: 'function', range: name.range, type, declaration }, object };
  return { selected: { kind: 'function', range, type, declaration, object } };
}

function checkStart(context: Context, node: Exclude<syntax.Expression, Step>, isCalled: boolean): Expression {
  const { range } = node;
  switch (node.kind) {
    case 'path':
      return checkPath(context, node, isCalled);
    case 'integer':
    case 'float':
      return checkNumber(context, node);
    case 'character':
      return { kind: 'character', range, type: PRIMITIVES.u8, value: node.value };
    case 'string':
      return { kind: 'string', range, type: STRING, value: node.value };
    case 'boolean':
      return { kind: 'boolean', range, type: BOOL, value: node.value };
    case 'null':
      return { kind: 'null', range, type: NULL };
    case 'sizeof':
      return {
        kind: 'sizeof',
        range,
        type: PRIMITIVES.u64,
        measured: resolveCompleteType(context, node.type, 'sizeof'),
      };
    case 'cast': {
      const type = resolveType(context, node.type);
      return cast(context, checkValue(context, node.operand), type, range);
    }
    case 'error':
      return failed(range);
    default:
      return checkRightChain(context, node);
  }
}

/** `a = b = c` and `a ? b : c ? d : e`, which group from the right. */
function checkRightChain(context: Context, root: syntax.Expression): Expression {
  const waiting: ((last: Expression) => Expression)[] = [];
  let node = root;
  while (node.kind === 'assignment' || node.kind === 'conditional') {
    const link = node;
    if (link.kind === 'assignment') {
      const target = checkValue(context, link.target);
      waiting.push((value) => assignment(context, link, target, value));
      node = link.value;
    } else {
      const condition = checkCondition(context, link.condition);
      const then = checkExpression(context, link.then);
      waiting.push((otherwise) => conditional(context, link.range, condition, then, otherwise));
      node = link.otherwise;
    }
  }
  return waiting.reduceRight((last, finish) => finish(last), checkExpression(context, node));
}

function checkPath(context: Context, path: syntax.Path, isCalled: boolean): Expression {
  const { range, names } = path;
  if (names[names.length - 1].text.startsWith('~')) return refuseDestructor(context, range);
  const declaration = resolve(context, path, 'value');
  switch (declaration?.kind) {
    case 'variable':
      return { kind: 'variable', range, type: declaration.type, declaration };
    case 'global':
      return { kind: 'global', range, type: declaration.type, declaration };
    case 'constant':
      return { kind: 'constant', range, type: declaration.type, declaration };
    case 'field':
      return ownMember(context, path, declaration);
    case 'function':
      return functionNamed(context, path, declaration, isCalled);
    default:
      return failed(range);
  }
}

function functionNamed(
  context: Context,
  { range }: syntax.Path,
  declaration: DeclaredFunction,
  isCalled: boolean,
): Expression {
  if (declaration.syntax.damage === 'signature') return failed(range);
  if (isCalled || !declaration.isVariadic) return { kind: 'function', range, type: declaration.type, declaration };
  const help = 'write a function of your own that calls it';
  return context.fail('type-mismatch', range, `${quote(declaration.name)} takes '...', so it has no function pointer`, {
    help,
  });
}

/** A member that a method names without an object. */
function ownMember(context: Context, { range }: syntax.Path, declaration: Field): Expression {
  const { receiver } = context;
  if (receiver === undefined || receiver !== declaration.parent) {
    return context.fail(
      'unknown-name',
      range,
      `${quote(declaration.name)} is a member, and there is no object here that has it`,
      {
        related: also(declaration.range, 'it is declared here'),
        help: `write object.${declaration.name}; only a method that is not static has an object of its own`,
      },
    );
  }
  const operand: Expression = { kind: 'receiver', range, type: receiverTypeOf(receiver) };
  const object: Expression = { kind: 'dereference', range, type: typeOf(receiver), operand, isImplicit: true };
  return { kind: 'member', range, type: declaration.type, object, declaration };
}

export function checkInitializer(
  context: Context,
  node: syntax.Initializer,
  type: Type,
  declaredAt: Demand['declaredAt'],
): Initializer {
  if (node.kind !== 'fields') {
    return convert(context, checkExpression(context, node), type, {
      what: 'this initializer',
      isStore: true,
      declaredAt,
    });
  }
  const { range, isDamaged } = node;
  const owner = type.kind === 'class' ? type.declaration : undefined;
  if (!owner && !hasError(type)) {
    const help = type.kind === 'array' ? 'set the elements of an array one by one' : undefined;
    context.reporter.error('type-mismatch', range, `'{ }' initializes a class, but this is ${spell(type)}`, { help });
  }
  const given = new Map<Field, syntax.Name>();
  const fields = [];
  for (const { name, value, range: written } of node.fields) {
    if (owner) context.file.select(startOf(written), name, owner, true);
    const declaration = owner && fieldNamed(context, owner, name, given);
    fields.push({
      declaration,
      value: checkInitializer(context, value, declaration?.type ?? ERROR, declaration?.range),
    });
  }
  const missing = owner?.fields.filter((field) => !given.has(field)) ?? [];
  // A wrong or repeated name was probably meant for the member that is missing.
  if (missing.length > 0 && given.size === fields.length && !isDamaged && !owner?.definition?.isDamaged) {
    const names =
      missing
        .slice(0, 5)
        .map(({ name }) => quote(name))
        .join(', ') + (missing.length > 5 ? ` and ${missing.length - 5} more` : '');
    context.reporter.error('type-mismatch', range, `this initializer of ${quote(type.name)} lacks ${names}`, {
      related: also(missing[0].range, 'this member has no value'),
      help: `an initializer names every member: add .${missing[0].name} = ...;`,
    });
  }
  return { kind: 'fields', range, type, fields };
}

function fieldNamed(
  context: Context,
  owner: Class,
  name: syntax.Name,
  given: Map<Field, syntax.Name>,
): Field | undefined {
  const member = memberNamed(context, owner, name);
  if (member?.kind === 'function') {
    context.reporter.error('unknown-member', name.range, `${quote(name.text)} is a method, so it takes no value`);
  }
  if (member?.kind !== 'field') return undefined;
  const earlier = given.get(member);
  if (earlier) {
    const related = also(earlier.range, 'it is first given here');
    context.reporter.error('duplicate-definition', name.range, `the member ${quote(name.text)} is given twice`, {
      related,
    });
  }
  given.set(member, earlier ?? name);
  return member;
}
