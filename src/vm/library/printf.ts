// `printf`'s formats, as glibc prints them.

/* eslint-disable @typescript-eslint/no-unsafe-enum-comparison -- The format's bytes are compared with characters. */

import { decodeText, toByteString } from '../../mir/bytes.js';
import { LIMITS } from '../../mir/limits.js';
import { brief } from '../../mir/wording.js';
import { Trap } from '../trap.js';
import { type Call, Kind, NO_ARGUMENT } from './call.js';
import { formatMagnitude, hasMinusSign } from './float-format.js';
import { TextBuffer } from './text-buffer.js';

// These are enums because the bundler puts their numbers in place, while it makes a variable of a constant.
// prettier-ignore
enum Char {
  Space = 0x20, Percent = 0x25, Star = 0x2a, Plus = 0x2b, Minus = 0x2d, Point = 0x2e, Zero = 0x30,
  UpperA = 0x41, UpperL = 0x4c, LowerA = 0x61, LowerC = 0x63, LowerH = 0x68, LowerL = 0x6c, LowerS = 0x73,
}
// prettier-ignore
enum Flag { Left = 1, Sign = 2, Space = 4, Alternate = 8, Zeros = 16 }

/** By character: the bit of a flag, the bits that a length stands for, and the radix of an integer conversion. */
const FLAGS = byCharacter({ '-': Flag.Left, '+': Flag.Sign, ' ': Flag.Space, '#': Flag.Alternate, '0': Flag.Zeros });
const LENGTHS = byCharacter({ h: 16, l: 64, z: 64, j: 64, t: 64, L: 128 });
const RADIXES = byCharacter({ d: 10, i: 10, u: 10, x: 16, X: 16, o: 8 });
const SIGNED = byCharacter({ d: 1, i: 1 });
const STYLES = ['', 'f', 'e', 'g'] as const;
const FLOATS = byCharacter({ f: 1, F: 1, e: 2, E: 2, g: 3, G: 3 });

/** Those that a double holds exactly, and that leave `%f` a whole part. */
const POWERS_OF_TEN = Float64Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

function byCharacter(values: Record<string, number>): Uint8Array {
  const table = new Uint8Array(256);
  for (const [character, value] of Object.entries(values)) table[character.charCodeAt(0)] = value;
  return table;
}

/** Programs print a great deal, so one formatter serves every call and makes no objects. */
class Formatter {
  readonly text = new TextBuffer();
  /** The format is read in place: this is the address of its next byte, and of the conversion's `%`. */
  private at = 0;
  private start = 0;
  private nextArgument = 0;
  private flags = 0;
  private width = 0;
  /** Negative if there is none. */
  private precision = 0;

  format(call: Call, argument: number): void {
    const { text } = this;
    const { bytes } = call.machine.arena;
    const end = call.stringLength(argument) + call.stringAddress;
    this.nextArgument = argument + 1;
    text.length = 0;
    for (let at = call.stringAddress; at < end;) {
      if (bytes[at] !== Char.Percent) {
        text.push(bytes[at++]);
        continue;
      }
      this.start = at;
      this.at = at + 1;
      this.convert(call, bytes);
      at = this.at;
    }
  }

  private convert(call: Call, bytes: Uint8Array): void {
    const { text } = this;
    for (this.flags = 0; FLAGS[bytes[this.at]] !== 0;) this.flags |= FLAGS[bytes[this.at++]];
    const width = this.readNumber(call, bytes);
    if (width < 0) this.flags |= Flag.Left;
    this.width = Math.abs(width);
    this.precision = this.skip(bytes, Char.Point) ? this.readNumber(call, bytes) : -1;
    if (this.width > LIMITS.printfField || this.precision > LIMITS.printfField) {
      throw this.invalid(call, `has a width or precision over ${LIMITS.printfField}`);
    }
    const length = LENGTHS[bytes[this.at]] === 0 ? 0 : bytes[this.at++];
    const isDoubled = (length === Char.LowerH || length === Char.LowerL) && this.skip(bytes, length);
    const letter = bytes[this.at++];
    const start = text.length;

    if (RADIXES[letter] !== 0 && length !== Char.UpperL) {
      const bits = length === 0 ? 32 : length === Char.LowerH && isDoubled ? 8 : LENGTHS[length];
      this.integer(call, this.take(call, Kind.Integer), letter, bits);
    } else if (
      FLOATS[letter] !== 0 &&
      !isDoubled &&
      (length === 0 || length === Char.LowerL || length === Char.UpperL)
    ) {
      this.float(call.float(this.take(call, Kind.Float)), letter);
    } else if (letter === Char.LowerC && length === 0) {
      text.push(call.int(this.take(call, Kind.Integer)));
    } else if (letter === Char.LowerS && length === 0) {
      const argument = this.take(call, Kind.Pointer);
      const size = call.stringLength(argument, this.precision < 0 ? undefined : this.precision);
      text.addRange(bytes, call.stringAddress, call.stringAddress + size);
    } else if (letter === Char.Percent) {
      text.push(Char.Percent);
      return;
    } else {
      throw this.invalid(call, 'is not one of d i u x X o c s f e g %');
    }
    const missing = start + this.width - text.length;
    if (missing > 0) text.insert(this.flags & Flag.Left ? text.length : start, missing, Char.Space);
  }

