// `printf` with a literal format of the plainer kinds, as calls of WebAssembly that write into the output buffer.
//
// Each of those takes the address at which its text goes, and gives the address after it. One that meets anything
// unusual gives 0, which the rest pass on. The buffer's end moves only after the last, so the library can start afresh.

import type { StringLiteral } from '../../lower/program.js';
import type { Type } from '../../mir/types.js';
import { Kind, kindOf } from '../library/call.js';
import { NEWLINE } from '../library/terminal.js';
import { CONTROL } from '../memory/arena.js';
import {
  type Code,
  constant,
  f64,
  i32,
  i64,
  type Input,
  type Local,
  repeatWhile,
  select,
  type Value,
  when,
} from '../wasm/code.js';
import type { WasmFunction } from '../wasm/module.js';
import { giveUpIf, NO, type Runtime, walk } from './runtime.js';
import { Strings } from './strings.js';

type Word = Value<'i32'>;
type Variable = Local<'i32'>;

const [SPACE, MINUS, POINT, ZERO] = [0x20, 0x2d, 0x2e, 0x30];
const [WIDEST, MOST_DECIMALS, MOST_PIECES] = [60, 15, 40];
/** A number is first written backwards from this far ahead, where its padding can't reach. */
const AHEAD = 2 * WIDEST + 8;

/** A stretch of the format itself, or a conversion. A negative width pads on the right. */
export type Piece = { readonly letter: undefined; readonly start: number; readonly length: number } | Conversion;

interface Conversion {
  readonly letter: string;
  readonly argument: number;
  readonly width: number;
  readonly padsWithZeros: boolean;
  readonly isWide: boolean;
  readonly decimals: number;
}

/** Nothing if the format needs the library, which is also what words its mistakes. */
export function piecesOf({ bytes }: StringLiteral, parameters: readonly Type[]): Piece[] | undefined {
  const pieces: Piece[] = [];
  let argument = 0;
  for (const { 0: text, index, groups } of bytes.matchAll(PIECE)) {
    const { flags = '', digits, decimals, length, letter } = groups as Partial<Record<string, string>>;
    if (text === '%' || text === '\0') return undefined;
    if (letter === undefined) {
      pieces.push({ letter, start: index, length: text === '%%' ? 1 : text.length });
      continue;
    }
    const wanted = letter === 'f' ? Kind.Float : letter === 's' ? Kind.Pointer : Kind.Integer;
    const type = parameters.at(++argument);
    const isText = letter === 's' || letter === 'c';
    if (type === undefined || kindOf(type) !== wanted || Number(digits) > WIDEST) return undefined;
    if (letter === 'f' ? Number(decimals) > MOST_DECIMALS : decimals !== undefined) return undefined;
    if (length !== undefined && (isText || letter === 'f')) return undefined;
    pieces.push({
      letter,
      argument,
      width: flags.includes('-') ? -Number(digits) : Number(digits),
      padsWithZeros: flags.includes('0') && !flags.includes('-'),
      isWide: length !== undefined,
      decimals: Number(decimals ?? 6),
    });
  }
  return pieces.length <= MOST_PIECES ? pieces : undefined;
}

const PIECE =
  /%(?<flags>[-0]*)(?<digits>\d*)(?:\.(?<decimals>\d+))?(?<length>ll?|z)?(?<letter>[diuxXcsf])|%%|[^%\0]+|[^]/g;

export class Printing {
  constructor(private readonly runtime: Runtime) {}

  /** Text that may hold the end of a line. */
  literal(at: Word, address: number, length: number): Word {
    return this.field.call(at, address, length, 0, -1);
  }

  string(at: Word, pointer: readonly Word[], width: number): Word {
    const { runtime } = this;
    const write = runtime.define('putString', 4, ([to, handle, address, fieldWidth, size]) => [
      size.set(new Strings(runtime).stringSize.call(handle, address)),
      giveUpIf(i32.eqz(size)),
      this.field.call(to, address, i32.sub(size, 1), fieldWidth, NEWLINE),
    ]);
    return write.call(at, ...pointer, width);
  }

  character(at: Word, value: Word, width: number): Word {
    const write = this.runtime.define('putCharacter', 3, ([to, byte, fieldWidth]) => [
      needRoom(to, AHEAD),
      i32.store8(to, byte, AHEAD),
      this.field.call(to, i32.add(to, AHEAD), 1, fieldWidth, NEWLINE),
    ]);
    return write.call(at, value, width);
  }

