// The common paths of memory/, again in WebAssembly, so that compiled code needn't cross to JavaScript.
//
// None of these faults. One that can't finish gives 0 before it has changed anything, and its caller then asks the
// JavaScript version, which does the rare thing or raises the fault.

import { BASE, HANDLE, LEAST_WITHOUT_SHADOW, READY, SIZE } from '../memory/allocations.js';
import { CONTROL, ENTRY_BYTES, GRAVES } from '../memory/arena.js';
import { FOLDED_BIT, HEAP_SALT, VARIABLE_BIT, VARIABLE_SALT } from '../memory/handles.js';
import type { Memory } from '../memory/memory.js';
import {
  branch,
  type Code,
  constant,
  drop,
  end,
  i32,
  i64,
  type Input,
  leave,
  type Local,
  loop,
  memory,
  rarely,
  repeatWhile,
  type Value,
  type ValueType,
  when,
} from '../wasm/code.js';
import type { WasmFunction, WasmModule } from '../wasm/module.js';

type Word = Value<'i32'>;

export const [NO, YES] = [constant('i32', 0), constant('i32', 1)];
/** Up to this size a loop beats `memory.copy` and `memory.fill`, which V8 turns into calls of C. */
const SMALL_COPY = 64;

/** Each condition is a branch of its own, since V8 would compute an `or` of them as a value. */
export function giveUpIf(...conditions: Word[]): Code {
  return conditions.map((condition) => rarely(condition, leave(NO)));
}

/** Moves an index towards `stop` in strides of `width`, for as long as the conditions hold for the stride ahead. */
export function walk(
  index: Local<'i32'>,
  stop: Word,
  width: number,
  conditions: readonly Word[],
  body: Code = [],
): Code {
  return repeatWhile([i32.le_u(i32.add(index, width), stop), ...conditions], [body, index.set(i32.add(index, width))]);
}

export function increase(control: number, by: Input<'i32'>): Code {
  return i32.store(control, i32.add(i32.load(control), by));
}

export class Runtime {
  /** What to add to an address to reach its shadow. */
  readonly shadow: number;
  private readonly made = new Map<string, WasmFunction>();

  constructor(
    private readonly module: WasmModule,
    readonly memory: Memory,
  ) {
    this.shadow = memory.arena.dataBytes;
  }

  /** The address of the slot that a handle belongs in. */
  entryOf(handle: Word): Word {
    return this.entryAt(i32.and(i32.load(CONTROL.tableMask), handle));
  }

  entryAt(slot: Input<'i32'>): Word {
    return i32.add(i32.shl(slot, Math.log2(ENTRY_BYTES)), this.memory.arena.tableAddress);
  }

  field(entry: Word, word: number): Word {
    return i32.load(entry, 4 * word);
  }

  setField(entry: Word, word: number, value: Input<'i32'>): Code {
    return i32.store(entry, value, 4 * word);
  }

  /** Where a live allocation starts. */
  baseOf(handle: Word): Word {
    return this.field(this.entryOf(handle), BASE);
  }

  isSet(address: Word): Word {
    return i32.load8_u(address, this.shadow);
  }

  areEightSet(address: Word): Word {
    return i64.eq(i64.load(address, this.shadow), -1);
  }

  /** The address of an entry's site. */
  private siteOf(entry: Word): Word {
    const { tableAddress, sitesAddress } = this.memory.arena;
    return i32.add(i32.shr_u(entry, 2), sitesAddress - tableAddress / 4);
  }

  /** A function is added to the module when it is first wanted. Its parameters are all i32 but for those named. */
  define(
    name: string,
    count: number,
    body: (words: Local<'i32'>[], self: WasmFunction) => Code,
    wide: number[] = [],
  ): WasmFunction {
    let made = this.made.get(name);
    if (made) return made;
    const types = Array.from({ length: count }, (_, index): ValueType => (wide.includes(index) ? 'i64' : 'i32'));
    const self = (made = this.module.define(name, types, 'i32'));
    this.made.set(name, made);
    const words = types.flatMap((type, index) => (type === 'i32' ? [self.parameter(index, type)] : []));
    made.body = body([...words, ...Array.from({ length: 7 }, () => self.newLocal('i32'))], self);
    return made;
  }

  /** The table would have to grow first. */
  private get isTableFull(): Word {
    return i32.gt_u(i32.load(CONTROL.liveCount), i32.shr_u(i32.load(CONTROL.tableMask), 1));
  }

  /** `handleOf`. */
  private handleOf(counter: Word, kind: number): Word {
    const sum = i32.xor(i32.xor(counter, i32.shr_u(counter, 8)), i32.shr_u(counter, 16));
    const eighth = i32.and(i32.shr_s(i32.shl(sum, 24), 31), (0x80 | FOLDED_BIT) << 24);
    const salt = kind | ((kind ? VARIABLE_SALT : HEAP_SALT) << 24);
    return i32.xor(i32.xor(i32.and(counter, ~VARIABLE_BIT), salt), i32.xor(i32.shl(sum, 24), eighth));
  }

