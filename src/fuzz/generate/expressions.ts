// Writes an expression of a wanted type. None can fault, and none has an unspecified value.

import type { Operator, Value } from '../../mir/builder/api.js';
import { ALL_OPCODES, type Family, OPCODES } from '../../mir/opcodes.js';
import {
  type FloatType,
  type IntegerType,
  isAggregate,
  isNumeric,
  isScalar,
  isSigned,
  isUnsigned,
  PRIMITIVES,
  type Type,
} from '../../mir/types.js';
import { someFloat, someInteger } from './constants.js';
import { ANY_RANK, type Callable, type Context } from './context.js';
import { indexInto, placeIn, plainPlace, rootWith, someUnsigned } from './places.js';
import { NUMERIC_TYPES, widenableTo } from './type-pool.js';

type Make = () => Value;

/** About how many operations a function may run through its calls. */
const CALL_BUDGET = 2500;
export const MOST_FUEL = 3;

function operatorsOf(...families: Family[]): Operator[] {
  return ALL_OPCODES.filter((opcode) => families.includes(OPCODES[opcode].family)) as Operator[];
}

export const COMPARISONS = operatorsOf('order', 'equality');
const EQUALITIES = operatorsOf('equality');
const ON_FLOATS = operatorsOf('arithmetic').filter((operator) => operator !== 'modulo');
const ON_SIGNED = operatorsOf('arithmetic');
const ON_UNSIGNED = operatorsOf('arithmetic', 'bitwise', 'shift').filter((operator) => operator !== 'negate');

/** Any pointer in the value points no higher than the rank. */
export function expression(context: Context, type: Type, depth: number, rank = ANY_RANK): Value {
  const { choices, types, code } = context;
  const isPlain = types.isPlain(type);
  const root = rootWith(context, type, ({ holds }) => isPlain || holds <= rank);
  if (depth <= 0) return root && choices.chance(0.8) ? placeIn(context, root, type, 0) : fresh(context, type, 0, rank);
  const callee = affordable(context).find(
    ({ type: { returns } }) => isPartByValue(type, returns) && choices.chance(0.6),
  );
  const canCompute = isNumeric(type) || type.kind === 'bool';
  const canAssign = isPlain && root?.isWritable === true;
  const options: [number | false, Make][] = [
    [canCompute ? 14 : 4, () => fresh(context, type, depth, rank)],
    [canAssign && 1, () => code.store(plainPlace(context, type, ANY_RANK), expression(context, type, depth - 1))],
    [canAssign && isNumeric(type) && 1, () => postIncrement(context, type)],
  ];
  if (root) options.push([4, () => placeIn(context, root, type, depth)]);
  if (callee) options.push([5, () => partOfValue(context, call(context, callee, depth, rank), type)]);
  return choices.weighted(options)();
}

/** The old value of a place, used after a new one is stored there. */
function postIncrement(context: Context, type: Type): Value {
  const { code } = context;
  const place = plainPlace(context, type, ANY_RANK);
  code.store(place, code.apply('add', place, code.literal(type.name, 1)));
  return place;
}

/** A value that is not simply read from somewhere. */
function fresh(context: Context, type: Type, depth: number, rank: number): Value {
  const { code, choices } = context;
  switch (type.kind) {
    case 'integer':
    case 'float':
      return depth > 0 ? arithmetic(context, type, depth - 1) : literal(context, type);
    case 'bool':
      return depth > 0 ? condition(context, depth - 1) : literal(context, type);
    case 'pointer':
    case 'reference':
      return code.addressOf(plainPlace(context, type.target, rank, depth), type.kind);
    case 'function':
      return code.symbol(
        choices.pick(context.program.callables.filter((each) => each.type === type).flatMap(({ names }) => names)),
      );
    case 'class':
    case 'array':
      return code.scope(() => {
        const variable = code.variable('made', type.name);
        initialize(context, code.load(variable), depth - 1, rank);
        return code.load(variable);
      });
    default:
      return literal(context, type);
  }
}

export function literal({ code, choices, types }: Context, type: Type): Value {
  if (type.kind === 'bool') return code.literal('bool', choices.chance(0.5));
  if (type.kind === 'float') return code.literal(type.name, someFloat(choices, type));
  if (type.kind !== 'integer') return code.literal(type.name, choices.pick([0, 1, 2, 2 ** 32 - 1]));
  if (type.name === 'u8' && choices.chance(0.4)) return code.character(choices.between(0, 255));
  if (type.name === 'u64' && choices.chance(0.15)) return code.sizeOf(types.some().name);
  return code.literal(type.name, someInteger(choices, type));
}

function arithmetic(context: Context, type: IntegerType | FloatType, depth: number): Value {
  const { code, choices } = context;
  if (choices.chance(0.1)) return code.widen(expression(context, choices.pick(widenableTo(type)), depth), type.name);
  if (choices.chance(0.08)) return code.convert(expression(context, choices.pick(NUMERIC_TYPES), depth), type.name);
  return operate(context, type, (operand) => expression(context, operand, choices.between(0, depth)));
}

