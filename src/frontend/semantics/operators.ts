// The type rules of the operators. Their operands are checked already, but may still be flexible.

import type { SourceRange } from '../../mir/finding.js';
import { isComparison } from '../arithmetic.js';
import { surround } from '../ranges.js';
import type * as syntax from '../syntax.js';
import type { Expression } from '../typed.js';
import { BOOL, familyOf, hasError, isAddress, isNumber, isSame, type Type, underlying, widens } from '../types.js';
import { type Context, failed, spell } from './context.js';
import { asCondition, convert, converted, converts } from './conversions.js';
import { jointType, settle, settleBeside } from './literals.js';
import { operandRule } from './operand-rules.js';
import { addressOf, dereference, requireWritable } from './places.js';
import { isComplete } from './type-names.js';

type Pair = readonly [Expression, Expression];

function flexible(node: Expression): Expression {
  node.isFlexible = true;
  return node;
}

export function unary(
  context: Context,
  { operator, range }: syntax.ExpressionOf<'unary'>,
  given: Expression,
): Expression {
  if (operator === '&') return addressOf(context, settle(context, given), range);
  if (operator === '*') return dereference(context, settle(context, given), range);
  if (operator === '!') return negation(context, settle(context, given), range);
  const type = underlying(given.type);
  const node: Expression = { kind: 'unary', range, type, operator, operand: converted(given, type) };
  if (given.isFlexible) return flexible(node);
  return takes(context, operator, given, true) ? node : failed(range, given);
}

function negation(context: Context, operand: Expression, range: SourceRange): Expression {
  const { type } = operand;
  if (type.kind !== 'bool' && !hasError(type)) {
    const zero = type.kind === 'pointer' ? 'null' : isNumber(type) ? '0' : undefined;
    const help = zero && `compare it instead: ... == ${zero}`;
    context.reporter.error('type-mismatch', range, `'!' needs a bool, but this is ${spell(type)}`, { help });
  }
  return { kind: 'unary', range, type: BOOL, operator: '!', operand };
}

/** Whether the operator on numbers takes this operand. */
function takes(context: Context, operator: string, operand: Expression, isUnary = false): boolean {
  const type = underlying(operand.type);
  const [description, allows] = operandRule(operator, isUnary);
  if (hasError(type) || allows(type)) return !hasError(type);
  let help: string | undefined;
  if (type.kind === 'integer') help = `convert it first: cast(${type.signed ? 'u' : 'i'}${8 * type.size}, ...)`;
  if (type.kind === 'float' && operator === '%') help = 'the remainder of floats is fmod(a, b)';
  if (type.kind === 'bool')
    help = /^[&|]$/.test(operator) ? `for bools, write '${operator}${operator}'` : 'cast(u32, ...) makes it 0 or 1';
  if (type.kind === 'reference') help = 'follow the reference with *';
  if (type.kind === 'array') help = 'an array is not a pointer; the address of an element is &array[i]';
  if (type.kind === 'pointer')
    help =
      operator === '+'
        ? 'the pointer comes first: pointer + n'
        : 'pointers have no difference and no order; keep an index instead';
  context.reporter.error(
    'type-mismatch',
    operand.range,
    `'${operator}' needs ${description}, but this is ${spell(operand.type)}`,
    { help },
  );
  return false;
}

/** Settles two operands or arms, each by the other. */
function settlePair(context: Context, a: Expression, b: Expression): Pair {
  if (a.isFlexible && b.isFlexible) {
    const joint = jointType(a.type, b.type);
    return [settleBeside(context, a, joint), settleBeside(context, b, joint)];
  }
  return [settleBeside(context, a, underlying(b.type)), settleBeside(context, b, underlying(a.type))];
}

/** The type of one of the two to which the other converts. */
function commonType(a: Type, b: Type): Type | undefined {
  if (converts(b, a)) return a;
  if (converts(a, b)) return b;
  const [x, y] = [underlying(a), underlying(b)];
  return isNumber(x) && isNumber(y) ? (widens(x, y) ? y : widens(y, x) ? x : undefined) : undefined;
}