  private skip(bytes: Uint8Array, wanted: number): boolean {
    if (bytes[this.at] !== wanted) return false;
    this.at++;
    return true;
  }

  /** Digits, or a star for an argument. */
  private readNumber(call: Call, bytes: Uint8Array): number {
    if (this.skip(bytes, Char.Star)) return call.int(this.take(call, Kind.Integer));
    let value = 0;
    for (let digit; (digit = bytes[this.at] - Char.Zero) >= 0 && digit <= 9; this.at++) {
      if (value <= LIMITS.printfField) value = 10 * value + digit;
    }
    return value;
  }

  private take(call: Call, wanted: Kind): number {
    const argument = this.nextArgument++;
    if (argument < call.count && call.kinds[argument] === wanted) return argument;
    throw this.mismatch(call, wanted, argument);
  }

  private mismatch(call: Call, wanted: Kind, argument: number): Trap {
    const type = call.type.parameters.at(argument);
    const found = type ? `argument ${argument + 1} is ${brief(type.name)}` : 'no argument is left for it';
    const description = wanted === Kind.Integer ? 'an integer' : wanted === Kind.Float ? 'a float' : 'a pointer';
    return this.invalid(call, `needs ${description}, but ${found}`);
  }

  private integer(call: Call, argument: number, letter: number, bits: number): void {
    const { text, flags, precision } = this;
    const radix = RADIXES[letter];
    const isSigned = SIGNED[letter] !== 0;
    const low = call.int(argument);
    const high = isSigned ? call.high(argument) : call.high(argument) >>> 0;
    const narrow = isSigned ? (low << (32 - bits)) >> (32 - bits) : (low << (32 - bits)) >>> (32 - bits);
    const value = bits === 64 ? high * 2 ** 32 + (low >>> 0) : narrow;

    const start = text.length;
    if (isSigned) this.addSign(value < 0);
    if (flags & Flag.Alternate && radix === 16 && value !== 0) text.push(Char.Zero).push(letter);
    const digits = text.length;
    const ten = letter < Char.LowerA ? Char.UpperA : Char.LowerA;
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) {
      text.addDigits(Math.abs(value), radix, precision < 0 ? 1 : precision, ten);
    } else {
      const exact = (BigInt(high) << 32n) + BigInt(low >>> 0);
      this.addInCase((exact < 0n ? -exact : exact).toString(radix).padStart(precision, '0'), letter);
    }
    const lacksZero =
      flags & Flag.Alternate && radix === 8 && (digits === text.length || text.storage[digits] !== Char.Zero);
    if (lacksZero) text.insert(digits, 1, Char.Zero);
    if (precision < 0) this.padWithZeros(start, digits);
  }

  private float(value: number, letter: number): void {
    const { text } = this;
    const precision = this.precision < 0 ? 6 : this.precision;
    const style = STYLES[FLOATS[letter]] || 'f';
    const isAlternate = (this.flags & Flag.Alternate) !== 0;
    const start = text.length;
    this.addSign(hasMinusSign(value));
    const digits = text.length;
    // Rounding never carries a product across a half, so only one that ends in exactly a half needs exact arithmetic.
    const scaled = style === 'f' && precision < POWERS_OF_TEN.length ? Math.abs(value) * POWERS_OF_TEN[precision] : NaN;
    if (scaled < 2 ** 51 && scaled - Math.floor(scaled) !== 0.5) {
      text.addDigits(Math.round(scaled), 10, precision + 1);
      if (precision > 0 || isAlternate) text.insert(text.length - precision, 1, Char.Point);
    } else {
      this.addInCase(formatMagnitude(value, style, precision, isAlternate), letter);
    }
    if (Number.isFinite(value)) this.padWithZeros(start, digits);
  }

  private addSign(isNegative: boolean): void {
    if (isNegative) this.text.push(Char.Minus);
    else if (this.flags & (Flag.Sign | Flag.Space)) this.text.push(this.flags & Flag.Sign ? Char.Plus : Char.Space);
  }

  private addInCase(shown: string, letter: number): void {
    this.text.addText(letter < Char.LowerA ? shown.toUpperCase() : shown);
  }

  private padWithZeros(start: number, digits: number): void {
    const { text, flags, width } = this;
    if ((flags & (Flag.Zeros | Flag.Left)) === Flag.Zeros) text.insert(digits, start + width - text.length, Char.Zero);
  }

  private invalid(call: Call, problem: string): Trap {
    const rest = toByteString(call.machine.arena.bytes.subarray(this.start, this.start + 100));
    const conversion = /^%[-+ #.*\dhlzjtL]*[^\0]?/.exec(rest)?.[0] ?? '';
    call.lastArgument = NO_ARGUMENT;
    return new Trap('invalid-call', `${call.name}'s conversion '${brief(decodeText(conversion), 40)}' ${problem}`);
  }
}

const formatter = new Formatter();

/**
 * All the output of one call, whose format is that argument. It is made whole before any is printed, so that a call
 * which faults prints nothing. It is valid until the next call.
 */
export function format(call: Call, argument: number): TextBuffer {
  formatter.format(call, argument);
  return formatter.text;
}
