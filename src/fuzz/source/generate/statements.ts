// Generates statements. Each loop has a counter that nothing else may change, so every program ends.

import {
  assignment,
  binary,
  type Case,
  type Expression,
  isPlace,
  itemsOf,
  literal,
  type NodeOf,
  type Statement,
} from '../tree.js';
import { BOOL, classNamed, isAddress, isInteger, isNumber, type Type, U32, VOID } from '../types.js';
import { calleesOf, canMake, someConstant, someUpdate, someValue, someWanted } from './expressions.js';
import { someString } from './literals.js';
import { rootsOf, someNumberType } from './places.js';
import { inner, newLocal, type Scope, use, type Variable } from './scope.js';
import { declareAddress, declareCursor, declareVariable, observe, print, repoint, stepCursor } from './variables.js';

const DEEPEST_BLOCK = 3;
/** Enough for a few bytes that are lost on each turn to exhaust a native stack. */
const LONG_LOOP_TURNS = 1_000_000;

export function someStatements(scope: Scope, count: number): Statement[] {
  return Array.from({ length: count }, () => someStatement(scope)).flat();
}

/** The body of a branch, which may end in a jump. */
function someBranch(scope: Scope, mayJump: boolean): Statement[] {
  const { choices } = scope.draft;
  const own = inner(scope);
  const body = someStatements(own, choices.between(1, 3));
  return mayJump && choices.chance(scope.labels.length > 0 || scope.isInLoop ? 0.5 : 0.25)
    ? [...body, ...someJump(own)]
    : body;
}

function someJump(scope: Scope): Statement[] {
  const { draft, isInLoop, labels, returns } = scope;
  const { choices, features } = draft;
  const mayLeaveLoop = features.jumps && isInLoop;
  // Returning a reference is left to the function's last statement, which knows what outlives the call.
  const mayReturn = features.jumps && !isAddress(returns) && canMake(scope, returns);
  return choices.weighted<() => Statement[]>([
    [1, () => []],
    [mayLeaveLoop && 4, () => [{ kind: 'break' }]],
    [mayLeaveLoop && 4, () => [{ kind: 'continue' }]],
    [labels.length > 0 && 8, () => [{ kind: 'goto', id: choices.pick(labels) }]],
    [mayReturn && 3, () => [someReturn(scope)]],
  ])();
}

export function someReturn(scope: Scope): Statement {
  return { kind: 'return', value: scope.returns === VOID ? undefined : someWanted(scope, scope.returns, 2) };
}

function someStatement(scope: Scope): Statement[] {
  const { draft, variables, isUnsafe } = scope;
  const { choices, features } = draft;
  const depth = choices.between(1, 3);
  const nests = Math.max(0, DEEPEST_BLOCK - scope.depth);
  const writable = draft.types.filter((type) => rootsOf(scope, type, 'write').length > 0);
  const arrays = writable.filter(({ family }) => family === 'array');
  const addresses = variables.filter(({ place, isFixed }) => isAddress(place.type) && !isFixed);
  const cursors = variables.filter(({ reach }) => reach !== undefined);
  const hasPointers = variables.some(({ place }) => place.type.family === 'pointer');
  const callees = calleesOf(scope, () => true);
  const address = (family: 'pointer' | 'reference') => () => declareAddress(scope, family, choices.pick(writable));
  const block = (own: Scope): Statement[] => [
    { kind: 'block', isUnsafe: own.isUnsafe && !isUnsafe, body: someStatements(own, choices.between(1, 4)) },
  ];
  return choices.weighted<() => Statement[]>([
    [variables.length < 3 ? 14 : 7, () => declareVariable(scope, draft.someType())],
    [6, () => [print(scope, someValue(scope, someNumberType(scope), depth))]],
    [variables.length > 0 && 4, () => observe(scope, use(choices.pick(variables.slice(-3)), scope))],
    [writable.length > 0 && 8, () => someChange(scope, choices.pick(writable), depth)],
    [callees.length > 0 && 8, () => someCall(scope, choices.pick(callees)(1))],
    [features.strings && 2, () => [print(scope, someString(draft))]],
    [features.references && writable.length > 0 && 3, address('reference')],
    [features.pointers && writable.length > 0 && 2, address('pointer')],
    [features.pointers && arrays.length > 0 && 4, () => declareCursor(scope, choices.pick(arrays))],
    [features.pointers && features.heap && cursors.length === 0 && 4, () => declareCursor(scope, draft.numbers[0])],
    [addresses.length > 0 && 2, () => repoint(scope, choices.pick(addresses))],
    [isUnsafe && cursors.length > 0 && 3, () => stepCursor(scope, choices.pick(cursors))],
    [features.pointers && !isUnsafe && (hasPointers ? 12 : 2), () => block(inner(scope, { isUnsafe: true }))],
    [features.blocks && nests, () => block(inner(scope))],
    [features.ifs && 2 * nests + Number(scope.isInLoop && nests > 0) * 4, () => [someIf(scope)]],
    [features.switches && nests, () => [someSwitch(scope)]],
    [features.whiles && nests, () => someWhile(scope)],
    [features.fors && nests, () => someFor(scope)],
    [features.gotos && nests, () => (choices.chance(0.6) ? jumpForward(scope) : jumpBackward(scope))],
  ])();
}