/** Applies some operator that gives this type to operands that the caller makes. */
export function operate(context: Context, type: Type, operand: (type: Type) => Value): Value {
  const { code, choices } = context;
  const operator = choices.pick(type.kind === 'float' ? ON_FLOATS : isSigned(type) ? ON_SIGNED : ON_UNSIGNED);
  const a = operand(type);
  if (OPCODES[operator].operands === 1) return code.apply(operator, a);
  if (OPCODES[operator].family === 'shift') return code.apply(operator, a, operand(someUnsigned(context)));
  const divides = type.kind === 'integer' && (operator === 'divide' || operator === 'modulo');
  return code.apply(operator, a, divides ? divisor(context, type, () => operand(type)) : operand(type));
}

/** Never zero: a constant, a value with some bits set, an odd value, or a value that was tested. */
function divisor(context: Context, type: IntegerType, operand: Make): Value {
  const { code, choices } = context;
  const nonzero = (): Value => code.literal(type.name, someInteger(choices, type) || 7n);
  const odd = (): Value => {
    const value = operand();
    return code.apply('subtract', code.apply('add', value, value), code.literal(type.name, 1));
  };
  const tested = (): Value =>
    code.scope(() => {
      const variable = code.variable('divisor', type.name, operand());
      const isZero = code.apply('compare-equal', code.load(variable), code.literal(type.name, 0));
      code.if(isZero, () => code.store(code.load(variable), code.literal(type.name, type.signed ? -1 : 3)));
      return code.load(variable);
    });
  return choices.weighted<Make>([
    [4, nonzero],
    [isUnsigned(type) && 2, () => code.apply('bitwise-or', operand(), nonzero())],
    [1, odd],
    [2, tested],
  ])();
}

export function condition(context: Context, depth = 1): Value {
  const { code, choices, types } = context;
  const operand = (type: Type): Value => expression(context, type, choices.between(0, depth));
  const compare = (operators: readonly Operator[], type: Type): Value => {
    const a = operand(type);
    const canBeNull = type.kind === 'pointer' || type.kind === 'function';
    const b = choices.weighted<Make>([
      [8, () => operand(type)],
      [1, () => a],
      [canBeNull && 5, () => code.literal(type.name, null)],
    ])();
    return code.apply(choices.pick(operators), a, b);
  };
  const truth = (): Value => expression(context, PRIMITIVES.bool, depth);
  return choices.weighted<Make>([
    [9, () => compare(COMPARISONS, choices.pick(types.numbers))],
    [3, () => compare(EQUALITIES, choices.pick(types.all.filter((type) => isScalar(type) && !isNumeric(type))))],
    [4, () => code.apply(choices.pick(['logical-and', 'logical-or']), truth(), truth())],
    [2, () => code.apply('logical-not', truth())],
  ])();
}

/** Stores into every scalar of the place. */
export function initialize(context: Context, place: Value, depth: number, rank = ANY_RANK): void {
  const { code, choices } = context;
  const type = context.typeOf(place);
  const part = (inner: Value): void => {
    const partType = context.typeOf(inner);
    if (isAggregate(partType) && choices.chance(0.6)) initialize(context, inner, depth - 1, rank);
    else code.store(inner, expression(context, partType, depth - 1, rank));
  };
  if (type.kind === 'class') {
    const members = [...type.members.values()];
    if (members.length === 0 || choices.chance(0.4)) {
      for (const { name } of members) part(code.dot(place, name));
    } else {
      code.storeMembers(
        place,
        members.map(({ name, type }) => [name, expression(context, type, depth - 1, rank)]),
      );
    }
  } else if (type.kind !== 'array') {
    code.store(place, expression(context, type, depth, rank));
  } else if (type.length > 3 || isAggregate(type.element)) {
    context.count(
      type.length,
      (counter) => {
        context.offering(() => {
          context.offerVariable(counter, { isWritable: false });
          part(code.index(place, code.load(counter)));
        });
      },
      someUnsigned(context),
    );
  } else {
    for (let index = 0; index < type.length; index++) part(code.index(place, code.literal('u32', index)));
  }
}

export function affordable({ program, repeats, extraCost }: Context): Callable[] {
  return program.callables.filter(({ cost }) => extraCost + cost * repeats < CALL_BUDGET + 40 * repeats);
}

export function call(
  context: Context,
  { type, names, cost, takesFuel }: Callable,
  depth: number,
  rank = ANY_RANK,
): Value {
  const { code, choices } = context;
  context.extraCost += cost * context.repeats;
  const callee = names.length > 1 ? expression(context, type, 0) : code.symbol(names[0]);
  const args = type.parameters.map((parameter, index) =>
    takesFuel && index === 0
      ? code.literal(parameter.name, choices.between(1, MOST_FUEL))
      : expression(context, parameter, choices.between(0, depth - 1), rank),
  );
  return code.call(callee, ...args);
}

function isPartByValue(part: Type, whole: Type): boolean {
  if (whole.kind === 'class' && part !== whole)
    return [...whole.members.values()].some(({ type }) => isPartByValue(part, type));
  return part === whole || (whole.kind === 'array' && isPartByValue(part, whole.element));
}

/** Takes a part out of a class or an array that is a value, not a place. */
function partOfValue(context: Context, whole: Value, part: Type): Value {
  const { code, choices } = context;
  const type = context.typeOf(whole);
  if (type === part || !isAggregate(type)) return whole;
  if (type.kind === 'array') return partOfValue(context, code.index(whole, indexInto(context, type, 1)), part);
  const { name } = choices.pick([...type.members.values()].filter((member) => isPartByValue(part, member.type)));
  return partOfValue(context, code.dot(whole, name), part);
}
