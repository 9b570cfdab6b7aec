// Statements that end the program early: `exit`, and the faults that every engine checks.

import type { Value } from '../../mir/builder/api.js';
import { type IntegerType, PRIMITIVES, rangeOf } from '../../mir/types.js';
import { callLibrary, integerArgument } from './c-library.js';
import type { Context } from './context.js';
import { expression, initialize } from './expressions.js';
import { observe, observeParts } from './observe.js';
import { INTEGER_TYPES, UNSIGNED_TYPES } from './type-pool.js';

export function ending(context: Context): void {
  context.code.scope(() => {
    context.choices.weighted<(context: Context) => unknown>([
      [3, divisionByZero],
      [7, indexOutOfBounds],
      [4, nullDereference],
      [1, undefinedFunction],
      [1, () => callLibrary(context, 'abort')],
      [2, () => callLibrary(context, 'exit', integerArgument(context))],
    ])(context);
  });
}

function divisionByZero(context: Context): void {
  const { code, choices } = context;
  const type = choices.pick(INTEGER_TYPES);
  const result = code.apply(
    choices.pick(['divide', 'modulo']),
    expression(context, type, 0),
    context.disguised(type, 0n),
  );
  if (choices.chance(0.5)) observe(context, result);
}

function indexOutOfBounds(context: Context): void {
  const { code, choices, types } = context;
  const length = choices.between(1, 3);
  const array = context.variable(`${choices.pick(types.numbers).name}[${length}]`);
  initialize(context, code.load(array), 0);
  const type: IntegerType = choices.chance(0.3) ? PRIMITIVES.u64 : choices.pick(UNSIGNED_TYPES);
  const most = rangeOf(type)[1];
  // The last three look negative, or small, to an engine that takes the index as signed or as narrower than it is.
  const index = choices.pick([BigInt(length), BigInt(length), most, most / 2n + 1n, 1n << BigInt(4 * type.size)]);
  const element = code.index(code.load(array), context.disguised(type, index));
  if (choices.chance(0.5)) observe(context, element);
}

function nullDereference(context: Context): void {
  const { code, choices, types } = context;
  const target = types.somePlain();
  const pointer = (): Value => {
    const value = context.disguised(types.named(`${target.name}*`), null);
    return choices.chance(0.3) ? code.apply('add', value, code.literal('u32', choices.pick([1, 3, 70_000]))) : value;
  };
  choices.pick([
    () => observe(context, code.dereference(pointer())),
    () => observeParts(context, code.dereference(pointer())),
    () => code.store(code.dereference(pointer()), expression(context, target, 0)),
    () => code.call(context.disguised(types.named('void(*)()'), null)),
    () => callLibrary(context, choices.pick(['strlen', 'puts', 'atoi']), pointer()),
    () => callLibrary(context, 'memset', pointer(), 0, 1),
  ])();
}

function undefinedFunction({ code, program }: Context): void {
  program.draft.declare('missing', 'void', []);
  code.call('missing');
}

/** It prints nothing on the way down, since the JVM may run out of stack at another depth. */
export function endlessRecursion({ code, program }: Context): void {
  program.define('descend', 'void', [], (inner) => inner.code.call('descend'));
  code.call('descend');
}
