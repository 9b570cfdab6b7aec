// The rules of calls: the hidden first argument, the number of arguments, and their types.

import type { SourceRange } from '../../mir/finding.js';
import { plural } from '../../mir/wording.js';
import { surround } from '../ranges.js';
import { also } from '../reporter.js';
import type { Class, DeclaredFunction, Expression } from '../typed.js';
import {
  type FunctionType,
  hasError,
  isNumber,
  isSame,
  layoutOf,
  pointerTo,
  type Type,
  underlying,
  VOID,
} from '../types.js';
import { type Context, failed, quote, spell } from './context.js';
import { convert, converted } from './conversions.js';
import { settle } from './literals.js';
import { isComplete, typeOf } from './type-names.js';

export function receiverTypeOf(owner: Class): Type {
  return pointerTo(typeOf(owner), 'reference');
}

/** `object` is the `x` of `x.m(...)`, where m is a method. */
export function call(
  context: Context,
  range: SourceRange,
  callee: Expression,
  written: Expression[],
  object?: Expression,
): Expression {
  const { type } = callee;
  const declaration = callee.kind === 'function' ? callee.declaration : undefined;
  const giveUp = (): Expression =>
    failed(range, callee, ...(object ? [object] : []), ...written.map((each) => settle(context, each)));
  if (type.kind !== 'function' && !hasError(type)) {
    const related = 'declaration' in callee ? also(callee.declaration.range, 'it is declared here') : [];
    context.reporter.error('type-mismatch', callee.range, `only a function can be called, but this is ${spell(type)}`, {
      related,
    });
  }
  if (type.kind !== 'function' || declaration?.syntax.damage === 'signature') return giveUp();
  const receiver = receiverFor(context, callee, type, written.length, object);
  const args = receiver ? [receiver, ...written] : written;
  const { parameters, returns } = type;
  if (declaration?.isVariadic ? args.length < parameters.length : args.length !== parameters.length) {
    if (!hasError(type)) reportCount(context, range, type, declaration, written.length, receiver !== undefined);
    return { ...giveUp(), type: returns };
  }
  if (type.isUnsafe)
    context.requireUnsafe(range, `calling ${declaration ? quote(declaration.name) : 'this function pointer'}`);
  // A function that is defined here has had this error at its definition.
  const isSized = (part: Type): boolean =>
    declaration?.definition ? layoutOf(part) !== undefined : isComplete(context, part, range, 'a call');
  if (!parameters.every((part) => hasError(part) || isSized(part)) || (returns.kind !== 'void' && !isSized(returns)))
    return giveUp();
  const hidden = declaration?.hasReceiver ? 1 : 0;
  const checked = args.map((argument, index) => {
    if (index >= parameters.length) return variadicArgument(context, settle(context, argument));
    const declaredAt = index < hidden ? undefined : declaration?.syntax.parameters[index - hidden].range;
    return convert(context, argument, parameters[index], { what: 'this argument', declaredAt });
  });
  return { kind: 'call', range, type: returns, callee, args: checked };
}

/** The first argument, if the call doesn't spell it out. */
function receiverFor(
  context: Context,
  { range }: Expression,
  { parameters }: FunctionType,
  count: number,
  object?: Expression,
): Expression | undefined {
  if (object) return { kind: 'address', range: object.range, type: parameters[0], operand: object, isImplicit: true };
  if (context.receiver === undefined || count !== parameters.length - 1) return undefined;
  const type = receiverTypeOf(context.receiver);
  return isSame(parameters[0], type) ? { kind: 'receiver', range, type } : undefined;
}

function reportCount(
  context: Context,
  range: SourceRange,
  { parameters }: FunctionType,
  declaration: DeclaredFunction | undefined,
  given: number,
  hasObject: boolean,
): void {
  const isOwnMethod = declaration?.hasReceiver && declaration.parent === context.receiver;
  const wanted = parameters.length - (hasObject || isOwnMethod ? 1 : 0);
  const takes = `takes ${declaration?.isVariadic ? 'at least ' : ''}${plural(wanted, 'argument')}`;
  const lacksObject = declaration?.hasReceiver && given === wanted - 1 && !hasObject && !isOwnMethod;
  context.reporter.error(
    'argument-count',
    range,
    `${declaration ? quote(declaration.name) : 'this function'} ${takes}, but is given ${given}`,
    {
      related: declaration && also(declaration.range, 'it is declared here'),
      help: lacksObject ? `it is a method, so call it on an object: object.${declaration.name}(...)` : undefined,
    },
  );
}

/** An argument for `...` is a number, an enum or a pointer, and keeps its own type. */
function variadicArgument(context: Context, argument: Expression): Expression {
  const { type, range } = argument;
  if (type.kind === 'null') return converted(argument, pointerTo(VOID));
  if (type.kind === 'reference') return converted(argument, pointerTo(type.target));
  if (isNumber(underlying(type)) || type.kind === 'pointer' || hasError(type)) return argument;
  const advice =
    type.kind === 'array'
      ? {
          help: "an array is not a pointer; take its first element's address: &array[0]",
          fix: surround(range, '&', '[0]'),
        }
      : type.kind === 'bool'
        ? { help: 'cast(u32, ...) makes it 0 or 1', fix: surround(range, 'cast(u32, ', ')') }
        : {};
  return context.fail(
    'type-mismatch',
    range,
    `this argument must be a number, an enum or a pointer, but is ${spell(type)}`,
    advice,
    argument,
  );
}
