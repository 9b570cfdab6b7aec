// The library functions that have a path in WebAssembly, so that a call needn't cross to JavaScript.

import type { LibraryName } from '../../lower/library.js';
import { isSignedInteger, SIZE_OF } from '../../lower/operands.js';
import type { InstructionOf, Scalar } from '../../lower/program.js';
import { NEWLINE } from '../library/terminal.js';
import { CONTROL } from '../memory/arena.js';
import { type Code, constant, f64, i32, i64, type Local, rarely, select, type Value, when } from '../wasm/code.js';
import { fromInt, toWord } from './arithmetic.js';
import type { Context } from './context.js';
import { Heap } from './heap.js';
import { type Piece, piecesOf, Printing } from './printing.js';
import type { Runtime } from './runtime.js';
import type { Node } from './ssa.js';
import { COMPARISON_BIAS, Strings } from './strings.js';
import { literalAt } from './views.js';

type Call = InstructionOf<'call'>;
type Word = Value<'i32'>;

const OF_FLOATS = { sqrt: f64.sqrt, fabs: f64.abs, floor: f64.floor, ceil: f64.ceil } as const;

/** The characters of a class, as ranges. Each gives exactly 0 or 1. */
const CLASSES: Partial<Record<LibraryName, readonly string[]>> = {
  isdigit: ['09'],
  isalpha: ['AZ', 'az'],
  isalnum: ['09', 'AZ', 'az'],
  isspace: ['\t\r', '  '],
};

/** The result of a function that only computes. */
export function pureIntrinsic(context: Context, name: LibraryName, { dest, args }: Call): Node | undefined {
  const { builder } = context;
  if (Object.hasOwn(OF_FLOATS, name))
    return builder.apply(OF_FLOATS[name as keyof typeof OF_FLOATS], context.node(args[0]));
  const tests = CLASSES[name]?.map((range) => {
    const past = builder.apply(i32.sub, toWord(context, args[0]), builder.word(range.charCodeAt(0)));
    return builder.apply(i32.le_u, past, builder.word(range.charCodeAt(1) - range.charCodeAt(0)));
  });
  return (
    tests &&
    fromInt(
      builder,
      tests.reduce((a, b) => builder.apply(i32.or, a, b)),
      dest?.type ?? 'i32',
    )
  );
}

interface Operands {
  /** A pointer is its address and then its handle. */
  readonly args: readonly Value<never>[];
  readonly runtime: Runtime;
  readonly result: Local<never> | undefined;
  readonly word: Local<'i32'>;
  /** The call in JavaScript, for when the path in WebAssembly gives up. */
  readonly slow: Code;
  /** Passes on what is in the output buffer. */
  readonly flush: () => Code;
}

export type Intrinsic = (operands: Operands) => Code;

export function intrinsicFor(context: Context, name: LibraryName, call: Call): Intrinsic | undefined {
  const path = name === 'printf' ? printfPath(context, call) : PATHS[name];
  return path && ((operands) => path(new Path(call, operands)));
}

function printfPath(context: Context, { args, callee }: Call): ((path: Path) => Code) | undefined {
  const { machine } = context;
  const [address, handle] = context.held(args[0]);
  const format = literalAt(machine, handle);
  if (format === undefined) return undefined;
  const start = machine.memory.statics.addresses[format.id];
  const pieces = address === context.builder.word(start) ? piecesOf(format, callee.type.parameters) : undefined;
  return pieces && ((path) => path.prints(pieces, start, format.bytes.includes('\n')));
}

// prettier-ignore
const PATHS: Partial<Record<LibraryName, (path: Path) => Code>> = {
  malloc:  (path) => path.givesBlock(path.heap.allocate(false).call(path.site, path.size(0))),
  calloc:  (path) => path.givesBlock(path.heap.allocate(true).call(path.site, product(path.size(0), path.size(1)))),
  realloc: (path) => path.givesBlock(path.heap.reallocate.call(...path.pointer(0), path.site, path.size(1))),
  free:    (path) => path.givesNumber(path.heap.free.call(...path.pointer(0), path.site), 1),
  memcpy:  (path) => path.givesFirst(path.strings.copy(false).call(...path.pointer(0), ...path.pointer(1), path.size(2))),
  memmove: (path) => path.givesFirst(path.strings.copy(true).call(...path.pointer(0), ...path.pointer(1), path.size(2))),
  memset:  (path) => path.givesFirst(path.strings.memset.call(...path.pointer(0), path.int(1), path.size(2))),
  strcpy:  (path) => path.givesFirst(path.strings.strcpy.call(...path.pointer(0), ...path.pointer(1))),
  strlen:  (path) => path.givesNumber(path.strings.stringSize.call(...path.pointer(0)), 1),
  strcmp:  (path) => path.givesNumber(path.strings.strcmp.call(...path.pointer(0), ...path.pointer(1)), COMPARISON_BIAS),
  memcmp:  (path) => path.givesNumber(path.strings.memcmp.call(...path.pointer(0), ...path.pointer(1), path.size(2)), COMPARISON_BIAS),
  getchar: (path) => path.takesByte(),
  putchar: (path) => path.putsByte(i32.and(path.int(0), 0xff)),
};

