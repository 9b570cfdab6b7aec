// Generates a whole file. Each item uses only those before it, so calls form no cycle but a counted recursion.

import type { Choices } from '../../generate/choices.js';
import {
  binary,
  type Binding,
  type Expression,
  type FunctionItem,
  hasReceiver,
  itemsOf,
  literal,
  MAIN,
  type Program,
  type Statement,
  typeOfFunction,
} from '../tree.js';
import {
  BOOL,
  classNamed,
  type EnumType,
  isAddress,
  isInteger,
  isNumber,
  pointerTo,
  referenceTo,
  type Type,
  U32,
  VOID,
} from '../types.js';
import { canMake, mayBePointedTo, nameOf, someArguments, someConstant, someValue } from './expressions.js';
import { someLiteral } from './literals.js';
import { someMistake } from './mistakes.js';
import { Draft, newLocal, type Scope, use, type Variable } from './scope.js';
import { longLoop, someReturn, someStatements } from './statements.js';
import { declareVariable, observe, print, someArrayType } from './variables.js';

export interface Recipe {
  /** Without them, it keeps to jcc's own language. */
  readonly usesAdditions: boolean;
  /** About how many statements `main` has at its top level. The rest grows with that. */
  readonly size: number;
  /** It ends with something that may fault. */
  readonly hasMistake?: boolean;
  readonly hasLongLoop?: boolean;
}

export function generateProgram(choices: Choices, recipe: Recipe): Program {
  const { usesAdditions, size } = recipe;
  const draft = new Draft(choices, usesAdditions);
  const { features, types } = draft;
  if (features.bools) types.push(BOOL);
  const spaces = features.namespaces ? [[], ['N1'], ['N1'], ['N1', 'N2'], ['N3']] : [[]];
  for (let count = choices.between(1, 2 + (size >> 1)); count > 0; count--) {
    const space = choices.pick(spaces);
    const classes = itemsOf(draft, 'define class').length;
    choices.weighted<() => unknown>([
      [1, () => undefined],
      [features.classes && (classes === 0 ? 16 : 3), () => addClass(draft, space)],
      [features.functions && 8, () => addFunction(draft, space)],
      [features.arrays && 5, () => types.push(someArrayType({ draft }))],
      [features.enums && 4, () => addEnum(draft, space)],
      [features.globals && 6, () => addGlobal(draft, space)],
      [
        features.typedefs && 5,
        () => draft.items.push({ kind: 'define typedef', id: draft.fresh('T'), space, type: draft.someType() }),
      ],
    ])();
    if (features.namespaces && choices.chance(0.3)) addUsing(draft);
  }
  addMain(draft, recipe);
  return { kind: 'program', usesAdditions, items: draft.items };
}

type Space = readonly string[];

function topScope(draft: Draft, returns: Type = VOID, isUnsafe = false): Scope {
  const variables = itemsOf(draft, 'define global').map(({ id, type }): Variable => ({
    place: { kind: 'global', type, id },
  }));
  return { draft, variables, isUnsafe, returns, isInLoop: false, labels: [], depth: 0 };
}

function addUsing(draft: Draft): void {
  const taken = itemsOf(draft, 'using').map(({ namespace }) => namespace.join());
  // A function that is defined last leaves no namespace to name yet.
  const open = draft.items.filter(
    (item) =>
      item.space.length > 0 &&
      !taken.includes(item.space.join()) &&
      !('style' in item && item.style === 'defined last'),
  );
  if (open.length === 0) return;
  const style = draft.choices.chance(0.4) ? 'as' : undefined;
  draft.items.push({
    kind: 'using',
    id: draft.fresh('U'),
    space: [],
    namespace: draft.choices.pick(open).space,
    style,
  });
}

function addEnum(draft: Draft, space: Space): void {
  const base = draft.choices.pick(draft.numbers.filter(isInteger));
  const type: EnumType = { family: 'enum', name: draft.fresh('E'), base };
  const constants = draft.choices.several(1, 3, () => ({
    kind: 'enumerator' as const,
    id: draft.fresh('K'),
    value: someLiteral(draft, base),
  }));
  draft.items.push({ kind: 'define enum', id: type.name, space, type, constants });
  draft.types.push(type);
}

