// Which values convert to which types, with and without a cast, and what to tell the user where one doesn't.

import type { SourceRange } from '../../mir/finding.js';
import { replace, surround } from '../ranges.js';
import { type Advice, also } from '../reporter.js';
import type { Expression } from '../typed.js';
import { BOOL, functionOf, hasError, isAddress, isNumber, isSame, type Type, underlying, widens } from '../types.js';
import { type Context, failed, spell } from './context.js';
import { settle } from './literals.js';

/** Whether a value converts wherever the type is wanted. */
export function converts(from: Type, to: Type): boolean {
  if (isSame(from, to)) return true;
  const number = underlying(from);
  if (isNumber(number)) return isNumber(to) && widens(number, to);
  if (from.kind === 'null') return to.kind === 'pointer' || to.kind === 'function';
  if (isAddress(from)) return to.kind === 'pointer' && (to.target.kind === 'void' || isSame(from.target, to.target));
  return from.kind === 'function' && isSame(functionOf(from.returns, from.parameters, true), to);
}

/** For a conversion that is known to be allowed. */
export function converted(operand: Expression, type: Type): Expression {
  return isSame(operand.type, type)
    ? operand
    : { kind: 'conversion', range: operand.range, type, operand, isImplicit: true };
}

/** Why a type is wanted. */
export interface Demand {
  /** Such as "this argument". */
  readonly what: string;
  /** An `=` or an initializer, where pointers and references also convert to each other. */
  readonly isStore?: boolean;
  /** What set the wanted type. */
  readonly declaredAt?: SourceRange;
}

export function convert(context: Context, given: Expression, to: Type, demand: Demand): Expression {
  const value = settle(context, given, to);
  const from = value.type;
  if (converts(from, to)) return converted(value, to);
  if (hasError(from) || hasError(to)) return failed(value.range, value);
  if (demand.isStore && isAddress(from) && isAddress(to) && from.kind !== to.kind) {
    if (to.kind === 'reference') context.requireUnsafe(value.range, 'making a reference from a pointer');
    return converted(value, to);
  }
  const message = `${demand.what} must be ${spell(to)}, but is ${spell(from)}`;
  const related = demand.declaredAt && also(demand.declaredAt, `${spell(to)} is asked for here`);
  return context.fail('type-mismatch', value.range, message, { related, ...mend(context, value, to) }, value);
}

/** Whether a `&` or `*` in front, or a `[0]` behind, applies to all of it. */
function isTight({ kind }: Expression): boolean {
  return kind === 'variable' || kind === 'global' || kind === 'member' || kind === 'index' || kind === 'call';
}

function mend(context: Context, value: Expression, to: Type): Advice {
  const { range, type: from } = value;
  const around = (before: string, after = ''): Advice['fix'] =>
    isTight(value) ? surround(range, before, after) : undefined;
  const cast = surround(range, `cast(${to.name}, `, ')');
  if (from.kind === 'void') return { label: 'this gives no value' };
  if (to.kind === 'bool') return mendCondition(value);
  if (isAddress(to) && from.kind === 'array' && (to.target.kind === 'void' || isSame(from.element, to.target))) {
    return { help: "an array is not a pointer; take its first element's address: &array[0]", fix: around('&', '[0]') };
  }
  if (isAddress(to) && isSame(from, to.target)) return { help: 'take its address with &', fix: around('&') };
  if (isAddress(from) && isSame(from.target, to)) return { help: 'follow it with *', fix: around('*') };
  if (from.kind === 'null' && to.kind === 'reference')
    return { help: `a reference is never null; use ${spell(to.target)}*` };
  if (value.kind === 'integer' && value.value === 0n && (to.kind === 'pointer' || to.kind === 'function')) {
    return { help: 'the null pointer is written null', fix: replace(range, 'null') };
  }
  if (isAddress(from) && to.kind === 'pointer') {
    return { help: `write cast(${spell(to)}, ...), inside unsafe { }`, fix: context.isUnsafe ? cast : undefined };
  }
  if (from.kind === 'pointer' && to.kind === 'reference')
    return { help: 'inside unsafe { }, &*pointer is a reference' };
  if (value.kind === 'string' && isNumber(to)) return { help: "one character stands in single quotes: 'a'" };
  if (value.kind === 'string' && to.kind === 'array')
    return { help: 'copy it in with strcpy(&array[0], ...), or use a u8*' };
  if (value.kind === 'function' && from.kind === 'function' && to.kind !== 'function')
    return { help: 'to call it, add (...)' };
  if (from.kind === 'function' && to.kind === 'function' && from.isUnsafe)
    return { help: 'an unsafe function needs a pointer of the form R(unsafe*)(...)' };
  return castsAsNumber(from, to) ? { help: `convert it with cast(${spell(to)}, ...)`, fix: cast } : {};
}

function mendCondition(value: Expression): Advice {
  const { type, range } = value;
  if (value.kind === 'assignment' && !value.operator) return { help: "'=' assigns; to compare, write '=='" };
  if (value.kind === 'integer') {
    const truth = String(value.value !== 0n);
    return { help: `write ${truth}`, fix: replace(range, truth) };
  }
  const zero =
    type.kind === 'pointer' || type.kind === 'function' ? 'null' : isNumber(underlying(type)) ? '0' : undefined;
  if (zero === undefined) return {};
  const fix = isTight(value) ? surround(range, '', ` != ${zero}`) : surround(range, '(', `) != ${zero}`);
  return { help: `no ${zero === '0' ? 'number' : 'pointer'} is a condition; compare it: ... != ${zero}`, fix };
}

export function asCondition(context: Context, value: Expression, what = 'a condition'): Expression {
  return convert(context, value, BOOL, { what });
}

function castsAsNumber(from: Type, to: Type): boolean {
  return (isNumber(underlying(from)) || from.kind === 'bool') && isNumber(underlying(to));
}

export function cast(context: Context, operand: Expression, to: Type, range: SourceRange): Expression {
  const from = operand.type;
  if (hasError(from) || hasError(to)) return { ...failed(range, operand), type: to };
  const isPlain = (converts(from, to) && to.kind !== 'void') || castsAsNumber(from, to);
  if (!isPlain && isAddress(from) && to.kind === 'pointer') {
    context.requireUnsafe(range, `a cast from ${spell(from)} to ${spell(to)}`);
  } else if (!isPlain) {
    const help =
      to.kind === 'reference' && isAddress(from)
        ? 'inside unsafe { }, initialize a reference from a pointer instead'
        : isAddress(from) !== isAddress(to) && isNumber(isAddress(from) ? to : from)
          ? 'pointers and numbers never convert to each other'
          : to.kind === 'bool' || from.kind === 'array'
            ? mend(context, operand, to).help
            : undefined;
    return context.fail('type-mismatch', range, `${spell(from)} can't be cast to ${spell(to)}`, { help }, operand);
  }
  return { kind: 'conversion', range, type: to, operand, isImplicit: false };
}