  /**
   * Finds the next handle and its entry, as `Allocations.add` does. Skipping taken ones changes nothing that matters,
   * unless that one is `ending` first.
   */
  nextHandle(kind: number, handle: Local<'i32'>, entry: Local<'i32'>, ending?: Word): Code {
    const probe = Symbol();
    return [
      giveUpIf(this.isTableFull),
      loop(probe),
      handle.set(i32.load(CONTROL.handleCounter)),
      handle.set(this.handleOf(handle, kind)),
      entry.set(this.entryOf(handle)),
      rarely(this.field(entry, HANDLE), [
        ending ? giveUpIf(i32.eq(entry, ending)) : [],
        this.advanceCounter,
        branch(probe),
      ]),
      end,
      giveUpIf(i32.eq(handle, i32.load(CONTROL.watchedHandle))),
    ];
  }

  private get advanceCounter(): Code {
    const counter = i32.load(CONTROL.handleCounter);
    return i32.store(CONTROL.handleCounter, i32.or(i32.add(counter, 1), i32.and(counter, VARIABLE_BIT)));
  }

  /** The rest of `Allocations.add`. */
  enter([handle, base, size, ready, site]: readonly Input<'i32'>[], entry: Word): Code {
    return [
      this.advanceCounter,
      increase(CONTROL.liveCount, 1),
      this.setField(entry, HANDLE, handle),
      this.setField(entry, BASE, base),
      this.setField(entry, SIZE, size),
      this.setField(entry, READY, ready),
      i32.store(this.siteOf(entry), site),
    ];
  }

  /** `Allocations.remove`. */
  bury(ring: 0 | 1, entry: Word, site: Word, grave: Local<'i32'>): Code {
    const count = CONTROL.graveCounts + 4 * ring;
    const record = [
      this.field(entry, HANDLE),
      this.field(entry, SIZE),
      i32.load(this.siteOf(entry)),
      site,
      this.field(entry, BASE),
    ];
    return [
      grave.set(this.nextGrave(ring)),
      record.map((word, index) => i32.store(grave, word, 4 * index)),
      increase(count, 1),
      this.setField(entry, HANDLE, 0),
      increase(CONTROL.liveCount, -1),
    ];
  }

  private nextGrave(ring: 0 | 1): Word {
    const index = i32.and(i32.load(CONTROL.graveCounts + 4 * ring), GRAVES.perRing - 1);
    return i32.add(i32.mul(index, GRAVES.bytesEach), GRAVES.start + ring * GRAVES.perRing * GRAVES.bytesEach);
  }

  /** Copies within the data, or within the shadow if `plane` is its distance. The ranges may overlap. */
  moved(target: Word, source: Word, count: Word, plane: number): Code {
    const move = this.define('move', 3, ([to, from, size, index]) => [
      when(i32.or(i32.gt_u(size, SMALL_COPY), i32.lt_u(i32.sub(to, from), size)), [
        memory.copy(to, from, size),
        leave(YES),
      ]),
      walk(index, size, 8, [], i64.store(i32.add(to, index), i64.load(i32.add(from, index)))),
      walk(index, size, 1, [], i32.store8(i32.add(to, index), i32.load8_u(i32.add(from, index)))),
      YES,
    ]);
    return drop(move.call(i32.add(target, plane), i32.add(source, plane), count));
  }

  filled(target: Word, value: Input<'i32'>, count: Word): Code {
    const fill = this.define('fill', 3, ([to, byte, size, index]) => [
      when(i32.gt_u(size, SMALL_COPY), [memory.fill(to, byte, size), leave(YES)]),
      walk(
        index,
        size,
        8,
        [],
        i64.store(
          i32.add(to, index),
          i64.mul(i64.extend_u(i32.and(byte, 0xff)), constant('i64', 0x0101_0101_0101_0101n)),
        ),
      ),
      walk(index, size, 1, [], i32.store8(i32.add(to, index), byte)),
      YES,
    ]);
    return drop(fill.call(target, value, count));
  }

  /** (address, size, site): the handle of a new variable, whose shadow the caller has cleared. */
  get beginVariable(): WasmFunction {
    return this.define('beginVariable', 3, ([address, size, site, handle, entry]) => [
      this.nextHandle(VARIABLE_BIT, handle, entry),
      this.enter([handle, address, size, 0, site], entry),
      handle,
    ]);
  }

  /** (handle, site): whether the live variable was ended. A large one isn't. */
  get endVariable(): WasmFunction {
    return this.define('endVariable', 2, ([handle, site, entry, grave]) => [
      entry.set(this.entryOf(handle)),
      giveUpIf(
        i32.ge_u(this.field(entry, BASE), this.memory.heap.start),
        i32.eq(handle, i32.load(CONTROL.watchedHandle)),
      ),
      this.bury(1, entry, site, grave),
      YES,
    ]);
  }

  /** (entry, offset): whether `Memory.noteUnset` was done. */
  get noteUnset(): WasmFunction {
    return this.define('noteUnset', 2, ([entry, offset]) => [
      giveUpIf(i32.ge_u(this.field(entry, SIZE), LEAST_WITHOUT_SHADOW)),
      this.setField(entry, READY, offset),
      YES,
    ]);
  }
}