function mismatch(context: Context, at: SourceRange, message: string, [a, b]: Pair): void {
  const [x, y] = [underlying(a.type), underlying(b.type)];
  const related = [a, b].map(({ range, type }) => ({ ...range, message: `this is ${spell(type)}` }));
  let help: string | undefined;
  let fix;
  if (isNumber(x) && isNumber(y) && familyOf(x) !== familyOf(y)) {
    const casts = [x, y]
      .filter(({ kind }) => x.kind === y.kind || kind === 'float')
      .map(({ name }) => `cast(${name}, ...)`);
    help = `only a cast changes a number's family; write ${casts.join(' or ')} around one side`;
    // Making the integer a float loses least.
    if (x.kind !== y.kind)
      fix = surround((x.kind === 'float' ? b : a).range, `cast(${(x.kind === 'float' ? x : y).name}, `, ')');
  } else if (x.kind === 'null' || y.kind === 'null') {
    help = x.kind === 'reference' || y.kind === 'reference' ? 'a reference is never null' : undefined;
  } else if (isAddress(x) !== isAddress(y) && [a, b].some((each) => each.kind === 'integer' && each.value === 0n)) {
    help = 'the null pointer is written null';
  } else if (x.kind === 'class' || x.kind === 'array') {
    help = isSame(x, y) ? `compare the ${x.kind === 'class' ? 'members' : 'elements'} one by one` : undefined;
  }
  context.reporter.error('type-mismatch', at, message, { related, help, fix });
}

/** The type in which `==` compares the two. They are settled by this. */
export function equalityType(context: Context, left: Expression, right: Expression, at: SourceRange): Type | undefined {
  const pair = settlePair(context, left, right);
  const [a, b] = [left.type, right.type];
  if (hasError(a) || hasError(b)) return undefined;
  const areTwoEnums = a.kind === 'enum' && b.kind === 'enum' && !isSame(a, b);
  const type = areTwoEnums ? undefined : commonType(a, b);
  if (type && type.kind !== 'class' && type.kind !== 'array' && type.kind !== 'void') return type;
  mismatch(context, at, `${spell(a)} can't be compared with ${spell(b)}`, pair);
  return undefined;
}

export function binary(
  context: Context,
  node: syntax.ExpressionOf<'binary'>,
  a: Expression,
  b: Expression,
): Expression {
  const { operator, operatorRange, range } = node;
  const make = (type: Type, left: Expression, right: Expression): Expression => ({
    kind: 'binary',
    range,
    type,
    operator,
    left,
    right,
  });
  if (operator === '&&' || operator === '||') {
    const what = `an operand of '${operator}'`;
    return make(BOOL, asCondition(context, a, what), asCondition(context, b, what));
  }
  if (operator === '==' || operator === '!=') {
    const type = equalityType(context, a, b, operatorRange);
    return type ? make(BOOL, converted(a, type), converted(b, type)) : make(BOOL, failed(a.range, a), b);
  }
  if (!isComparison(operator) && a.isFlexible && b.isFlexible) {
    const keepsLeft = isShift(operator) && [a, b].every(({ type }) => operandRule(operator, false)[1](type));
    return flexible(make(keepsLeft ? a.type : jointType(a.type, b.type), a, b));
  }
  if (a.type.kind === 'pointer' && (operator === '+' || operator === '-')) {
    const step = pointerStep(context, a, settle(context, b), range);
    return hasError(step.type) ? failed(range, a, step) : make(a.type, a, step);
  }
  const operands = numberOperands(context, operator, operatorRange, [a, b]);
  if (isComparison(operator)) return operands ? make(BOOL, ...operands) : make(BOOL, failed(a.range, a), b);
  return operands ? make(operands[0].type, ...operands) : failed(range, a, b);
}

function isShift(operator: string): boolean {
  return operator === '<<' || operator === '>>';
}

/** The operands of an operator on numbers, with the narrower one widened. */
function numberOperands(context: Context, operator: string, at: SourceRange, given: Pair): Pair | undefined {
  const left = given[0];
  const right = given[1];
  if (left.type === right.type && operandRule(operator, false)[1](left.type))
    return [settle(context, left), settle(context, right)];
  // An operand that the operator doesn't take gives its type to no literal.
  const isWrong = given.some((each) => !each.isFlexible && !takes(context, operator, each));
  const pair = isWrong ? given.map((each) => settle(context, each)) : settlePair(context, ...given);
  if (isWrong || !pair.every((each) => takes(context, operator, each))) return undefined;
  const [a, b] = pair.map((each) => converted(each, underlying(each.type)));
  if (isShift(operator)) return [a, b];
  const type = commonType(a.type, b.type);
  if (type) return [converted(a, type), converted(b, type)];
  mismatch(context, at, `'${operator}' can't mix ${spell(a.type)} and ${spell(b.type)}`, [a, b]);
  return undefined;
}

