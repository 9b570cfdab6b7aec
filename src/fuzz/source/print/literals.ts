// Spells literals, and decides where one may go without its suffix.

import { type Expression, isComparison, type NodeOf } from '../tree.js';
import { F64, I32, I64, isNumber, rangeOf, type Type, U32, U64 } from '../types.js';

/** What an expression stands in. It decides the type of literals without a suffix, and what converts silently. */
export type Position =
  /** It is converted to its own type: assigned, passed, returned or the like. */
  | 'wanted'
  /** Nothing gives it a type. */
  | 'alone'
  /** It must carry its own type. */
  | 'suffixed'
  /** It is a part of an expression of literals that gets the right type as a whole. */
  | 'bare'
  /** It is an operand, and the other has this type. */
  | Type;

/** The literals of an expression that is made only of literals that would rather have no suffix. */
export function bareLiteralsOf(node: Expression): NodeOf<'literal'>[] | undefined {
  const both = (a: Expression, b: Expression): NodeOf<'literal'>[] | undefined => {
    const first = bareLiteralsOf(a);
    const second = first && bareLiteralsOf(b);
    return first && second && [...first, ...second];
  };
  if (!isNumber(node.type)) return undefined;
  switch (node.kind) {
    case 'literal':
      return node.style === 'suffix' || node.style === 'character' ? undefined : [node];
    case 'unary':
    case 'convert':
      return bareLiteralsOf(node.operand);
    case 'binary':
      return isComparison(node.operator) ? undefined : both(node.left, node.right);
    case 'conditional':
      return both(node.then, node.otherwise);
    default:
      return undefined;
  }
}

function defaultTypeOf({ value }: NodeOf<'literal'>, usesAdditions: boolean): Type {
  if (typeof value !== 'bigint') return F64;
  if (value < 0n) return usesAdditions && value < rangeOf(I32)[0] ? I64 : I32;
  return usesAdditions && value > rangeOf(U32)[1] ? U64 : U32;
}

/** Whether an expression of literals gets its type with no suffix at all. Where the rules leave doubt, it says no. */
export function needsNoSuffix(node: Expression, position: Position, usesAdditions: boolean): boolean {
  if (position === 'bare' || position === 'suffixed') return position === 'bare';
  const { type } = node;
  const literals = bareLiteralsOf(node);
  if (!literals?.every((each) => each.type.name === type.name)) return false;
  const allDefaultTo = ({ name }: Type): boolean =>
    literals.every((each) => defaultTypeOf(each, usesAdditions).name === name);
  if (position === 'wanted') return usesAdditions || allDefaultTo(type);
  if (position === 'alone') return allDefaultTo(type);
  if (allDefaultTo(type)) return position.family === type.family;
  // A u32 also widens to an i64, so beside one, a sum of literals could be read in either type.
  const isClear = node.kind === 'literal' || type.name !== I64.name;
  return usesAdditions && type.family === 'signed' && position.name === type.name && allDefaultTo(U32) && isClear;
}

const RADIXES: Readonly<Record<string, readonly [prefix: string, radix: number] | undefined>> = {
  hex: ['0x', 16],
  octal: ['0o', 8],
  binary: ['0b', 2],
  padded: ['0', 10],
};

export function spellLiteral({ value, type, style }: NodeOf<'literal'>, hasSuffix: boolean): string {
  const suffix = hasSuffix ? type.name : '';
  if (typeof value === 'boolean') return String(value);
  if (typeof value === 'number') {
    const digits = spellFloat(value, type.name === 'f32');
    return (style === 'terse' ? digits.replace(/^(-?)0(?=\.\d)|(?<=[1-9]\.)0$/, '$1') : digits) + suffix;
  }
  if (style === 'character') return `'${escape(String.fromCharCode(Number(value)), "'")}'`;
  const [prefix, radix] = RADIXES[style ?? ''] ?? ['', 10];
  const digits = (value < 0n ? -value : value).toString(radix);
  const grouped = style === 'grouped' ? digits.replace(/\B(?=(?:\d{3})+$)/g, '_') : digits;
  return `${value < 0n ? '-' : ''}${prefix}${grouped}${suffix}`;
}

/** The fewest digits that give the value back. */
function spellFloat(value: number, isSingle: boolean): string {
  let shortest = value;
  for (let precision = 9; isSingle && precision > 0; precision--) {
    const rounded = Number(value.toPrecision(precision));
    if (Math.fround(rounded) === value) shortest = rounded;
  }
  const text = Object.is(value, -0) ? '-0' : String(shortest);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

/** The bytes that have an escape of their own, and its letter. */
export const ESCAPES: Readonly<Record<string, string | undefined>> = {
  '\x07': 'a',
  '\b': 'b',
  '\x1b': 'e',
  '\f': 'f',
  '\n': 'n',
  '\r': 'r',
  '\t': 't',
  '\\': '\\',
};

export function escape(text: string, quote: string): string {
  return text.replace(/[^ -~]|[\\'"]/g, (character) => {
    const letter = ESCAPES[character];
    if (letter !== undefined || character === quote) return `\\${letter ?? quote}`;
    if (character === '"' || character === "'") return character;
    return character === '\0' ? '\\0' : `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  });
}