function someChange(scope: Scope, type: Type, depth: number): Statement[] {
  const value = someUpdate(scope, type, depth);
  const shown = 'place' in value && scope.draft.choices.chance(0.5) ? observe(scope, structuredClone(value.place)) : [];
  return [{ kind: 'evaluate', value }, ...shown];
}

function someCall(scope: Scope, call: Expression): Statement[] {
  const shown = call.type === VOID || scope.draft.choices.chance(0.2) ? [] : observe(scope, call);
  return shown.length > 0 ? shown : [{ kind: 'evaluate', value: call }];
}

/** One branch always comes to its end, so what follows can be reached. */
function someIf(scope: Scope): NodeOf<'if'> {
  const { choices } = scope.draft;
  const condition = someValue(scope, BOOL, 2);
  const [elseKind, jumpsFirst] = [choices.between(0, 5), choices.chance(0.7)];
  const body = someBranch(scope, elseKind < 3 || jumpsFirst);
  if (elseKind < 3) return { kind: 'if', condition, body };
  if (elseKind === 3) return { kind: 'if', condition, body, otherwise: [someIf(scope)], style: 'else if' };
  return { kind: 'if', condition, body, otherwise: someBranch(scope, !jumpsFirst) };
}

function someSwitch(scope: Scope): Statement {
  const { draft } = scope;
  const { choices } = draft;
  const type = choices.pick(draft.types.filter((each) => isInteger(each) || each.family === 'enum'));
  const subject = someValue(scope, type, 1);
  const someCase = (index: number): Case => {
    const constant = type.family === 'enum' ? someConstant(scope, type) : literal(type, index);
    const value = choices.chance(0.8) ? constant : someValue(scope, type, 1);
    return { kind: 'case', value, body: someBranch(scope, true) };
  };
  const cases = choices.several(1, 3, someCase);
  if (choices.chance(0.5)) cases.push({ kind: 'case', body: someBranch(scope, false) });
  return { kind: 'switch', value: isNumber(type) ? binary('%', subject, literal(type, 3)) : subject, cases };
}

interface Counter {
  readonly variable: Variable;
  readonly declaration: Statement;
  readonly test: Expression;
  readonly step: Expression;
}

/** Adds it to the scope. */
function newCounter(scope: Scope, turns: number): Counter {
  const { choices, features, numbers } = scope.draft;
  const type = turns < 100 && choices.chance(0.3) ? choices.pick(numbers.filter(isInteger)) : U32;
  const place = newLocal(scope, type);
  const variable = { place, isFixed: true, limit: type === U32 ? turns + 1 : undefined };
  scope.variables.push(variable);
  const step: Expression = features.increments
    ? { kind: 'increment', type, operator: '++', isPrefix: choices.chance(0.3), place: { ...place } }
    : { kind: 'assign', type, place: { ...place }, value: binary('+', { ...place }, literal(type, 1)) };
  return {
    variable,
    declaration: { kind: 'declare', id: place.id, type, value: literal(type, 0) },
    test: binary(choices.pick(['<', '<', '!=']), { ...place }, literal(type, turns)),
    step,
  };
}

/** Often a variable whose destructor a jump must run. */
function someDestructible(scope: Scope): Statement[] {
  const { draft } = scope;
  const owners = itemsOf(draft, 'define function').flatMap(({ method }) =>
    method?.role === 'destructor' ? method.owner : [],
  );
  return owners.length > 0 && draft.choices.chance(0.5)
    ? declareVariable(scope, classNamed(draft.choices.pick(owners)))
    : [];
}