function requireMovable(context: Context, { type }: Expression, range: SourceRange): void {
  if (type.kind === 'pointer' && isComplete(context, type.target, range, 'moving a pointer')) {
    context.requireUnsafe(range, 'moving a pointer');
  }
}

function pointerStep(context: Context, pointer: Expression, step: Expression, range: SourceRange): Expression {
  const type = underlying(step.type);
  if (type.kind === 'integer') requireMovable(context, pointer, range);
  if (type.kind === 'integer' || hasError(type)) return converted(step, type);
  const help = isAddress(type) ? 'pointers have no difference and no order; keep an index instead' : undefined;
  return context.fail(
    'type-mismatch',
    step.range,
    `a pointer moves by an integer, but this is ${spell(type)}`,
    { help },
    step,
  );
}

export function increment(context: Context, node: syntax.ExpressionOf<'increment'>, operand: Expression): Expression {
  const { operator, isPrefix, range } = node;
  const { type } = operand;
  if (!requireWritable(context, operand)) return failed(range, operand);
  requireMovable(context, operand, range);
  if (type.kind === 'integer' || type.kind === 'pointer')
    return { kind: 'increment', range, type, operator, isPrefix, operand };
  const help =
    type.kind === 'float'
      ? `write ${operator[0]}= 1`
      : type.kind === 'reference'
        ? `to change what it refers to, write (*reference)${operator}`
        : undefined;
  return context.fail(
    'type-mismatch',
    range,
    `'${operator}' needs an integer or a pointer, but this is ${spell(type)}`,
    { help },
    operand,
  );
}

export function assignment(
  context: Context,
  node: syntax.ExpressionOf<'assignment'>,
  target: Expression,
  given: Expression,
): Expression {
  const { operator, operatorRange, range } = node;
  const { type } = target;
  const make = (value: Expression): Expression => ({ kind: 'assignment', range, type, operator, target, value });
  if (!requireWritable(context, target)) return failed(range, target, settle(context, given));
  if (operator === undefined) {
    const declaredAt = 'declaration' in target ? target.declaration.range : undefined;
    return make(convert(context, given, type, { what: 'the assigned value', isStore: true, declaredAt }));
  }
  if (type.kind === 'pointer' && (operator === '+' || operator === '-')) {
    return make(pointerStep(context, target, settle(context, given), range));
  }
  if (!takes(context, operator, target)) return failed(range, target, settle(context, given));
  const operands = numberOperands(context, operator, operatorRange, [target, settle(context, given, underlying(type))]);
  if (operands === undefined) return failed(range, target, given);
  if (isSame(operands[0].type, type)) return make(operands[1]);
  const message = `'${operator}=' gives ${spell(operands[0].type)} here, which doesn't convert to ${spell(type)}`;
  const advice = isNumber(type)
    ? {
        help: `convert the right side with cast(${type.name}, ...)`,
        fix: surround(given.range, `cast(${type.name}, `, ')'),
      }
    : { help: `write x = cast(${spell(type)}, x ${operator} ...)` };
  return context.fail('type-mismatch', range, message, advice, target, given);
}

export function conditional(
  context: Context,
  range: SourceRange,
  condition: Expression,
  a: Expression,
  b: Expression,
): Expression {
  const make = (type: Type, then: Expression, otherwise: Expression): Expression => ({
    kind: 'conditional',
    range,
    type,
    condition,
    then,
    otherwise,
  });
  if (a.isFlexible && b.isFlexible) return flexible(make(jointType(a.type, b.type), a, b));
  const pair = settlePair(context, a, b);
  const type = commonType(a.type, b.type);
  if (hasError(a.type) || hasError(b.type)) return failed(range, condition, a, b);
  if (type?.kind === 'void') {
    return context.fail(
      'type-mismatch',
      range,
      "the arms of '?:' must have values",
      { help: 'write if and else' },
      condition,
      a,
      b,
    );
  }
  if (type) return make(type, converted(a, type), converted(b, type));
  mismatch(
    context,
    range,
    `the arms of '?:' are ${spell(a.type)} and ${spell(b.type)}, and neither converts to the other`,
    pair,
  );
  return failed(range, condition, a, b);
}