/** What a global may start with. */
function someConstantValue(draft: Draft, type: Type): Expression | undefined {
  const { choices, usesAdditions, features } = draft;
  if (type.family === 'enum') return someConstant(topScope(draft), type);
  if (type.family === 'class') {
    const fields = [];
    for (const { id, type: own } of draft.membersOf(type)) {
      const value = own.family === 'class' && !features.nestedInitializers ? undefined : someConstantValue(draft, own);
      if (value === undefined) return undefined;
      fields.push({ kind: 'field value', id, value } as const);
    }
    return { kind: 'initializer', type, fields };
  }
  if (type.family === 'function') return someValue({ ...topScope(draft), variables: [] }, type, 0);
  if (!isNumber(type)) return type.family === 'bool' ? literal(type, choices.chance(0.5)) : undefined;
  // jcc's grammar has only a literal here.
  if (!usesAdditions) return literal(type, choices.between(0, 99));
  const first = someLiteral(draft, type);
  if (features.casts && choices.chance(0.3))
    return { kind: 'cast', type, operand: someLiteral(draft, choices.pick(draft.numbers)) };
  return choices.chance(0.5) ? first : binary(choices.pick(['+', '-', '*']), first, someLiteral(draft, type));
}

function addGlobal(draft: Draft, space: Space): void {
  const type = draft.someType();
  const holdsFunction = (each: Type): boolean =>
    each.name.includes('*)') || draft.membersOf(each).some((member) => holdsFunction(member.type));
  const value = someConstantValue(draft, type);
  // A function pointer that starts as zero could not be called.
  if (value === undefined && holdsFunction(type)) return;
  const isZeroed = !holdsFunction(type) && draft.choices.chance(0.3);
  draft.items.push({ kind: 'define global', id: draft.fresh('g'), space, type, value: isZeroed ? undefined : value });
}

function addClass(draft: Draft, space: Space): void {
  const { choices, features } = draft;
  const id = draft.fresh('C');
  const member = (type: Type): Binding => ({ kind: 'binding', id: draft.fresh('m'), type });
  const members = choices.several(1, 3, () =>
    member(choices.chance(0.7) ? choices.pick(draft.numbers) : draft.someType()),
  );
  if (features.linkedClasses) members.splice(choices.between(0, 1), 0, member(pointerTo(classNamed(id))));
  draft.items.push({ kind: 'define class', id, space, members, style: draft.style(0.4, 'declared first', 'public') });
  // The destructor comes before the type is on offer, or it might declare a variable that needs it.
  if (features.destructors && choices.chance(0.8)) addFunction(draft, space, { owner: id, role: 'destructor' });
  draft.types.push(classNamed(id));
  for (let count = features.methods ? choices.between(1, 3) : 0; count > 0; count--)
    addFunction(draft, space, { owner: id, role: choices.chance(0.8) ? 'method' : 'static' });
}

function someParameterType(draft: Draft): Type {
  const { choices, features } = draft;
  const type = draft.someType();
  return choices.weighted([
    [6, type],
    [features.references && 3, referenceTo(type)],
    [features.pointers && 2, pointerTo(type)],
  ]);
}

/** The name of a function of another namespace, if one can be shared. */
function someNamesake(draft: Draft, space: Space): string | undefined {
  const plain = itemsOf(draft, 'define function').filter(
    (item) => !item.method && item.id !== 'main' && (item.space.length > 0 || item.style === undefined),
  );
  const taken = plain.filter((item) => item.space.join() === space.join()).map(({ id, namesake = id }) => namesake);
  // At the top level, a later definition would complete a declaration that a `using` supplies.
  const free = space.length === 0 ? [] : plain.filter(({ id, namesake = id }) => !taken.includes(namesake));
  if (free.length === 0 || !draft.choices.chance(0.6)) return undefined;
  const { id, namesake = id } = draft.choices.pick(free);
  return namesake;
}

