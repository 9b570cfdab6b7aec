// Calls of printf, with random formats that fit the arguments which the program declared it with.

import type { Value } from '../../mir/builder/api.js';
import type { Type } from '../../mir/types.js';
import type { Choices } from './choices.js';
import { someText } from './constants.js';
import type { Context } from './context.js';
import { expression, literal } from './expressions.js';
import { observe } from './observe.js';
import { NUMERIC_TYPES } from './type-pool.js';

export function printf(context: Context): void {
  const { code, choices, program, types } = context;
  const { parameters } = program.once('printf', () => {
    const rest = choices.several(1, 5, () => choices.pick([choices.pick(NUMERIC_TYPES).name, 'i32', 'f64', 'u8*']));
    return program.draft.declarations.declareFunction('printf', 'i32', ['u8*', ...rest]);
  });
  const args: Value[] = [];
  const isPlain = choices.chance(0.5);
  let format = '';
  for (let index = 1; index < parameters.length; index++) {
    const canStar = !isPlain && parameters[index].name === 'i32' && index + 1 < parameters.length;
    const star = canStar && choices.chance(0.4) ? choices.pick(['width', 'precision'] as const) : undefined;
    if (star) args.push(code.literal(parameters[index++].name, choices.between(-12, 12)));
    const type = parameters[index];
    const directive = isPlain ? plainConversion(choices, type) : conversion(choices, type, star);
    format += directive + choices.pick(['|', '|', ' ', '%%', 'é']);
    if (type === types.named('u8*')) args.push(code.string(someText(choices)));
    else if (type.kind === 'float' && choices.chance(0.4))
      args.push(code.literal(type.name, tieFor(directive, choices)));
    else args.push(choices.chance(0.6) ? literal(context, type) : expression(context, type, 1));
  }
  context.extraCost += 100 * context.repeats;
  const count = code.call('printf', code.string(`${format}\n`), ...args);
  if (choices.chance(0.3)) observe(context, count);
}

/** A number exactly halfway between two that the directive's precision can show. */
function tieFor(directive: string, choices: Choices): number {
  const decimals = Number(/\.(\d*)/.exec(directive)?.[1] ?? 6) - (/g$/i.test(directive) ? 1 : 0);
  return choices.between(1, 9) + choices.pick([1, 3]) / 2 ** (decimals + 1);
}

/** Most programs use only these, and the compiled tier has its own code for a format that has no others. */
function plainConversion(choices: Choices, { kind }: Type): string {
  const ends = kind === 'float' ? ['f', '.0f', '.2f', '.9f'] : ['d', 'u', 'x', 'X', 'c', 'ld', 'llu', 'zx'];
  const end = kind === 'float' || kind === 'integer' ? choices.pick(ends) : 's';
  const flag = choices.pick(/[cs]/.test(end) ? ['', '-'] : ['', '-', '0']);
  return `%${flag}${choices.chance(0.3) ? '' : choices.between(1, 24)}${end}`;
}

/** C leaves some flags undefined on some conversions, so each has a list of those that it takes. */
function conversion(choices: Choices, { kind }: Type, star: 'width' | 'precision' | undefined): string {
  const letters = kind === 'float' ? 'ffeeggFEG' : kind === 'integer' ? (star ? 'diuxXo' : 'ddiuxXoc') : 's';
  const letter = letters.charAt(choices.between(0, letters.length - 1));
  const allowed = /[cs]/.test(letter) ? '-' : /[diu]/.test(letter) ? '-+ 0' : '-+ 0#';
  const flags = allowed.replace(/./g, (flag) => (choices.chance(0.2) ? flag : ''));
  const width = star === 'width' ? '*' : choices.chance(0.5) ? '' : String(choices.between(1, 24));
  const digits = choices.pick(['', '0', '1', '2', '3', '5', '10', '17', '40']);
  const precision = star === 'precision' ? '.*' : letter === 'c' || choices.chance(0.4) ? '' : `.${digits}`;
  const lengths = /[cs]/.test(letter)
    ? ['']
    : kind === 'float'
      ? ['', '', 'l']
      : ['', '', 'hh', 'h', 'l', 'll', 'z', 'j', 't'];
  return `%${flags}${width}${precision}${choices.pick(lengths)}${letter}`;
}
