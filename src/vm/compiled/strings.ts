// The common paths of the C library's string and memory functions, in WebAssembly.
//
// As in runtime.ts, one that meets anything doubtful gives 0 and has changed nothing. A pointer is a handle and an offset.

import { LIMITS } from '../../mir/limits.js';
import { BASE, READY, SIZE } from '../memory/allocations.js';
import { INITIALIZED } from '../memory/arena.js';
import {
  type Code,
  constant,
  i32,
  i64,
  type Input,
  leave,
  type Local,
  memory,
  select,
  type Value,
  when,
} from '../wasm/code.js';
import type { WasmFunction } from '../wasm/module.js';
import { giveUpIf, NO, type Runtime, walk, YES } from './runtime.js';

type Word = Value<'i32'>;
type Variable = Local<'i32'>;

/** A comparison adds this to its result, so that 0 stays free. */
export const COMPARISON_BIAS = 256;
/** Up to this size a loop beats `memory.copy`, which V8 turns into a call of C. */
const SMALL_COPY = 64;

/** Subtracting 1 from each byte sets the top bit of a zero byte, and borrows reach only the bytes above one. */
function hasNoZeroByte(bytes: Value<'i64'>): Word {
  const lessOne = i64.sub(bytes, constant('i64', 0x0101_0101_0101_0101n));
  return i64.eq(i64.and(i64.and(lessOne, i64.xor(bytes, -1)), constant('i64', 0x8080_8080_8080_8080n)), 0);
}

export class Strings {
  constructor(private readonly runtime: Runtime) {}

  /** (pointer): the size of the string with its zero. */
  get stringSize(): WasmFunction {
    return this.runtime.define('stringSize', 2, ([handle, offset, entry, start, room, index]) => {
      const at = i32.add(start, index);
      return [
        this.locate(handle, offset, 0, entry, start),
        room.set(i32.sub(this.runtime.field(entry, SIZE), offset)),
        walk(index, room, 8, [this.runtime.areEightSet(at), hasNoZeroByte(i64.load(at))]),
        walk(index, room, 1, [this.runtime.isSet(at), i32.load8_u(at)]),
        giveUpIf(i32.eq(index, room), i32.eqz(this.runtime.isSet(at))),
        i32.add(index, 1),
      ];
    });
  }

  /** (pointer, pointer): the difference of the first bytes that differ, plus the bias. */
  get strcmp(): WasmFunction {
    return this.runtime.define('strcmp', 4, ([aHandle, aOffset, bHandle, bOffset, entry, a, b, room, index]) => {
      const roomAt = (offset: Word): Word => i32.sub(this.runtime.field(entry, SIZE), offset);
      return [
        this.locate(aHandle, aOffset, 0, entry, a),
        room.set(roomAt(aOffset)),
        this.locate(bHandle, bOffset, 0, entry, b),
        room.set(select(i32.lt_u(room, roomAt(bOffset)), room, roomAt(bOffset))),
        this.compare(a, b, room, index, true),
      ];
    });
  }

  /** (pointer, pointer, size as i64): as `strcmp`. */
  get memcmp(): WasmFunction {
    const body = (
      [aHandle, aOffset, bHandle, bOffset, size, entry, a, b, index]: Variable[],
      self: WasmFunction,
    ): Code => [
      takeSize(self.parameter(4, 'i64'), size, constant('i32', COMPARISON_BIAS)),
      this.locate(aHandle, aOffset, size, entry, a),
      this.locate(bHandle, bOffset, size, entry, b),
      this.compare(a, b, size, index, false),
    ];
    return this.runtime.define('memcmp', 5, body, [4]);
  }

  /** (pointer to, pointer from): whether the string was copied. */
  get strcpy(): WasmFunction {
    return this.runtime.define('strcpy', 4, ([toHandle, toOffset, fromHandle, fromOffset, size]) => [
      size.set(this.stringSize.call(fromHandle, fromOffset)),
      giveUpIf(i32.eqz(size)),
      this.copy(false).call(toHandle, toOffset, fromHandle, fromOffset, i64.extend_u(size)),
    ]);
  }

