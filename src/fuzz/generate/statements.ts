// Chooses statements, and writes the plain ones: declarations, assignments, calls and printing.

import type { Value } from '../../mir/builder/api.js';
import { isAggregate, PRIMITIVES, type Type } from '../../mir/types.js';
import type { Weighted } from './choices.js';
import { ANY_RANK, type Context } from './context.js';
import { controlStatements } from './control.js';
import { cornerCase, nearIdentity, operatorsOnEdges } from './corners.js';
import { affordable, call, condition, expression, initialize, literal } from './expressions.js';
import { libraryStatements } from './library-calls.js';
import { memoryStatements } from './memory-statements.js';
import { observe, observeParts, observeRoots } from './observe.js';
import { placeIn, plainPlace, someRoot } from './places.js';
import { printf } from './printf-calls.js';

export type Statement = (context: Context) => void;
export type StatementTable = Weighted<Statement>;

const DEEPEST_NESTING = 3;

export function statement(context: Context): void {
  const { features, program, nesting } = context;
  const simple: StatementTable = [
    [8, declaration],
    [10, assignment],
    [8, printing],
    [5, scoped(operatorsOnEdges)],
    [7, scoped(cornerCase)],
    [4, scoped(nearIdentity)],
    [2, swap],
    [features.functions && 3, scoped(overwrittenByCall)],
    [affordable(context).length > 0 && 8, callStatement],
    [features.destructors && 7, guard],
    [features.printf && context.repeats < 10 && 8, printf],
  ];
  const mayNest = nesting < DEEPEST_NESTING && program.size < context.sizeLimit;
  const nested: StatementTable = mayNest
    ? [
        [2, heldValue],
        [2, lateInitialization],
        ...[controlStatements, memoryStatements, libraryStatements].flatMap((table) => table(context)),
      ]
    : [];
  context.choices.weighted([...simple, ...nested])(context);
}

/** A few statements in a scope of their own, after whatever `first` offers them. */
export function block(context: Context, first?: () => void): void {
  const { code, choices, locals } = context;
  const before = locals.length;
  context.nesting++;
  code.scope(() => {
    context.offering(() => {
      first?.();
      for (let left = choices.between(1, context.program.size < context.sizeLimit ? 3 : 1); left > 0; left--) {
        statement(context);
      }
      observeRoots(
        context,
        locals.slice(before).filter(({ isWritable }) => isWritable),
      );
    });
  });
  context.nesting--;
}

/** For a statement whose variables are of no use afterwards. */
export function scoped(inner: Statement): Statement {
  return (context) => context.code.scope(() => inner(context));
}

export function declaration(context: Context, type = context.types.some()): void {
  const { code, choices } = context;
  const isCopy = !isAggregate(type) || choices.chance(0.3);
  const variable = context.variable(type, isCopy ? expression(context, type, choices.between(0, 2)) : undefined);
  if (!isCopy) initialize(context, code.load(variable), 1);
  context.offerVariable(variable);
}

function assignment(context: Context): void {
  const { code, choices, types } = context;
  const root = someRoot(context, ({ isWritable }) => isWritable);
  if (root === undefined) return declaration(context);
  const type = choices.pick([...types.partsOf(root.type)]);
  const value = (wanted: Type): Value => expression(context, wanted, choices.between(1, 2), root.holds);
  if (type.kind === 'class' && type.members.size > 0 && choices.chance(0.4)) {
    const members = [...type.members.values()].filter((_, index) => index === 0 || choices.chance(0.5));
    const fields = members.toReversed().map(({ name, type }) => [name, value(type)] as const);
    code.storeMembers(placeIn(context, root, type), fields);
  } else if (choices.chance(0.5)) {
    code.store(placeIn(context, root, type), value(type));
  } else {
    const first = value(type);
    code.store(placeIn(context, root, type), first);
  }
}

