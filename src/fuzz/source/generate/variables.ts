// Generates the statements that declare variables, initialize every part of them, and print them.

import {
  assignment,
  binary,
  dereference,
  type Expression,
  type FieldValue,
  itemsOf,
  literal,
  type Statement,
} from '../tree.js';
import { arrayOf, isAddress, isNumber, pointerTo, referenceTo, type Type, U32 } from '../types.js';
import { canMake, someAddress, someConstant, someValue, someWanted } from './expressions.js';
import { addressAs, rootsOf, somePlace } from './places.js';
import { newLocal, type Scope, use, type Variable } from './scope.js';

const DEPTH = 2;

/** The members or elements of a place. */
function partsOf({ draft }: Scope, whole: Expression): Expression[] {
  const { type } = whole;
  if (type.family !== 'array')
    return draft.membersOf(type).map(({ id, type: own }) => ({ kind: 'member', type: own, object: copy(whole), id }));
  return Array.from({ length: type.length }, (_, index) => ({
    kind: 'index',
    type: type.element,
    array: copy(whole),
    index: literal(U32, index),
  }));
}

function copy(node: Expression): Expression {
  return structuredClone(node);
}

function isAggregate({ family }: Type): boolean {
  return family === 'class' || family === 'array';
}

/** What a place starts with, if one expression can say it. A member that is a pointer points to its own class. */
function startOf(scope: Scope, place: Expression, mayBeList: boolean): Expression | undefined {
  const { choices, features } = scope.draft;
  const { type } = place;
  if (place.kind === 'member' && isAddress(type))
    return features.nulls ? { kind: 'null', type } : addressAs(type, copy(place.object));
  if (!isAggregate(type) || (canMake(scope, type) && choices.chance(0.5))) return someWanted(scope, type, DEPTH);
  if (type.family !== 'class' || !mayBeList || choices.chance(0.2)) return undefined;
  const fields: FieldValue[] = [];
  for (const member of partsOf(scope, place)) {
    const value = startOf(scope, member, features.nestedInitializers);
    if (value === undefined || member.kind !== 'member') return undefined;
    fields.splice(choices.between(0, fields.length), 0, { kind: 'field value', id: member.id, value });
  }
  return { kind: 'initializer', type, fields };
}

function fill(scope: Scope, place: Expression): Statement[] {
  const value = startOf(scope, place, false);
  return value ? [assignment(place, value)] : partsOf(scope, place).flatMap((part) => fill(scope, part));
}

/** Adds the variable to the scope. It may hide a global or a member. */
export function declareVariable(scope: Scope, type: Type): Statement[] {
  const { draft, variables } = scope;
  const { choices, features } = draft;
  const hideable = variables.filter(
    ({ place }) =>
      place.kind !== 'local' && variables.every((other) => other.place === place || other.place.id !== place.id),
  );
  const hidden =
    features.reusedNames && hideable.length > 0 && choices.chance(0.3) ? choices.pick(hideable) : undefined;
  // A global can still be named by its path, but a member can't.
  if (hidden?.place.kind === 'field') variables.splice(variables.indexOf(hidden), 1);
  const place: Variable['place'] = hidden ? { kind: 'local', type, id: hidden.place.id } : newLocal(scope, type);
  const value = choices.chance(0.9) ? startOf(scope, { ...place }, true) : undefined;
  const hasTypedef = itemsOf(draft, 'define typedef').some((item) => item.type.name === type.name);
  const qualifier = value && isNumber(type) ? draft.style(0.3, 'const', 'volatile', 'typeof') : undefined;
  const style = hasTypedef && choices.chance(0.7) ? 'typedef' : qualifier;
  const filling = value ? [] : fill(scope, { ...place });
  variables.push({ place, isFixed: style === 'const' });
  return [{ kind: 'declare', id: place.id, type, value, style }, ...filling];
}