/** One that might wrap is taken to be too large. */
function product(a: Value<'i64'>, b: Value<'i64'>): Value<'i64'> {
  return select(i64.lt_u(i64.or(a, b), 2 ** 32), i64.mul(a, b), constant('i64', -1));
}

/** One call's arguments and result, converted from and to the types that it was declared with. */
class Path {
  readonly site: number;
  readonly heap: Heap;
  readonly strings: Strings;

  constructor(
    private readonly call: Call,
    private readonly operands: Operands,
  ) {
    this.site = call.site.id;
    this.heap = new Heap(operands.runtime);
    this.strings = new Strings(operands.runtime);
  }

  private value(argument: number, half = 0): Value<never> {
    const pointers = this.call.args.slice(0, argument).filter(({ type }) => type === 'pointer');
    return this.operands.args[argument + pointers.length + half];
  }

  /** The handle, and then the address. */
  pointer(argument: number): Word[] {
    return [this.value(argument, 1), this.value(argument)];
  }

  int(argument: number): Word {
    return SIZE_OF[this.call.args[argument].type] === 8 ? i32.wrap(this.value(argument)) : this.value(argument);
  }

  size(argument: number): Value<'i64'> {
    const [{ type }, value] = [this.call.args[argument], this.value(argument)];
    return SIZE_OF[type] === 8 ? value : isSignedInteger(type) ? i64.extend_s(value) : i64.extend_u(value);
  }

  givesBlock(handle: Word): Code {
    const { word, runtime } = this.operands;
    return this.unlessGivenUp(handle, this.givePointer(word, runtime.baseOf(word)));
  }

  givesFirst(isDone: Word): Code {
    return this.unlessGivenUp(isDone, this.givePointer(this.value(0, 1), this.value(0)));
  }

  givesNumber(biased: Word, bias: number): Code {
    return this.unlessGivenUp(biased, this.giveInt(i32.sub(this.operands.word, bias)));
  }

  takesByte(): Code {
    const { word: at, slow } = this.operands;
    const take = [i32.store(CONTROL.inputStart, i32.add(at, 1)), this.giveInt(i32.load8_u(at))];
    return [at.set(i32.load(CONTROL.inputStart)), rarely(i32.eq(at, i32.load(CONTROL.inputEnd)), slow, take)];
  }

  putsByte(byte: Word): Code {
    const { word: at, slow, flush } = this.operands;
    const put = [
      i32.store8(at, byte),
      i32.store(CONTROL.outputEnd, i32.add(at, 1)),
      when(i32.eq(byte, NEWLINE), flush()),
    ];
    const isFull = i32.ge_u(at, i32.load(CONTROL.outputLimit));
    return [at.set(i32.load(CONTROL.outputEnd)), rarely(isFull, slow, [put, this.giveInt(byte)])];
  }

  /** `format` is the address of the text that the pieces are from. */
  prints(pieces: readonly Piece[], format: number, endsLine: boolean): Code {
    const { word: end, runtime, flush } = this.operands;
    const printing = new Printing(runtime);
    const put = (at: Word, piece: Piece): Word => {
      if (piece.letter === undefined) return printing.literal(at, format + piece.start, piece.length);
      const { letter, argument, width } = piece;
      if (letter === 's') return printing.string(at, this.pointer(argument), width);
      if (letter === 'c') return printing.character(at, this.int(argument), width);
      if (letter !== 'f') return printing.integer(at, this.size(argument), piece);
      const value = this.value(argument);
      return printing.fixed(at, this.call.args[argument].type === 'f32' ? f64.promote(value) : value, piece);
    };
    const start = i32.load(CONTROL.outputEnd);
    const finish = [this.giveInt(i32.sub(end, start)), i32.store(CONTROL.outputEnd, end), endsLine ? flush() : []];
    return this.unlessGivenUp(pieces.reduce(put, start), finish);
  }

  private unlessGivenUp(attempt: Word, finish: Code): Code {
    const { word, slow } = this.operands;
    return [word.set(attempt), rarely(i32.eqz(word), slow, finish)];
  }

  private givePointer(handle: Word, address: Word): Code {
    return (
      this.operands.result?.set(i64.or(i64.shl(i64.extend_u(handle), 32), i64.extend_u(address)) as Value<never>) ?? []
    );
  }

  private giveInt(value: Word): Code {
    return this.operands.result?.set(cast(value, this.call.dest?.type ?? 'i32') as Value<never>) ?? [];
  }
}

function cast(int: Word, type: Scalar): Value {
  const unused = 32 - 8 * SIZE_OF[type];
  if (unused <= 0) return unused < 0 ? i64.extend_s(int) : int;
  return (isSignedInteger(type) ? i32.shr_s : i32.shr_u)(i32.shl(int, unused), unused);
}
