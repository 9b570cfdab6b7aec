// The reference evaluator's printf. Floats are printed from their exact value, as a ratio of integers.

import type { Type } from '../../mir/types.js';
import { asFloat, asInteger, asPointer, type Datum, readString, Trap } from './memory.js';

export interface Argument {
  readonly value: Datum;
  readonly type: Type;
}

interface Conversion {
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly length: string;
  readonly letter: string;
}

const DIRECTIVE = /%([-+ #0]*)(\*|\d*)(\.\*|\.\d*|)(hh|ll|[hlzjtL]|)(.?)/gs;
const WIDEST = 2 ** 20;

export function format(text: string, args: readonly Argument[]): string {
  let taken = 0;
  const take = (...kinds: Type['kind'][]): Datum => {
    const argument = args.at(taken++);
    if (argument === undefined || !kinds.includes(argument.type.kind)) throw new Trap('invalid-call');
    return argument.value;
  };
  const count = (digits: string): number =>
    Number(digits === '*' ? BigInt.asIntN(32, asInteger(take('integer'))) : digits);

  return text.replace(DIRECTIVE, (_, ...[flags, widthText, precisionText, length, letter]: string[]) => {
    const width = count(widthText);
    const stated = precisionText === '' ? -1 : count(precisionText.slice(1));
    if (Math.abs(width) > WIDEST || stated > WIDEST) throw new Trap('invalid-call');
    const precision = stated < 0 ? undefined : stated;
    const conversion = { flags: width < 0 ? `${flags}-` : flags, width: Math.abs(width), precision, length, letter };
    if (letter === '%') return '%';
    if (/[diuoxX]/.test(letter) && length !== 'L') return formatInteger(asInteger(take('integer')), conversion);
    if (/[feg]/i.test(letter)) return formatFloat(asFloat(take('float')), conversion);
    if (length + letter === 'c')
      return pad('', String.fromCharCode(Number(asInteger(take('integer')) & 255n)), conversion);
    if (length + letter === 's')
      return pad('', readString(asPointer(take('pointer', 'reference')), precision), conversion);
    throw new Trap('invalid-call');
  });
}

function pad(prefix: string, body: string, { flags, width }: Conversion, mayUseZeros = false): string {
  if (flags.includes('-')) return (prefix + body).padEnd(width);
  if (flags.includes('0') && mayUseZeros) return prefix + body.padStart(width - prefix.length, '0');
  return (prefix + body).padStart(width);
}

function signOf(isNegative: boolean, { flags }: Conversion): string {
  return isNegative ? '-' : flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';
}

function formatInteger(given: bigint, conversion: Conversion): string {
  const { flags, precision, length, letter } = conversion;
  const bits = length === '' ? 32 : length === 'h' ? 16 : length === 'hh' ? 8 : 64;
  const isSigned = letter === 'd' || letter === 'i';
  const value = isSigned ? BigInt.asIntN(bits, given) : BigInt.asUintN(bits, given);
  const radix = letter === 'o' ? 8 : /x/i.test(letter) ? 16 : 10;
  let digits = (value === 0n ? '' : (value < 0n ? -value : value).toString(radix)).padStart(precision ?? 1, '0');
  let prefix = isSigned ? signOf(value < 0n, conversion) : '';
  if (flags.includes('#') && radix === 8 && !digits.startsWith('0')) digits = `0${digits}`;
  if (flags.includes('#') && radix === 16 && value !== 0n) prefix = '0x';
  const text = pad(prefix, digits, conversion, precision === undefined);
  return letter === 'X' ? text.toUpperCase() : text;
}

function formatFloat(value: number, conversion: Conversion): string {
  const { flags, precision = 6, letter } = conversion;
  const isFinite = Number.isFinite(value);
  const body = isFinite
    ? finiteDigits(Math.abs(value), letter.toLowerCase(), precision, flags.includes('#'))
    : Number.isNaN(value)
      ? 'nan'
      : 'inf';
  const text = pad(signOf(value < 0 || Object.is(value, -0), conversion), body, conversion, isFinite);
  return /[FEG]/.test(letter) ? text.toUpperCase() : text;
}

function finiteDigits(value: number, style: string, precision: number, keepsPoint: boolean): string {
  const withPoint = (whole: bigint, decimals: number): string => {
    const digits = String(whole).padStart(decimals + 1, '0');
    const text = `${digits.slice(0, digits.length - decimals)}.${digits.slice(digits.length - decimals)}`;
    return keepsPoint ? text : text.replace(style === 'g' ? /\.?0*$/ : /\.$/, '');
  };
  if (style === 'f') return withPoint(scaled(value, precision), precision);

  const significant = style === 'e' ? precision + 1 : Math.max(precision, 1);
  // The logarithm is only a guess from below, and rounding may carry into one more digit.
  let exponent = value === 0 ? 0 : Math.floor(Math.log10(value)) - 1;
  while (String(scaled(value, significant - 1 - exponent)).length > significant) exponent++;
  const digits = scaled(value, significant - 1 - exponent);
  if (style === 'g' && exponent >= -4 && exponent < significant) return withPoint(digits, significant - 1 - exponent);
  return `${withPoint(digits, significant - 1)}e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

/** The integer nearest to value × 10^power, ties to even. */
function scaled(value: number, power: number): bigint {
  let doublings = 0n;
  for (; !Number.isInteger(value); value *= 2) doublings++;
  const numerator = BigInt(value) * 10n ** BigInt(Math.max(power, 0));
  const denominator = 2n ** doublings * 10n ** BigInt(Math.max(-power, 0));
  const [quotient, twiceRest] = [numerator / denominator, 2n * (numerator % denominator)];
  return twiceRest > denominator || (twiceRest === denominator && quotient % 2n === 1n) ? quotient + 1n : quotient;
}
