// `printf`'s formats, as glibc prints them.

import { type ByteString, decodeText, toBytes, toByteString } from '../../mir/bytes.js';
import { LIMITS } from '../../mir/limits.js';
import { isPointerOrReference, type Type } from '../../mir/types.js';
import { brief } from '../../mir/wording.js';
import { Trap } from '../trap.js';
import type { Call } from './call.js';
import { formatMagnitude, hasMinusSign } from './float-format.js';

const PERCENT = 0x25;
const CONVERSION = /^%([-+ #0]*)(\*|\d*)(?:\.(\*|\d*))?(hh|h|ll|l|z|j|t|L|)([^]?)/;
const ENDS_CONVERSION = /[^-+ #.*\dhlzjtL]/;
const BITS = new Map(Object.entries({ hh: 8, h: 16, '': 32, l: 64, ll: 64, z: 64, j: 64, t: 64 }));

interface Conversion {
  readonly text: ByteString;
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly length: string;
  readonly letter: string;
}

/** All the output of one call. It is made whole before any is printed, so that a call which faults prints nothing. */
export function format(call: Call): Uint8Array[] {
  return new Formatter(call).format();
}

class Formatter {
  private readonly pieces: Uint8Array[] = [];
  private nextArgument = 1;

  constructor(private readonly call: Call) {}

  format(): Uint8Array[] {
    const template = this.call.string(0);
    let start = 0;
    for (let at = template.indexOf(PERCENT); at >= 0; at = template.indexOf(PERCENT, start)) {
      let end = at + 1;
      while (end < template.length && !ENDS_CONVERSION.test(String.fromCharCode(template[end]))) end++;
      if (end - at > LIMITS.printfField) throw new Trap('invalid-call', "printf's format has an endless conversion");
      this.pieces.push(template.subarray(start, at));
      const conversion = this.read(toByteString(template.subarray(at, end + 1)));
      this.convert(conversion);
      start = at + conversion.text.length;
    }
    this.pieces.push(template.subarray(start));
    return this.pieces;
  }

  private read(source: ByteString): Conversion {
    const found = CONVERSION.exec(source) ?? [];
    const [text = source, flags = '', widthText = '', , length = '', letter = ''] = found;
    const precisionText = found.at(3);
    const number = (digits: string): number =>
      digits === '*' ? this.call.int(this.take(text, 'an integer', isInteger)) : Number(digits);
    const width = number(widthText);
    const precision = precisionText === undefined ? -1 : number(precisionText);
    if (Math.abs(width) > LIMITS.printfField || precision > LIMITS.printfField) {
      throw invalid(text, `has a width or precision over ${LIMITS.printfField}`);
    }
    // A negative width is the `-` flag, and a negative precision is none.
    return {
      text,
      flags: width < 0 ? `${flags}-` : flags,
      width: Math.abs(width),
      precision: precision < 0 ? undefined : precision,
      length,
      letter,
    };
  }

  private take(conversion: ByteString, wanted: string, fits: (type: Type) => boolean): number {
    const type = this.call.type.parameters.at(this.nextArgument);
    if (type && fits(type)) return this.nextArgument++;
    const found = type ? `argument ${this.nextArgument + 1} is ${brief(type.name)}` : 'no argument is left for it';
    throw invalid(conversion, `needs ${wanted}, but ${found}`);
  }

  private convert(conversion: Conversion): void {
    const { call } = this;
    const { text, length, letter, precision } = conversion;
    const bits = BITS.get(length);
    if (letter === '%') {
      this.pieces.push(toBytes('%'));
    } else if (/[diuxXo]/.test(letter) && bits !== undefined) {
      this.integer(conversion, BigInt(call.value(this.take(text, 'an integer', isInteger))), bits);
    } else if (/[feg]/i.test(letter) && /^[lL]?$/.test(length)) {
      this.float(conversion, Number(call.value(this.take(text, 'a float', (type) => type.kind === 'float'))));
    } else if (letter === 'c' && length === '') {
      this.pad(conversion, Uint8Array.of(call.int(this.take(text, 'an integer', isInteger))));
    } else if (letter === 's' && length === '') {
      this.pad(conversion, call.string(this.take(text, 'a pointer', isPointerOrReference), precision));
    } else {
      throw invalid(text, 'is not one of d i u x X o c s f e g %');
    }
  }

  private integer(conversion: Conversion, argument: bigint, bits: number): void {
    const { flags, precision, letter } = conversion;
    const isSigned = letter === 'd' || letter === 'i';
    const value = isSigned ? BigInt.asIntN(bits, argument) : BigInt.asUintN(bits, argument);
    const radix = letter === 'o' ? 8 : /x/i.test(letter) ? 16 : 10;
    let digits = (value === 0n ? '' : (value < 0n ? -value : value).toString(radix)).padStart(precision ?? 1, '0');
    if (flags.includes('#') && radix === 8 && !digits.startsWith('0')) digits = `0${digits}`;
    const hexMark = flags.includes('#') && radix === 16 && value !== 0n ? '0x' : '';
    this.number(conversion, isSigned ? signOf(value < 0n, flags) : hexMark, digits, precision === undefined);
  }

  private float(conversion: Conversion, value: number): void {
    const { flags, precision = 6, letter } = conversion;
    const style = /f/i.test(letter) ? 'f' : /e/i.test(letter) ? 'e' : 'g';
    const digits = formatMagnitude(value, style, precision, flags.includes('#'));
    this.number(conversion, signOf(hasMinusSign(value), flags), digits, Number.isFinite(value));
  }

  private number(conversion: Conversion, prefix: string, digits: string, mayPadWithZeros: boolean): void {
    const { flags, width, letter } = conversion;
    const padsWithZeros = mayPadWithZeros && flags.includes('0') && !flags.includes('-');
    const text = prefix + (padsWithZeros ? digits.padStart(width - prefix.length, '0') : digits);
    this.pad(conversion, toBytes(letter < 'a' ? text.toUpperCase() : text));
  }

  private pad({ flags, width }: Conversion, bytes: Uint8Array): void {
    if (width <= bytes.length) this.pieces.push(bytes);
    else if (flags.includes('-')) this.pieces.push(bytes, spaces(width - bytes.length));
    else this.pieces.push(spaces(width - bytes.length), bytes);
  }
}

function spaces(count: number): Uint8Array {
  return toBytes(' '.repeat(count));
}

function signOf(isNegative: boolean, flags: string): string {
  return isNegative ? '-' : flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';
}

function isInteger(type: Type): boolean {
  return type.kind === 'integer';
}

function invalid(conversion: ByteString, problem: string): Trap {
  return new Trap('invalid-call', `printf's conversion '${brief(decodeText(conversion), 40)}' ${problem}`);
}
