// Generates expressions that have a value: no divisor is zero, no index is too large, and no address is dead.

import type { Weighted } from '../../generate/choices.js';
import {
  ARITHMETIC,
  binary,
  BITWISE,
  COMPARISONS,
  dereference,
  type Expression,
  type FunctionItem,
  hasReceiver,
  itemsOf,
  literal,
  type NumericOperator,
  typeOfFunction,
} from '../tree.js';
import {
  type AddressType,
  BOOL,
  type EnumType,
  type FunctionType,
  isAddress,
  isInteger,
  isNumber,
  type NumberType,
  type Type,
  U32,
  U64,
  U8,
} from '../types.js';
import { someLiteral, someString } from './literals.js';
import { addressAs, descend, holds, rootsOf, someNumberType, somePlace, type ValueMaker } from './places.js';
import { type Scope, use } from './scope.js';

type Options = Weighted<() => Expression>;

/** Whether `someValue` can make one. A class, an array or an address must come from a variable. */
export function canMake(scope: Scope, type: Type): boolean {
  if (isAddress(type)) return rootsOf(scope, type.target, 'write').length > 0;
  return (type.family !== 'class' && type.family !== 'array') || rootsOf(scope, type, 'read').length > 0;
}

/** A value for something that is assigned, passed or returned. */
export function someWanted(scope: Scope, type: Type, depth: number): Expression {
  const { draft } = scope;
  const isConverted = draft.features.conversions && draft.choices.chance(0.2);
  return (isConverted ? someNarrower(scope, type, depth, true) : undefined) ?? someValue(scope, type, depth);
}

export function someValue(scope: Scope, type: Type, depth: number): Expression {
  const { choices, features } = scope.draft;
  const make: ValueMaker = (each) => someValue(scope, each, depth - 1);
  const roots = rootsOf(scope, type, 'read');
  const simple: Options = [[roots.length > 0 && depth > -2 && 8, () => somePlace(scope, type, roots, make)]];
  if (depth <= 0) return choices.weighted([...simple, ...leaves(scope, type, make)])();

  const callees = calleesOf(scope, (returns) => holds(scope.draft, returns, type) || leadsTo(returns, type));
  const isStorable = !isAddress(type) && features.sideEffects && rootsOf(scope, type, 'write').length > 0;
  return choices.weighted<() => Expression>([
    ...simple,
    ...leaves(scope, type, make),
    ...operations(scope, type, depth),
    [
      callees.length > 0 && !isAddress(type) && 7,
      () => {
        const call = choices.pick(callees)(depth - 1);
        return descend(scope, isAddress(call.type) ? dereference(call) : call, type, make);
      },
    ],
    [isStorable && 4, () => someUpdate(scope, type, depth - 1)],
    [
      features.conditionals && type.family !== 'pointer' && 3,
      () => {
        const condition = make(BOOL);
        const [then, otherwise] = somePair(scope, type, depth - 1, features.conversions);
        return { kind: 'conditional', type, condition, then, otherwise };
      },
    ],
  ])();
}

function leadsTo(type: Type, target: Type): boolean {
  return type.family === 'reference' && type.target.name === target.name;
}

function leaves(scope: Scope, type: Type, make: ValueMaker): Options {
  const { draft } = scope;
  const { choices, features } = draft;
  if (isNumber(type)) {
    const byte = (): Expression => {
      const string = someString(draft);
      return dereference(binary('+', string, literal(U32, choices.between(0, string.text.length))));
    };
    return [
      [4, () => someLiteral(draft, type)],
      [features.sizeof && type.name === U64.name && 3, () => ({ kind: 'sizeof', type, measured: draft.someType() })],
      [features.strings && scope.isUnsafe && type.name === U8.name && 2, byte],
    ];
  }
  switch (type.family) {
    case 'bool':
      return [
        [features.boolLiterals && 3, () => literal(type, choices.chance(0.5))],
        [6, () => someComparison(scope, someNumberType(scope), 0)],
      ];
    case 'enum':
      return [[4, () => someConstant(scope, type)]];
    case 'function':
      return [[4, () => nameOf(scope, choices.pick(functionsOfType(scope, type)))]];
    case 'pointer':
    case 'reference':
      return [[8, () => someAddress(scope, type, make)]];
    default:
      return [[1, () => somePlace(scope, type, rootsOf(scope, type, 'read'), make)]];
  }
}

export function someAddress(scope: Scope, type: AddressType, make: ValueMaker): Expression {
  return addressAs(type, somePlace(scope, type.target, rootsOf(scope, type.target, 'write'), make));
}

