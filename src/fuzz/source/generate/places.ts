// Finds storage of a wanted type, by way of members, elements, references and pointers.

import { addressOf, binary, dereference, type Expression, literal } from '../tree.js';
import { type ArrayType, isAddress, isInteger, type NumberType, rangeOf, type Type, U32 } from '../types.js';
import { type Draft, type Scope, use, type Variable } from './scope.js';

/** Makes a value of a type. The generator of expressions passes itself in. */
export type ValueMaker = (type: Type) => Expression;

/** Whether `wanted` is a part of `type`. A pointer that is a member is never followed, since it may dangle. */
export function holds(draft: Draft, type: Type, wanted: Type): boolean {
  if (type.name === wanted.name) return true;
  if (type.family === 'array') return holds(draft, type.element, wanted);
  if (type.family !== 'class') return false;
  return draft.membersOf(type).some((member) => !isAddress(member.type) && holds(draft, member.type, wanted));
}

function canFollow({ draft, isUnsafe }: Scope, { place: { type } }: Variable, wanted: Type): boolean {
  return isAddress(type) && (isUnsafe || type.family === 'reference') && holds(draft, type.target, wanted);
}

/** The variables through which a place of the type can be reached. */
export function rootsOf(scope: Scope, type: Type, purpose: 'read' | 'write'): Variable[] {
  return scope.variables.filter(
    (variable) =>
      (holds(scope.draft, variable.place.type, type) && (purpose === 'read' || !variable.isFixed)) ||
      canFollow(scope, variable, type),
  );
}

/** Leans to a type that some variable has, or most expressions would be made of literals alone. */
export function someNumberType(scope: Scope): NumberType {
  const { choices, numbers } = scope.draft;
  const first = choices.pick(numbers);
  return rootsOf(scope, first, 'read').length > 0 ? first : choices.pick(numbers);
}

export function somePlace(scope: Scope, type: Type, roots: readonly Variable[], make: ValueMaker): Expression {
  const { choices } = scope.draft;
  // The newest variables are the likeliest, so that values flow from statement to statement.
  const root = choices.pick(choices.chance(0.5) ? roots.slice(-2) : roots);
  const start = canFollow(scope, root, type) ? follow(scope, root) : use(root, scope);
  return descend(scope, start, type, make);
}

function follow(scope: Scope, pointer: Variable): Expression {
  const { draft } = scope;
  const { choices } = draft;
  const start = use(pointer, scope);
  if (pointer.reach === undefined || choices.chance(0.2)) return dereference(start);
  const [least, most] = pointer.reach;
  const step = choices.pick([least, most, choices.between(least, most)]);
  const fits = (value: number): NumberType[] =>
    draft.numbers.filter((type) => isInteger(type) && rangeOf(type)[0] <= value && value <= rangeOf(type)[1]);
  const isBackward = fits(step).length === 0 || choices.chance(0.3);
  const count = isBackward && fits(-step).length > 0 ? -step : step;
  const offset = literal(choices.pick(fits(count)), count);
  if (count === step && draft.features.anyIndex && choices.chance(0.5))
    return { kind: 'index', type: dereference(start).type, array: start, index: offset };
  return dereference(binary(count === step ? '+' : '-', start, offset));
}

/** A part of `whole` that has the type. It must hold one. */
export function descend(scope: Scope, whole: Expression, wanted: Type, make: ValueMaker): Expression {
  const { draft } = scope;
  const { type } = whole;
  if (type.name === wanted.name) return whole;
  if (type.family === 'array') {
    const index = someIndex(scope, type, make);
    return descend(scope, { kind: 'index', type: type.element, array: whole, index }, wanted, make);
  }
  const members = draft.membersOf(type).filter((each) => !isAddress(each.type) && holds(draft, each.type, wanted));
  const { id, type: memberType } = draft.choices.pick(members);
  const style = whole.kind === 'dereference' ? draft.style(0.4, 'starred') : undefined;
  return descend(scope, { kind: 'member', type: memberType, object: whole, id, style }, wanted, make);
}

function someIndex(scope: Scope, { length }: ArrayType, make: ValueMaker): Expression {
  const { choices, features, numbers } = scope.draft;
  const type = features.anyIndex ? choices.pick(numbers.filter(isInteger)) : U32;
  const counters = scope.variables.filter(({ limit = Infinity }) => limit <= length);
  return choices.weighted<() => Expression>([
    [4, () => literal(type, choices.between(0, length - 1))],
    [type.family === 'unsigned' && 2, () => binary('%', make(type), literal(type, length))],
    [counters.length > 0 && 4, () => use(choices.pick(counters), scope)],
  ])();
}

/** The address of a place, as the type wants it. */
export function addressAs(type: Type, place: Expression): Expression {
  const operand = addressOf(place);
  return type.family === 'pointer' ? { kind: 'convert', type, operand } : operand;
}
