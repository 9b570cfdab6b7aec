// Statements that call the C library's string, memory and input functions.

import type { Value } from '../../mir/builder/api.js';
import { PRIMITIVES } from '../../mir/types.js';
import { callLibrary, integerArgument, sizeArgument } from './c-library.js';
import { someNumeral, someText } from './constants.js';
import { ANY_RANK, type Context } from './context.js';
import { expression } from './expressions.js';
import { observe, observeParts } from './observe.js';
import { plainPlace } from './places.js';
import { scoped, type StatementTable } from './statements.js';

export function libraryStatements({ features, repeats }: Context): StatementTable {
  return features.library
    ? [
        [repeats < 10 && 8, scoped(singleCall)],
        [repeats < 10 && 6, scoped(buffer)],
        [3, scoped(bulkAssignment)],
      ]
    : [];
}

function singleCall(context: Context): void {
  const { code, choices } = context;
  const text = (): Value => code.string(someText(choices));
  const write = (): Value => {
    const bytes = someText(choices);
    const descriptor = choices.pick([1, 1, 0, 2, 3]);
    return callLibrary(context, 'write', descriptor, code.string(bytes), choices.between(0, bytes.length + 1));
  };
  const result = choices.pick<() => Value>([
    () => callLibrary(context, 'puts', text()),
    () => callLibrary(context, 'putchar', integerArgument(context)),
    () => callLibrary(context, 'getchar'),
    () => callLibrary(context, 'strlen', text()),
    () => callLibrary(context, 'strcmp', text(), text()),
    () => callLibrary(context, 'atoi', code.string(someNumeral(choices))),
    () => callLibrary(context, 'sqrt', expression(context, PRIMITIVES.f64, 1)),
    write,
  ])();
  observe(context, result);
}

/** Fills a buffer of bytes, works on parts of it, and prints it. */
function buffer(context: Context): void {
  const { code, choices } = context;
  const length = choices.between(24, 80);
  const variable = context.variable(`u8[${length}]`);
  const at = (index: number): Value => code.addressOf(code.index(code.load(variable), code.literal('u32', index)));
  const half = length >> 1;
  const [low, count] = [(): number => choices.between(0, 8), (): number => choices.between(0, half - 8)];
  callLibrary(context, 'memset', at(0), integerArgument(context), length);
  callLibrary(context, 'strcpy', at(low()), code.string(someText(choices).subarray(0, 14)));
  // Nothing below reaches the last byte, so any part of the buffer is a string.
  callLibrary(context, 'memset', at(length - 1), 0, 1);
  for (let left = choices.between(1, 4); left > 0; left--) {
    choices.pick([
      () => callLibrary(context, 'memmove', at(low()), at(low()), count() + 8),
      () => callLibrary(context, 'memcpy', at(half), at(low()), count()),
      () => callLibrary(context, 'memset', at(low()), integerArgument(context), count()),
      () => observe(context, callLibrary(context, 'memcmp', at(low()), at(half), count())),
      () => observe(context, callLibrary(context, 'strlen', at(low()))),
      () => observe(context, callLibrary(context, 'strcmp', at(low()), at(choices.pick([low(), half])))),
      () => observe(context, callLibrary(context, 'read', choices.pick([0, 0, 2, 5]), at(low()), count())),
    ])();
  }
  callLibrary(context, 'write', 1, at(0), length);
}

/** Assigns with `memmove`, or clears with `memset`, behind the back of whatever holds the old value. */
function bulkAssignment(context: Context): void {
  const { code, choices, types } = context;
  const type = types.somePlain();
  const place = (): Value => context.addressAs(plainPlace(context, type, ANY_RANK), 'u8*');
  const result = choices.chance(0.6)
    ? callLibrary(context, 'memmove', place(), place(), sizeArgument(context, type))
    : callLibrary(context, 'memset', place(), choices.between(0, 255), sizeArgument(context, type));
  if (choices.chance(0.5)) code.scope(() => observeParts(context, context.view(result, type)));
}