export function declareAddress(scope: Scope, family: 'pointer' | 'reference', target: Type): Statement[] {
  const type = family === 'pointer' ? pointerTo(target) : referenceTo(target);
  const place = newLocal(scope, type);
  const pointers = family === 'reference' && scope.isUnsafe ? rootsOf(scope, pointerTo(target), 'read') : [];
  const value: Expression =
    pointers.length > 0
      ? { kind: 'convert', type, operand: use(scope.draft.choices.pick(pointers), scope) }
      : someValue(scope, type, 1);
  scope.variables.push({ place });
  return [{ kind: 'declare', id: place.id, type, value }];
}

/** Points an address at something older than itself. */
export function repoint(scope: Scope, variable: Variable): Statement[] {
  const { type } = variable.place;
  const older = { ...scope, variables: scope.variables.slice(0, scope.variables.indexOf(variable)) };
  if (!isAddress(type) || !canMake(older, type)) return [];
  const address = someAddress(older, type, (each) => someValue(scope, each, 0));
  return [assignment(use(variable, scope), address)];
}

/** A pointer into an array or into a new heap block, which later statements may add to. */
export function declareCursor(scope: Scope, source: Type): Statement[] {
  const { draft, variables } = scope;
  const { choices } = draft;
  const element = source.family === 'array' ? source.element : source;
  const place = newLocal(scope, pointerTo(element));
  const { id, type } = place;
  if (source.family !== 'array') {
    // A block may be longer than a narrow signed offset reaches.
    const count = choices.weighted([
      [4, 4],
      [2, 250],
      [1, 40_000],
    ]);
    variables.push({ place, isFixed: true, reach: [0, count - 1] });
    return [{ kind: 'declare', id, type, value: { kind: 'allocate', type, count } }];
  }
  const array = somePlace(scope, source, rootsOf(scope, source, 'write'), (each) => someValue(scope, each, 0));
  const at = choices.between(0, source.length - 1);
  variables.push({ place, isFixed: true, reach: [-at, source.length - 1 - at] });
  const value = addressAs(type, { kind: 'index', type: element, array, index: literal(U32, at) });
  return [{ kind: 'declare', id, type, value }];
}

/** Moves a cursor by one, looks there, and moves it back. */
export function stepCursor(scope: Scope, cursor: Variable): Statement[] {
  const { choices, features } = scope.draft;
  const { type } = cursor.place;
  const move = (operator: '+' | '-'): Statement => {
    const place = use(cursor, scope);
    const value: Expression =
      features.compoundAssignment && choices.chance(0.5)
        ? { kind: 'assign', type, operator, place, value: literal(U32, 1) }
        : { kind: 'increment', type, operator: operator === '+' ? '++' : '--', isPrefix: choices.chance(0.5), place };
    return { kind: 'evaluate', value };
  };
  const [away, back] = cursor.reach?.[1] ? (['+', '-'] as const) : (['-', '+'] as const);
  return [move(away), ...observe(scope, dereference(use(cursor, scope))), move(back)];
}

export function someArrayType({ draft }: Pick<Scope, 'draft'>): Type {
  const elements = draft.types.filter((type) => !type.name.includes(']['));
  return arrayOf(draft.choices.pick(elements), draft.choices.between(2, 3));
}

export function print({ draft }: Scope, value: Expression): Statement {
  const style = draft.usesAdditions && draft.choices.chance(0.1) ? 'printf' : draft.style(0.05, 'in #if');
  return { kind: 'print', value, style };
}

/** Statements that print something of a value of any type. */
export function observe(scope: Scope, value: Expression): Statement[] {
  const { choices, features } = scope.draft;
  const { type } = value;
  if (isNumber(type)) return [print(scope, value)];
  if (isAggregate(type)) {
    const parts = partsOf(scope, value).filter((part) => !isAddress(part.type));
    return (choices.chance(0.5) ? parts : parts.slice(-1)).flatMap((part) => observe(scope, part));
  }
  if (isAddress(type)) return type.family === 'reference' || scope.isUnsafe ? observe(scope, dereference(value)) : [];
  if (type.family === 'function') return [];
  if (features.casts) return [print(scope, { kind: 'cast', type: U32, operand: value })];
  const condition = type.family === 'enum' ? binary('==', value, someConstant(scope, type)) : value;
  return [{ kind: 'if', condition, body: [print(scope, literal(U32, choices.between(1, 99)))] }];
}