  /** (pointer to, pointer from, size as i64): whether the bytes were copied. */
  copy(mayOverlap: boolean): WasmFunction {
    const { runtime } = this;
    const body = (
      [toHandle, toOffset, fromHandle, fromOffset, size, entry, to, from, index]: Variable[],
      self: WasmFunction,
    ): Code => {
      const areClose = i32.lt_u(i32.add(i32.sub(toOffset, fromOffset), size), i32.shl(size, 1));
      const overlaps = i32.and(i32.eq(toHandle, fromHandle), areClose);
      const isInitialized = i32.le_s(i32.add(fromOffset, size), runtime.field(entry, READY));
      const [target, source] = [i32.add(to, index), i32.add(from, index)];
      const planes = [0, runtime.shadow];
      return [
        takeSize(self.parameter(4, 'i64'), size, YES),
        this.locate(fromHandle, fromOffset, size, entry, from),
        mayOverlap ? [] : giveUpIf(overlaps),
        when(i32.eqz(isInitialized), runtime.catchUp(entry)),
        to.set(runtime.target.call(toHandle, size, isInitialized, i64.extend_s(toOffset))),
        giveUpIf(i32.eqz(to)),
        when(
          i32.or(i32.gt_u(size, SMALL_COPY), mayOverlap ? overlaps : NO),
          planes.map((plane) => memory.copy(i32.add(to, plane), i32.add(from, plane), size)),
          [
            walk(
              index,
              size,
              8,
              [],
              planes.map((plane) => i64.store(target, i64.load(source, plane), plane)),
            ),
            walk(
              index,
              size,
              1,
              [],
              planes.map((plane) => i32.store8(target, i32.load8_u(source, plane), plane)),
            ),
          ],
        ),
        YES,
      ];
    };
    return runtime.define(mayOverlap ? 'memmove' : 'memcpy', 5, body, [4]);
  }

  /** (pointer, byte, size as i64): whether the bytes were set. */
  get memset(): WasmFunction {
    const { runtime } = this;
    const body = ([handle, offset, byte, size, to]: Variable[], self: WasmFunction): Code => [
      takeSize(self.parameter(3, 'i64'), size, YES),
      to.set(runtime.target.call(handle, size, YES, i64.extend_s(offset))),
      giveUpIf(i32.eqz(to)),
      memory.fill(to, byte, size),
      memory.fill(i32.add(to, runtime.shadow), INITIALIZED, size),
      YES,
    ];
    return runtime.define('memset', 4, body, [3]);
  }

  /** Sets `entry` and `address` for a range, which must lie in its allocation. */
  private locate(handle: Word, offset: Word, size: Input<'i32'>, entry: Variable, address: Variable): Code {
    const { runtime } = this;
    return [
      entry.set(runtime.entryOf(handle)),
      giveUpIf(...runtime.misses(entry, handle, i64.extend_s(offset), i64.extend_u(size))),
      address.set(i32.add(runtime.field(entry, BASE), offset)),
    ];
  }

  /** Strings must end or differ within `size` bytes. */
  private compare(aStart: Word, bStart: Word, size: Word, index: Variable, areStrings: boolean): Code {
    const [a, b] = [i32.add(aStart, index), i32.add(bStart, index)];
    const eightMatch = [this.runtime.areEightSet(a), this.runtime.areEightSet(b), i64.eq(i64.load(a), i64.load(b))];
    const areSet = i32.and(this.runtime.isSet(a), this.runtime.isSet(b));
    const oneMatches = [areSet, i32.eq(i32.load8_u(a), i32.load8_u(b))];
    return [
      walk(index, size, 8, areStrings ? [...eightMatch, hasNoZeroByte(i64.load(a))] : eightMatch),
      walk(index, size, 1, areStrings ? [...oneMatches, i32.load8_u(a)] : oneMatches),
      when(i32.eq(index, size), leave(areStrings ? NO : constant('i32', COMPARISON_BIAS))),
      giveUpIf(i32.eqz(areSet)),
      i32.add(i32.sub(i32.load8_u(a), i32.load8_u(b)), COMPARISON_BIAS),
    ];
  }
}

/** A call on zero bytes is done at once, and one on more than any allocation holds is left to fault. */
function takeSize(wide: Value<'i64'>, size: Variable, resultIfZero: Word): Code {
  return [
    giveUpIf(i64.gt_u(wide, LIMITS.allocationBytes)),
    size.set(i32.wrap(wide)),
    when(i32.eqz(size), leave(resultIfZero)),
  ];
}