export function someConstant({ draft }: Scope, type: EnumType): Expression {
  const constants = itemsOf(draft, 'define enum').flatMap((item) => (item.id === type.name ? item.constants : []));
  return { kind: 'constant', type, id: draft.choices.pick(constants).id, style: draft.style(0.5, 'longer path') };
}

function functionsOfType({ draft }: Scope, type: FunctionType): FunctionItem[] {
  return itemsOf(draft, 'define function').filter(
    (item) => mayBePointedTo(item, draft.recursive) && typeOfFunction(item).name === type.name,
  );
}

export function mayBePointedTo(item: FunctionItem, recursive: ReadonlySet<FunctionItem>): boolean {
  return item.method?.role !== 'destructor' && !recursive.has(item);
}

export function nameOf({ draft }: Scope, item: FunctionItem): Expression {
  const style = draft.style(0.3, 'longer path', 'absolute path');
  return { kind: 'function', type: typeOfFunction(item), id: item.id, style };
}

function operations(scope: Scope, type: Type, depth: number): Options {
  const { draft } = scope;
  const { choices, features, numbers, types } = draft;
  const make: ValueMaker = (each) => someValue(scope, each, depth - 1);
  const cast = (from: readonly Type[]): Expression => ({ kind: 'cast', type, operand: make(choices.pick(from)) });
  if (type.family === 'enum') return [[features.casts && 1, () => cast([type.base])]];
  if (type.family === 'bool') {
    const equatable = [...types, ...scope.variables.map(({ place }) => place.type)].filter(
      (each) => !isNumber(each) && each.family !== 'class' && each.family !== 'array' && canMake(scope, each),
    );
    return [
      [14, () => someComparison(scope, someNumberType(scope), depth - 1)],
      [equatable.length > 0 && 5, () => someComparison(scope, choices.pick(equatable), depth - 1)],
      [features.logic && 9, () => binary(choices.pick(['&&', '||']), make(BOOL), make(BOOL))],
      [features.logic && 4, () => ({ kind: 'unary', type, operator: '!', operand: make(BOOL) })],
    ];
  }
  if (!isNumber(type)) return [];
  const operator = type.family === 'unsigned' ? (features.bitwise ? '~' : '+') : choices.chance(0.9) ? '-' : '+';
  return [
    [14, () => someArithmetic(scope, type, depth - 1)],
    [(operator !== '+' || features.styles) && 2, () => ({ kind: 'unary', type, operator, operand: make(type) })],
    [features.casts && 4, () => cast([...numbers, BOOL, ...types.filter(({ family }) => family === 'enum')])],
  ];
}

/** A value that converts to the type, if any other type does. */
function someNarrower(scope: Scope, type: Type, depth: number, mayCross: boolean): Expression | undefined {
  if (!isNumber(type)) return undefined;
  const widens = (from: NumberType): boolean =>
    from.bits < type.bits &&
    (from.family === type.family || (mayCross && from.family === 'unsigned' && type.family === 'signed'));
  const narrower = scope.draft.types.filter((from) =>
    from.family === 'enum' ? mayCross && from.base.name === type.name : isNumber(from) && widens(from),
  );
  if (narrower.length === 0) return undefined;
  return { kind: 'convert', type, operand: someValue(scope, scope.draft.choices.pick(narrower), depth) };
}

/** Two operands, of which one may be widened. */
function somePair(scope: Scope, type: Type, depth: number, mayWiden: boolean): Expression[] {
  const { choices, features } = scope.draft;
  const widened = mayWiden && choices.chance(0.4) ? choices.between(0, 1) : -1;
  return [0, 1].map(
    (side) =>
      (side === widened ? someNarrower(scope, type, depth, features.conversions) : undefined) ??
      someValue(scope, type, depth),
  );
}

function someOperator({ draft }: Scope, type: NumberType): NumericOperator {
  if (type.family === 'float') return draft.choices.pick(ARITHMETIC.slice(0, -1));
  const isBitwise = type.family === 'unsigned' && draft.features.bitwise && draft.choices.chance(0.5);
  return isBitwise ? draft.choices.pick(BITWISE) : draft.choices.pick(['+', ...ARITHMETIC]);
}