function addFunction(draft: Draft, space: Space, method?: FunctionItem['method']): void {
  const { choices, features } = draft;
  const isDestructor = method?.role === 'destructor';
  const isRecursive = !method && features.recursion && choices.chance(0.5);
  const types = isDestructor ? [] : choices.several(0, 3, () => someParameterType(draft));
  if (isRecursive) types.unshift(U32);
  const returns = choices.weighted<() => Type>([
    [!isDestructor && 6, () => draft.someType()],
    [(isDestructor || features.voidFunctions) && 3, () => VOID],
    [
      types.some(({ family }) => family === 'reference') && 2,
      () => choices.pick(types.filter(({ family }) => family === 'reference')),
    ],
  ])();
  const isUnsafe = !isDestructor && features.pointers && choices.chance(0.25);
  const parameters: Binding[] = [];
  const body: Statement[] = [];
  const item: FunctionItem = {
    kind: 'define function',
    id: draft.fresh('fn'),
    space,
    namesake: method ? undefined : someNamesake(draft, space),
    method,
    isUnsafe,
    returns,
    parameters,
    body,
    style: draft.style(0.4, 'declared first', 'defined last'),
  };
  const receiver = hasReceiver(item) ? method?.owner : undefined;
  const scope: Scope = { ...topScope(draft, returns, isUnsafe), receiver, depth: 1 };
  const fields =
    receiver === undefined ? [] : draft.membersOf(classNamed(receiver)).filter(({ type }) => !isAddress(type));
  scope.variables.push(...fields.map(({ id, type }): Variable => ({ place: { kind: 'field', type, id } })));
  for (const [index, type] of types.entries()) {
    const place = newLocal(scope, type);
    scope.variables.push({ place, isFixed: isAddress(type) || (isRecursive && index === 0) });
    parameters.push({ kind: 'binding', id: place.id, type });
  }
  const given = scope.variables.slice(scope.variables.length - types.length);

  if (isDestructor) body.push(print(scope, literal(U32, 100 + draft.items.length)));
  if (isDestructor && fields.length > 0)
    body.push(...observe(scope, use(choices.pick(scope.variables.slice(-fields.length)), scope)));
  body.push(...someStatements(scope, choices.between(isDestructor ? 0 : 1, isDestructor ? 1 : 3)));
  if (isRecursive) body.push(recurse(scope, item, given[0]));
  body.push(...ending(scope, given));
  draft.items.push(item);
  if (isRecursive) draft.recursive.add(item);
  if (features.functionPointers && mayBePointedTo(item, draft.recursive) && !method)
    draft.types.push(typeOfFunction(item));
}

function recurse(scope: Scope, item: FunctionItem, counter: Variable): Statement {
  const rest = item.parameters.slice(1).map(({ type }) => type);
  // A pointer can't be followed in safe code, so the one at hand is passed on.
  const args = rest.map((type, index): Expression =>
    canMake(scope, type)
      ? someArguments(scope, [type], 1)[0]
      : { kind: 'local', type, id: item.parameters[index + 1].id },
  );
  const less = binary('-', use(counter, scope), literal(U32, 1));
  const call: Expression = { kind: 'call', type: item.returns, callee: nameOf(scope, item), args: [less, ...args] };
  const body: Statement[] = [isNumber(call.type) ? print(scope, call) : { kind: 'evaluate', value: call }];
  return { kind: 'if', condition: binary('>', use(counter, scope), literal(U32, 0)), body };
}

/** A reference that is returned is one that was given. */
function ending(scope: Scope, given: readonly Variable[]): Statement[] {
  const { draft, returns } = scope;
  const { choices, features } = draft;
  if (returns === VOID) return choices.chance(0.2) ? [someReturn(scope)] : [];
  if (isAddress(returns))
    return [{ kind: 'return', value: use(choices.pick(given.filter(({ place }) => place.type === returns)), scope) }];
  const source = canMake(scope, returns) ? [] : declareVariable(scope, returns);
  const last = choices.weighted<() => Statement>([
    [8, () => someReturn(scope)],
    [features.blocks && 1, () => ({ kind: 'block', isUnsafe: false, body: [someReturn(scope)] })],
    [
      features.ifs && features.jumps && 2,
      () => ({
        kind: 'if',
        condition: someValue(scope, BOOL, 1),
        body: [someReturn(scope)],
        otherwise: [someReturn(scope)],
      }),
    ],
  ])();
  return [...source, last];
}

function addMain(draft: Draft, { size, hasMistake, hasLongLoop }: Recipe): void {
  const { choices } = draft;
  const scope = topScope(draft, U32);
  // An object of each class lets its methods be called.
  const classes = draft.types.filter(({ family }) => family === 'class');
  const body = [
    ...classes.flatMap((type) => (choices.chance(0.7) ? declareVariable(scope, type) : [])),
    ...someStatements(scope, size),
    ...(hasLongLoop ? longLoop(scope) : []),
    ...scope.variables
      .slice(-size)
      .flatMap((variable) => (choices.chance(0.6) ? observe(scope, use(variable, scope)) : [])),
    ...(hasMistake ? [someMistake(scope)] : []),
  ];
  body.push(choices.chance(0.15) ? someReturn(scope) : { kind: 'return', value: literal(U32, 0) });
  draft.items.push({
    kind: 'define function',
    id: MAIN,
    space: [],
    isUnsafe: false,
    returns: U32,
    parameters: [],
    body,
  });
}
