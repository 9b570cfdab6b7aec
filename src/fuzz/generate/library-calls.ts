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

const OF_A_CHARACTER = ['isdigit', 'isalpha', 'isalnum', 'isspace', 'toupper', 'tolower'] as const;
const OF_ONE_FLOAT = ['sqrt', 'sqrt', 'fabs', 'floor', 'ceil', 'sin', 'cos', 'exp', 'log'] as const;

export function libraryStatements({ features, repeats }: Context): StatementTable {
  return features.library
    ? [
        [repeats < 10 && 8, scoped(singleCall)],
        [repeats < 10 && 6, scoped(buffer)],
        [repeats < 10 && 6, scoped(strings)],
        [3, scoped(bulkAssignment)],
      ]
    : [];
}

function singleCall(context: Context): void {
  const { code, choices } = context;
  const text = (): Value => code.string(someText(choices));
  const numeral = (): Value => code.string(someNumeral(choices));
  const noEnd = (): Value => code.literal('u8**', null);
  const float = (): Value => expression(context, PRIMITIVES.f64, 1);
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
    () => callLibrary(context, 'atoi', numeral()),
    () =>
      callLibrary(context, choices.pick(['strtol', 'strtoul']), numeral(), noEnd(), choices.pick([0, 8, 10, 16, 36])),
    () => callLibrary(context, 'strtod', numeral(), noEnd()),
    () =>
      callLibrary(
        context,
        choices.pick(OF_A_CHARACTER),
        choices.chance(0.5) ? choices.between(0, 127) : integerArgument(context),
      ),
    () => callLibrary(context, choices.pick(OF_ONE_FLOAT), float()),
    () => callLibrary(context, choices.pick(['fmod', 'atan2', 'pow']), float(), float()),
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

/** Builds a string in a buffer, searches and sorts it, and prints it. */
function strings(context: Context): void {
  const { code, choices } = context;
  const variable = context.variable('u8[64]');
  const at = (index: number): Value => code.addressOf(code.index(code.load(variable), code.literal('u32', index)));
  const text = (): Value => code.string(someText(choices).subarray(0, 14));
  const show = (found: Value): void => observe(context, callLibrary(context, 'strlen', found));
  // Each search is for a part of this ending, so none gives null.
  const ending = ':end';
  const letter = (): number => ending.charCodeAt(choices.between(0, ending.length - 1));
  callLibrary(context, 'strncpy', at(0), text(), 64);
  callLibrary(context, 'strcat', at(0), text());
  callLibrary(context, 'strcat', at(0), code.string(ending));
  choices.pick([
    () => show(callLibrary(context, choices.pick(['strchr', 'strrchr']), at(0), letter())),
    () => show(callLibrary(context, 'memchr', at(0), letter(), 64)),
    () => show(callLibrary(context, 'strstr', at(0), code.string(ending.slice(choices.between(0, ending.length))))),
    () => observe(context, callLibrary(context, 'strncmp', at(0), text(), choices.between(0, 8))),
    () => callLibrary(context, 'free', callLibrary(context, 'strdup', at(0))),
  ])();
  if (choices.chance(0.5)) {
    // Every element begins a string, so the library's own strcmp can be the comparator.
    callLibrary(context, 'strcmp', at(0), at(1));
    callLibrary(context, 'qsort', at(0), choices.between(0, 12), choices.between(1, 4), code.symbol('strcmp'));
  }
  observe(context, code.index(code.load(variable), code.literal('u32', choices.between(0, 20))));
  callLibrary(context, 'write', 1, at(0), 64);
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
