// Reads numbers as `strtol` and `strtod` do, looking no further into the text than they must.

import { floatValue } from '../mir/float-literal.js';

/** The byte at an index. */
export type Text = (index: number) => number;

/** `end` is the index after the number, or 0 if there is none. */
export interface Parsed<Value> {
  readonly value: Value;
  readonly end: number;
}

const [PLUS, MINUS, POINT, ZERO] = [0x2b, 0x2d, 0x2e, 0x30];
const LOWER_CASE = 0x20;
const [LONG_MAX, ULONG_MAX] = [2n ** 63n - 1n, 2n ** 64n - 1n];

export function isSpace(character: number): boolean {
  return character === 0x20 || (character >= 9 && character <= 13);
}

/** A letter counts from 10. Anything else gives 36, which is a digit in no base. */
export function digitValue(character: number): number {
  if (character >= ZERO && character <= ZERO + 9) return character - ZERO;
  const letter = (character | LOWER_CASE) - 0x61;
  return letter >= 0 && letter < 26 ? 10 + letter : 36;
}

/** The base is from 2 to 36, or 0 to let the prefix decide. A value out of range gives the nearest end of it. */
export function parseInteger(text: Text, base: number, isSigned: boolean): Parsed<bigint | number> {
  const { isNegative, start } = readSign(text);
  const isHex = (base === 0 || base === 16) && hasWord(text, start, '0x') && digitValue(text(start + 2)) < 16;
  const radix = isHex ? 16 : base || (text(start) === ZERO ? 8 : 10);
  const first = isHex ? start + 2 : start;
  const end = afterDigits(text, first, radix);
  if (end === first) return { value: 0, end: 0 };

  let small = 0;
  for (let at = first; at < end; at++) small = small * radix + digitValue(text(at));
  if (small <= Number.MAX_SAFE_INTEGER) return { value: isNegative ? 0 - small : small, end };
  const most = isSigned ? LONG_MAX + BigInt(isNegative) : ULONG_MAX;
  let large = 0n;
  for (let at = first; at < end && large <= most; at++) large = large * BigInt(radix) + BigInt(digitValue(text(at)));
  if (large > most) return { value: isSigned && isNegative ? -most : most, end };
  return { value: isNegative ? -large : large, end };
}

export function parseFloat(text: Text): Parsed<number> {
  const { isNegative, start } = readSign(text);
  const { value, end } = readMagnitude(text, start);
  return { value: isNegative && end > 0 ? -value : value, end };
}

function readMagnitude(text: Text, start: number): Parsed<number> {
  if (hasWord(text, start, 'inf')) return { value: Infinity, end: start + (hasWord(text, start, 'infinity') ? 8 : 3) };
  if (hasWord(text, start, 'nan')) return { value: NaN, end: afterPayload(text, start + 3) };
  const hexEnd = hasWord(text, start, '0x') ? afterNumeral(text, start + 2, 16, 'p') : 0;
  const end = hexEnd || afterNumeral(text, start, 10, 'e');
  let digits = '';
  for (let at = start; at < end; at++) digits += String.fromCharCode(text(at));
  return { value: floatValue(digits, 'f64') ?? Infinity, end };
}

/** Digits with an optional point and exponent. Gives 0 if there are none. */
function afterNumeral(text: Text, start: number, radix: number, exponentLetter: string): number {
  const point = afterDigits(text, start, radix);
  const hasPoint = text(point) === POINT;
  const end = hasPoint ? afterDigits(text, point + 1, radix) : point;
  if (end - start === Number(hasPoint)) return 0;
  if (!hasWord(text, end, exponentLetter)) return end;
  const exponent = end + (text(end + 1) === PLUS || text(end + 1) === MINUS ? 2 : 1);
  const after = afterDigits(text, exponent, 10);
  return after > exponent ? after : end;
}

/** `nan` may be followed by a word in parentheses. */
function afterPayload(text: Text, start: number): number {
  if (!hasWord(text, start, '(')) return start;
  let at = start + 1;
  while (digitValue(text(at)) < 36 || hasWord(text, at, '_')) at++;
  return hasWord(text, at, ')') ? at + 1 : start;
}

function readSign(text: Text): { isNegative: boolean; start: number } {
  let start = 0;
  while (isSpace(text(start))) start++;
  const sign = text(start);
  return { isNegative: sign === MINUS, start: sign === MINUS || sign === PLUS ? start + 1 : start };
}

function afterDigits(text: Text, start: number, radix: number): number {
  let at = start;
  while (digitValue(text(at)) < radix) at++;
  return at;
}

export function toLower(character: number): number {
  return character >= 0x41 && character <= 0x5a ? character | LOWER_CASE : character;
}

/** The word is in lower case, and the text in any. */
function hasWord(text: Text, start: number, word: string): boolean {
  let matched = 0;
  while (matched < word.length && toLower(text(start + matched)) === word.charCodeAt(matched)) matched++;
  return matched === word.length;
}