function printing(context: Context): void {
  const { code, choices, types } = context;
  const value = choices.weighted<() => Value>([
    [6, () => expression(context, choices.pick(types.numbers), choices.between(1, 3))],
    [3, () => condition(context)],
    [2, () => expression(context, types.some(), 1)],
    [1, () => code.sizeOf(types.some().name)],
  ]);
  observe(context, value());
}

/** Right only if a place keeps the value that it had when it was made. */
function swap(context: Context): void {
  const type = context.types.somePlain();
  const [a, b] = [plainPlace(context, type, ANY_RANK), plainPlace(context, type, ANY_RANK)];
  context.code.store(a, b);
  context.code.store(b, a);
}

/** A variable's value is taken, and used straight after a call that changes the variable. */
function overwrittenByCall(context: Context): void {
  const { code, choices, program, types } = context;
  const type = types.somePlain();
  const name = program.once(`overwrite ${type.name}`, () => {
    const name = program.freshName('overwrite');
    program.define(
      name,
      type.name,
      [
        ['p', `${type.name}*`],
        ['old', type.name],
      ],
      (inner, p, old) => {
        initialize(inner, inner.code.dereference(inner.code.load(p)), 0);
        inner.code.return(inner.code.load(old));
      },
    );
    return name;
  });
  const [original, copy] = [context.variable(type, expression(context, type, 0)), context.variable(type)];
  const place = code.load(original);
  const returned = code.call(name, code.addressOf(place), place);
  context.extraCost += 10 * type.size * context.repeats;
  code.store(code.load(copy), choices.chance(0.7) ? place : returned);
  observeParts(context, code.load(copy));
}

/** A temporary that lives through other statements, which may change where it came from. */
function heldValue(context: Context): void {
  const { code, choices, types } = context;
  const type = types.somePlain();
  const value = choices.chance(0.7) ? plainPlace(context, type, ANY_RANK) : expression(context, type, 1);
  if (choices.chance(0.6)) code.store(plainPlace(context, type, ANY_RANK), expression(context, type, 1));
  if (choices.chance(0.6)) block(context);
  observe(context, value);
}

/** A variable that is set on every path that runs, though not on every path of the graph. */
function lateInitialization(context: Context): void {
  const { code, choices, types } = context;
  const type = choices.pick(types.numbers);
  const variable = context.variable(type);
  const isEarly = expression(context, PRIMITIVES.bool, 1);
  const set = (): void => void code.store(code.load(variable), expression(context, type, 1));
  code.if(isEarly, set);
  if (choices.chance(0.5)) code.if(isEarly, () => observe(context, code.load(variable)));
  code.if(code.apply('logical-not', isEarly), set);
  context.offerVariable(variable);
}

function callStatement(context: Context): void {
  observe(context, call(context, context.choices.pick(affordable(context)), 2));
}

/** A variable whose destructor shows when it runs, and changes what it was given. */
function guard(context: Context): void {
  const { code, choices, program, types } = context;
  const [type] = types.numbers;
  program.once('Guard', () => {
    program.draft.class('Guard', [['watched', `${type.name}&`]]);
    for (const name of ['Guard::~Guard', 'Guard::touch']) {
      program.define(name, 'void', [['<this>', 'Guard&']], (inner, self) => {
        const watched = inner.code.dereference(
          inner.code.dot(inner.code.dereference(inner.code.load(self)), 'watched'),
        );
        inner.code.store(watched, inner.code.apply('add', watched, literal(inner, type)));
        observe(inner, watched);
      });
    }
  });
  // A member takes a pointer into a reference, as a store does.
  const watched = code.addressOf(plainPlace(context, type, ANY_RANK), choices.pick(['pointer', 'reference']));
  const variable = context.variable('Guard');
  code.storeMembers(code.load(variable), [['watched', watched]]);
  context.extraCost += 30 * context.repeats;
  if (choices.chance(0.7)) return;
  const place = code.load(variable);
  code.call(code.dot(place, 'touch'), code.addressOf(place, 'reference'));
}