/** The right operand of an operator that can't take just any value of the type. */
function restrictedOperand(scope: Scope, operator: string, type: NumberType, depth: number): Expression | undefined {
  const { choices, numbers } = scope.draft;
  if (operator === '<<' || operator === '>>')
    return someValue(scope, choices.pick(numbers.filter(({ family }) => family === 'unsigned')), depth);
  if (!isInteger(type) || (operator !== '/' && operator !== '%')) return undefined;
  if (type.family === 'signed' && choices.chance(0.25)) return literal(type, -1);
  const constant = someLiteral(scope.draft, type);
  if (constant.kind === 'literal' && constant.value !== 0n && choices.chance(0.7)) return constant;
  return binary('+', binary('%', someValue(scope, type, depth), literal(type, 7)), literal(type, 8));
}

function someArithmetic(scope: Scope, type: NumberType, depth: number): Expression {
  const { draft } = scope;
  const operator = someOperator(scope, type);
  const restricted = restrictedOperand(scope, operator, type, depth);
  const [left, right] = restricted
    ? [someValue(scope, type, depth), restricted]
    : somePair(scope, type, depth, draft.features.widening);
  return { ...binary(operator, left, right), style: draft.style(0.25, 'unspaced', 'unspaced', 'macro') };
}

function someComparison(scope: Scope, type: Type, depth: number): Expression {
  const { choices, features } = scope.draft;
  const operator = choices.pick(isNumber(type) ? COMPARISONS : COMPARISONS.slice(-2));
  const [left, right] = somePair(scope, type, depth, features.conversions);
  const mayBeNull = features.nulls && (type.family === 'pointer' || type.family === 'function');
  return binary(operator, left, mayBeNull && choices.chance(0.4) ? { kind: 'null', type } : right);
}

/** An assignment or an increment. There must be a place of the type to write. */
export function someUpdate(scope: Scope, type: Type, depth: number): Expression {
  const { choices, features } = scope.draft;
  const place = somePlace(scope, type, rootsOf(scope, type, 'write'), (each) => someValue(scope, each, depth - 1));
  const compound = (): Expression => {
    const operator = someOperator(scope, type as NumberType);
    const value =
      restrictedOperand(scope, operator, type as NumberType, depth) ??
      (features.widening && choices.chance(0.3) ? someNarrower(scope, type, depth, features.conversions) : undefined) ??
      someValue(scope, type, depth);
    return { kind: 'assign', type, operator, place, value };
  };
  return choices.weighted<() => Expression>([
    [3, () => ({ kind: 'assign', type, place, value: someWanted(scope, type, depth) })],
    [features.compoundAssignment && isNumber(type) && 4, compound],
    [
      features.increments && isInteger(type) && 3,
      () => ({ kind: 'increment', type, operator: choices.pick(['++', '--']), isPrefix: choices.chance(0.5), place }),
    ],
  ])();
}

export type CallMaker = (depth: number) => Expression;

/** A way to call each function, and each function pointer, whose result is wanted and whose arguments can be made. */
export function calleesOf(scope: Scope, isWanted: (returns: Type) => boolean): CallMaker[] {
  const { draft } = scope;
  const { choices } = draft;
  const isCallable = ({ returns, parameters, isUnsafe }: FunctionType, given: number): boolean =>
    isWanted(returns) && (scope.isUnsafe || !isUnsafe) && parameters.slice(given).every((type) => canMake(scope, type));
  const callees: CallMaker[] = [];
  for (const item of itemsOf(draft, 'define function')) {
    if (item.method?.role === 'destructor') continue;
    const type = typeOfFunction(item);
    const call = (depth: number, isOnReceiver?: true): Expression => {
      const args = someArguments(scope, type.parameters.slice(isOnReceiver ? 1 : 0), depth);
      if (draft.recursive.has(item)) args[0] = literal(U32, choices.between(0, 3));
      const isArrow = draft.usesAdditions && choices.chance(0.5);
      const style =
        hasReceiver(item) && !isOnReceiver
          ? (draft.style(0.3, 'by path') ?? (isArrow ? 'arrow' : undefined))
          : undefined;
      return { kind: 'call', type: type.returns, callee: nameOf(scope, item), args, isOnReceiver, style };
    };
    if (isCallable(type, 0)) callees.push(call);
    if (hasReceiver(item) && item.method?.owner === scope.receiver && isCallable(type, 1))
      callees.push((depth) => call(depth, true));
  }
  for (const variable of scope.variables) {
    const { type } = variable.place;
    if (type.family !== 'function' || !isCallable(type, 0)) continue;
    callees.push((depth) => {
      const args = someArguments(scope, type.parameters, depth);
      return { kind: 'call', type: type.returns, callee: use(variable, scope), args };
    });
  }
  return callees;
}

export function someArguments(scope: Scope, types: readonly Type[], depth: number): Expression[] {
  return types.map((type) => someWanted(scope, type, depth));
}
