// The common paths of the C library's string and memory functions, and of long copies, in WebAssembly.
//
// As in runtime.ts, one that meets anything doubtful gives 0 and has changed nothing. A pointer is a handle and an address.
// Bytes within an allocation's ready length are initialized, whatever their shadow says.

import { LIMITS } from '../../mir/limits.js';
import { BASE, HANDLE, READY, SIZE } from '../memory/allocations.js';
import { INITIALIZED } from '../memory/arena.js';
import {
  type Code,
  constant,
  i32,
  i64,
  least,
  leave,
  type Local,
  repeatWhile,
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

/** Its lowest bit is in the first zero byte. Subtracting 1 from each byte sets the top bit there, and borrows go only upwards. */
function zeroBytes(bytes: Value<'i64'>): Value<'i64'> {
  const lessOne = i64.sub(bytes, constant('i64', 0x0101_0101_0101_0101n));
  return i64.and(i64.and(lessOne, i64.xor(bytes, -1)), constant('i64', 0x8080_8080_8080_8080n));
}

/**
 * Moves the index to the first byte in which `stops`, a test of the eight bytes at the index, has a bit. If that is
 * before `limit`, it gives the result. Otherwise the index ends at the limit. It may look at bytes past that, to no effect.
 */
function seek(index: Variable, limit: Word, stops: Value<'i64'>, self: WasmFunction, result: Word): Code {
  const found = self.newLocal('i64');
  return [
    repeatWhile(
      [[found.set(stops), i64.eq(found, 0)], i32.lt_s(i32.add(index, 8), limit)],
      index.set(i32.add(index, 8)),
    ),
    index.set(i32.add(index, i32.shr_u(i32.wrap(i64.ctz(found)), 3))),
    when(i32.lt_s(index, limit), leave(result)),
    index.set(select(i32.lt_s(limit, 0), NO, limit)),
  ];
}

export class Strings {
  constructor(private readonly runtime: Runtime) {}

  /** (pointer): the size of the string with its zero. */
  get stringSize(): WasmFunction {
    const { runtime } = this;
    return runtime.define('stringSize', 2, ([handle, start, entry, offset, room, ready, index], self) => {
      const at = i32.add(start, index);
      const zeros = zeroBytes(i64.load(at));
      return [
        this.locateSource(handle, start, entry, offset, room, ready),
        seek(index, ready, zeros, self, i32.add(index, 1)),
        walk(index, room, 8, [runtime.areEightSet(at), i64.eq(zeros, 0)]),
        walk(index, room, 1, [runtime.isSet(at), i32.load8_u(at)]),
        giveUpIf(i32.eq(index, room), i32.eqz(runtime.isSet(at))),
        i32.add(index, 1),
      ];
    });
  }

  /** (pointer, pointer): the difference of the first bytes that differ, plus the bias. */
  get strcmp(): WasmFunction {
    return this.runtime.define('strcmp', 4, (variables, self) => this.compare(variables, self, undefined));
  }

  /** (pointer, pointer, size as i64): as `strcmp`. */
  get memcmp(): WasmFunction {
    return this.runtime.define(
      'memcmp',
      5,
      (variables, self) => this.compare(variables, self, self.parameter(4, 'i64')),
      [4],
    );
  }

  /** (pointer to, pointer from): whether the string was copied. */
  get strcpy(): WasmFunction {
    return this.runtime.define('strcpy', 4, ([toHandle, to, fromHandle, from, size]) => [
      size.set(this.stringSize.call(fromHandle, from)),
      giveUpIf(i32.eqz(size)),
      this.copy(false).call(toHandle, to, fromHandle, from, i64.extend_u(size)),
    ]);
  }

  /** (pointer to, pointer from, size as i64): whether the bytes were copied. */
  copy(mayOverlap: boolean): WasmFunction {
    const body = (
      [toHandle, to, fromHandle, from, size, entry, offset, room, ready]: Variable[],
      self: WasmFunction,
    ): Code => {
      const areClose = i32.lt_u(i32.add(i32.sub(to, from), size), i32.shl(size, 1));
      return [
        takeSize(self.parameter(4, 'i64'), size, YES),
        this.locateSource(fromHandle, from, entry, offset, room, ready),
        giveUpIf(i32.gt_s(size, room)),
        mayOverlap ? [] : giveUpIf(i32.and(i32.eq(toHandle, fromHandle), areClose)),
        this.copyInto.call(toHandle, to, from, size, i32.le_s(size, ready)),
      ];
    };
    return this.runtime.define(mayOverlap ? 'memmove' : 'memcpy', 5, body, [4]);
  }

  /** (pointer, address, size, whether that is known to be initialized): `Memory.copyInto`, and whether it was done. */
  get copyInto(): WasmFunction {
    const { runtime } = this;
    return runtime.define('copyInto', 5, ([handle, to, from, size, isSet, entry, offset, index]) => [
      this.locateTarget(handle, to, size, entry, offset),
      // The state of the source matters only if it lands within the ready length, or just after.
      when(i32.and(i32.eqz(isSet), i32.ge_s(this.past(entry, READY, offset), 0)), [
        walk(index, size, 8, [runtime.areEightSet(i32.add(from, index))]),
        walk(index, size, 1, [runtime.isSet(i32.add(from, index))]),
        isSet.set(i32.eq(index, size)),
        when(i32.and(i32.eqz(isSet), i32.lt_s(index, this.past(entry, READY, offset))), [
          giveUpIf(i32.eqz(runtime.noteUnset.call(entry, i32.add(offset, index)))),
        ]),
      ]),
      when(isSet, this.markSet(entry, offset, size, to), this.runtime.moved(to, from, size, runtime.shadow)),
      this.runtime.moved(to, from, size, 0),
      YES,
    ]);
  }

  /** (pointer, address, size): whether the bytes were copied to that address in the stack. */
  get copyOut(): WasmFunction {
    const { shadow } = this.runtime;
    return this.runtime.define('copyOut', 4, ([handle, from, to, size, entry, offset]) => [
      this.locate(handle, from, size, entry, offset),
      when(
        i32.le_s(size, this.past(entry, READY, offset)),
        this.runtime.filled(i32.add(to, shadow), INITIALIZED, size),
        this.runtime.moved(to, from, size, shadow),
      ),
      this.runtime.moved(to, from, size, 0),
      YES,
    ]);
  }

  /** (pointer, byte, size as i64): whether the bytes were set. */
  get memset(): WasmFunction {
    const body = ([handle, to, byte, size, entry, offset]: Variable[], self: WasmFunction): Code => [
      takeSize(self.parameter(3, 'i64'), size, YES),
      this.locateTarget(handle, to, size, entry, offset),
      this.markSet(entry, offset, size, to),
      this.runtime.filled(to, byte, size),
      YES,
    ];
    return this.runtime.define('memset', 4, body, [3]);
  }

  /** How far the entry's size or ready length lies past the offset. A literal's ready length is below any. */
  private past(entry: Word, field: typeof SIZE | typeof READY, offset: Word): Word {
    return i32.sub(this.runtime.field(entry, field), offset);
  }

  /** Sets `entry` and `offset` for a range, which must lie in its allocation. */
  private locate(handle: Word, address: Word, size: Word, entry: Variable, offset: Variable): Code {
    const { runtime } = this;
    return [
      entry.set(runtime.entryOf(handle)),
      offset.set(i32.sub(address, runtime.field(entry, BASE))),
      giveUpIf(
        i32.ne(runtime.field(entry, HANDLE), handle),
        i32.lt_s(offset, 0),
        i32.gt_s(size, this.past(entry, SIZE, offset)),
      ),
    ];
  }

  /** Sets also the bytes from the address on that are in its allocation, and those that are ready. All of a literal's are. */
  private locateSource(
    handle: Word,
    address: Word,
    entry: Variable,
    offset: Variable,
    room: Variable,
    ready: Variable,
  ): Code {
    const { runtime } = this;
    return [
      entry.set(runtime.entryOf(handle)),
      offset.set(i32.sub(address, runtime.field(entry, BASE))),
      room.set(runtime.field(entry, SIZE)),
      giveUpIf(i32.ne(runtime.field(entry, HANDLE), handle), i32.gt_u(offset, room)),
      ready.set(runtime.field(entry, READY)),
      ready.set(i32.sub(select(i32.lt_u(ready, room), ready, room), offset)),
      room.set(i32.sub(room, offset)),
    ];
  }

  private locateTarget(handle: Word, address: Word, size: Word, entry: Variable, offset: Variable): Code {
    return [this.locate(handle, address, size, entry, offset), giveUpIf(i32.lt_s(this.runtime.field(entry, READY), 0))];
  }

  /** The part of `Memory.writable` that comes after the check. */
  private markSet(entry: Word, offset: Word, size: Word, address: Word): Code {
    const { runtime } = this;
    const ready = i32.sub(runtime.field(entry, READY), offset);
    return when(i32.lt_s(ready, size), [
      this.runtime.filled(i32.add(address, runtime.shadow), INITIALIZED, size),
      when(i32.ge_s(ready, 0), runtime.setField(entry, READY, i32.add(offset, size))),
    ]);
  }

  /** Without a size it compares strings, which must end or differ within their allocations. */
  private compare(variables: readonly Variable[], self: WasmFunction, wideSize: Value<'i64'> | undefined): Code {
    const { runtime } = this;
    const [aHandle, aStart, bHandle, bStart, size, entry, offset, room, aReady, bReady, index] = variables;
    const bytes = self.newLocal('i64');
    const [a, b] = [i32.add(aStart, index), i32.add(bStart, index)];
    const isReady = (ready: Word, width: number): Word => i32.le_s(i32.add(index, width), ready);
    const areSet = i32.and(i32.or(isReady(aReady, 1), runtime.isSet(a)), i32.or(isReady(bReady, 1), runtime.isSet(b)));
    const differences = [bytes.set(i64.load(a)), i64.xor(bytes, i64.load(b))];
    const stops = wideSize ? differences : i64.or(differences, zeroBytes(bytes));
    const oneMatches = [i32.eq(i32.load8_u(a), i32.load8_u(b)), ...(wideSize ? [] : [i32.load8_u(a)])];
    const difference = i32.add(i32.sub(i32.load8_u(a), i32.load8_u(b)), COMPARISON_BIAS);
    const bothReady = entry;
    const measure = (handle: Word, start: Word, ready: Variable): Code => [
      this.locateSource(handle, start, entry, offset, room, ready),
      wideSize ? giveUpIf(i32.gt_s(size, room)) : size.set(ready === aReady ? room : least(size, room)),
    ];
    return [
      wideSize ? takeSize(wideSize, size, constant('i32', COMPARISON_BIAS)) : [],
      measure(aHandle, aStart, aReady),
      measure(bHandle, bStart, bReady),
      // Most often the answer lies where neither has a shadow to look at.
      bothReady.set(least(aReady, bReady)),
      wideSize ? bothReady.set(least(size, bothReady)) : [],
      seek(index, bothReady, stops, self, difference),
      walk(index, size, 8, [runtime.areEightSet(a), runtime.areEightSet(b), i64.eq(stops, 0)]),
      walk(index, size, 1, [areSet, ...oneMatches]),
      when(i32.eq(index, size), leave(wideSize ? constant('i32', COMPARISON_BIAS) : NO)),
      giveUpIf(i32.eqz(areSet)),
      difference,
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
