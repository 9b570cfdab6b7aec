// Chooses literals. They lean to the edges of their types, where bugs live.

import { ESCAPES } from '../print/literals.js';
import { wrap } from '../referee/numbers.js';
import { binary, type Expression, literal } from '../tree.js';
import { type NumberType, pointerTo, rangeOf, U8 } from '../types.js';
import type { Draft } from './scope.js';

const FLOATS = [0, 1, 2, 3, 0.5, 0.25, 0.1, 1.5, 2.75, 100, 255.5, 65536, 1e-9, 16777217, 4294967296, 1e19, 3e38];
const LETTERS = 'abcxyz 019+)%';
const SPECIAL_CHARACTERS = `${Object.keys(ESCAPES).join('')}'"`;

export function someLiteral(draft: Draft, type: NumberType): Expression {
  const { choices, features } = draft;
  if (type.family === 'float') {
    if (features.floatCorners && choices.chance(0.25))
      return binary('/', literal(type, choices.pick([0, 0, 1, -1])), literal(type, 0));
    const value = choices.pick(FLOATS) * (choices.chance(0.2) ? -1 : 1);
    return literal(type, type.bits === 32 ? Math.fround(value) : value, draft.style(0.5, 'suffix', 'terse'));
  }
  if (type.name === U8.name && choices.chance(0.4)) {
    const code =
      draft.usesAdditions && choices.chance(0.3) ? choices.between(0, 255) : someCharacter(draft).charCodeAt(0);
    return literal(type, code, 'character');
  }
  const [least, most] = rangeOf(type);
  const value = choices.weighted<() => bigint>([
    [10, () => BigInt(choices.between(type.family === 'signed' ? -4 : 0, 9))],
    [3, () => BigInt(choices.between(10, 127))],
    [3, () => choices.pick([least, least + 1n, most, most - 1n, most / 2n + 1n])],
    [2, () => wrap(type, choices.bits(choices.between(1, type.bits)))],
  ])();
  return literal(type, value, draft.style(0.4, 'suffix', 'hex', 'octal', 'binary', 'grouped', 'padded'));
}

export function someCharacter({ choices }: Draft): string {
  const characters = choices.chance(0.3) ? SPECIAL_CHARACTERS : LETTERS;
  return characters[choices.between(0, characters.length - 1)];
}

export function someString(draft: Draft): Expression & { readonly text: string } {
  const text = draft.choices.several(1, 5, () => someCharacter(draft)).join('');
  return { kind: 'string', type: pointerTo(U8), text, style: draft.style(0.4, 'joined') };
}