  /** The value is the argument as a C cast to 64 bits gives it. */
  integer(at: Word, value: Value<'i64'>, conversion: Conversion): Word {
    const { letter, isWide } = conversion;
    const isSigned = letter === 'd' || letter === 'i';
    const number = isWide ? value : (isSigned ? i64.extend_s : i64.extend_u)(i32.wrap(value));
    const isNegative = isSigned ? i64.lt_s(number, 0) : NO;
    const magnitude = isSigned ? select(isNegative, i64.sub(0, number), number) : number;
    return this.digits(letter, 0).call(at, isNegative, ...layoutOf(conversion), magnitude);
  }

  /** As in the library, only a product that ends in exactly a half needs exact arithmetic. */
  fixed(at: Word, value: Value<'f64'>, conversion: Conversion): Word {
    const { decimals } = conversion;
    const body = ([to, width, padded]: Variable[], self: WasmFunction): Code => {
      const [bits, scaled] = [self.parameter(3, 'i64'), self.newLocal('f64')];
      const fraction = f64.sub(scaled, f64.floor(scaled));
      const rounded = i64.add(i64.trunc_sat_s(scaled), i64.extend_u(f64.gt(fraction, 0.5)));
      return [
        scaled.set(f64.mul(f64.abs(f64.reinterpret(bits)), Number(`1e${decimals}`))),
        giveUpIf(i32.eqz(f64.lt(scaled, 2 ** 51)), f64.eq(fraction, 0.5)),
        this.digits('f', decimals).call(to, i64.lt_s(bits, 0), width, padded, rounded),
      ];
    };
    const write = this.runtime.define(`putFixed${decimals}`, 4, body, [3]);
    return write.call(at, ...layoutOf(conversion), i64.reinterpret(value));
  }

  /** (at, whether there is a minus sign, width, the length to which zeros pad, the magnitude as i64). */
  private digits(letter: string, decimals: number): WasmFunction {
    const [radix, ten] = letter === 'x' ? [16, 0x61] : letter === 'X' ? [16, 0x41] : [10, 0];
    const body = ([at, isNegative, width, padded, first, digit]: Variable[], self: WasmFunction): Code => {
      const rest = self.parameter(4, 'i64');
      const length = i32.sub(i32.add(at, AHEAD), first);
      const prepend = (byte: Input<'i32'>): Code => [first.set(i32.sub(first, 1)), i32.store8(first, byte)];
      const prependDigit = [
        digit.set(i32.wrap(i64.rem_u(rest, radix))),
        rest.set(i64.div_u(rest, radix)),
        prepend(
          i32.add(digit, ten ? select(i32.lt_u(digit, 10), constant('i32', ZERO), constant('i32', ten - 10)) : ZERO),
        ),
      ];
      return [
        needRoom(at, AHEAD),
        first.set(i32.add(at, AHEAD)),
        decimals > 0 ? [repeatWhile([i32.lt_s(length, decimals)], prependDigit), prepend(POINT)] : [],
        prependDigit,
        repeatWhile([i32.or(i64.ne(rest, 0), i32.lt_s(i32.add(length, isNegative), padded))], prependDigit),
        when(isNegative, prepend(MINUS)),
        this.field.call(at, first, length, width, -1),
      ];
    };
    return this.runtime.define(`putDigits${ten}.${decimals}`, 5, body, [4]);
  }

  /** (at, address, length, width, a byte at which to give up): copies the text, padded with spaces. */
  private get field(): WasmFunction {
    return this.runtime.define('putField', 5, ([at, from, length, width, unwanted, start, index]) => {
      const byte = i32.load8_u(i32.add(from, index));
      const padUpTo = (stop: Word): Code =>
        repeatWhile([i32.lt_s(at, stop)], [i32.store8(at, SPACE), at.set(i32.add(at, 1))]);
      return [
        needRoom(at, i32.add(length, WIDEST)),
        start.set(at),
        padUpTo(i32.sub(i32.add(start, width), length)),
        walk(index, length, 1, [], [giveUpIf(i32.eq(byte, unwanted)), i32.store8(i32.add(at, index), byte)]),
        at.set(i32.add(at, length)),
        padUpTo(i32.sub(start, width)),
        at,
      ];
    });
  }
}

function needRoom(at: Word, bytes: Input<'i32'>): Code {
  return giveUpIf(i32.eqz(at), i32.ge_u(i32.add(at, bytes), i32.load(CONTROL.outputLimit)));
}

function layoutOf({ width, padsWithZeros }: Conversion): [width: number, padded: number] {
  return [width, padsWithZeros ? width : 0];
}