function someLoopBody(scope: Scope): Statement[] {
  const own = inner(scope, { isInLoop: true });
  const body = [...someDestructible(own), ...someStatements(own, scope.draft.choices.between(1, 4))];
  return scope.draft.features.jumps && scope.draft.choices.chance(0.1)
    ? [...body, { kind: scope.draft.choices.pick(['break', 'continue']) }]
    : body;
}

function breakUnless(test: Expression): Statement {
  return {
    kind: 'if',
    condition: { kind: 'unary', type: BOOL, operator: '!', operand: test },
    body: [{ kind: 'break' }],
  };
}

function someWhile(scope: Scope): Statement[] {
  const { choices, features } = scope.draft;
  const { declaration, test, step } = newCounter(scope, choices.between(1, 4));
  // The step comes first, so that no `continue` can skip it.
  const body: Statement[] = [{ kind: 'evaluate', value: step }, ...someLoopBody(scope)];
  if (features.boolLiterals && choices.chance(0.3))
    return [declaration, { kind: 'while', condition: literal(BOOL, true), body: [breakUnless(test), ...body] }];
  const condition = features.logic && choices.chance(0.3) ? binary('&&', test, someValue(scope, BOOL, 1)) : test;
  return [declaration, { kind: 'while', condition, body }];
}

function someFor(scope: Scope): Statement[] {
  const { choices, features } = scope.draft;
  const isOwn = choices.chance(0.8);
  const own = isOwn ? { ...scope, variables: [...scope.variables] } : scope;
  const { variable, declaration, test, step } = newCounter(own, choices.between(1, 4));
  const isEmpty = (): boolean => features.emptyClauses && choices.chance(0.4);
  const restart = isEmpty() ? undefined : assignment(use(variable, own), literal(variable.place.type, 0));
  const [hasTest, hasStep] = [!isEmpty(), !isEmpty()];
  const body = [
    ...(hasTest ? [] : [breakUnless(test)]),
    ...(hasStep ? [] : [{ kind: 'evaluate', value: step } as const]),
    ...someLoopBody(own),
  ];
  const start = isOwn ? declaration : restart;
  const loop: Statement = {
    kind: 'for',
    start,
    condition: hasTest ? test : undefined,
    step: hasStep ? step : undefined,
    body,
  };
  return isOwn ? [loop] : [declaration, loop];
}

function jumpForward(scope: Scope): Statement[] {
  const id = scope.draft.fresh('L');
  const own = inner(scope, { labels: [...scope.labels, id] });
  const body = [...someDestructible(own), ...someStatements(own, scope.draft.choices.between(0, 2))];
  body.push({
    kind: 'if',
    condition: someValue(own, BOOL, 1),
    body: [...someBranch(own, false), { kind: 'goto', id }],
  });
  body.push(...someStatements(own, 1));
  const declares = body.some(({ kind }) => kind === 'declare');
  return [...(declares ? [{ kind: 'block', isUnsafe: false, body } as const] : body), { kind: 'label', id }];
}

function jumpBackward(scope: Scope): Statement[] {
  const { draft } = scope;
  const id = draft.fresh('L');
  const { declaration, test, step } = newCounter(scope, draft.choices.between(1, 3));
  // What is declared after the label stays in this block, and ends each time that the jump passes it.
  const body = someStatements({ ...scope, depth: scope.depth + 1 }, draft.choices.between(1, 3));
  const again: Statement = { kind: 'if', condition: test, body: [{ kind: 'goto', id }] };
  return [declaration, { kind: 'label', id }, { kind: 'evaluate', value: step }, ...body, again];
}

/** A loop of very many turns. Its body calls and prints nothing, so that it stays quick. */
export function longLoop(scope: Scope): Statement[] {
  const { choices, numbers } = scope.draft;
  const { variable, declaration, test, step } = newCounter(scope, LONG_LOOP_TURNS);
  const own = inner(scope);
  const type = choices.pick(numbers);
  const source = type === U32 ? use(variable, own) : literal(type, 1);
  const place = newLocal(own, type);
  const work: Statement = choices.chance(0.7)
    ? { kind: 'declare', id: place.id, type, value: source }
    : { kind: 'evaluate', value: isPlace(source) ? binary('+', source, literal(type, 1)) : source };
  const loop: Statement = { kind: 'while', condition: test, body: [work, { kind: 'evaluate', value: step }] };
  return [declaration, loop, print(scope, use(variable, scope))];
}
