// The common paths of `malloc` and its kin, in WebAssembly. As in runtime.ts, one that can't finish gives 0 and has changed nothing.

import { BASE, HANDLE, LEAST_WITHOUT_SHADOW, READY, SIZE } from '../memory/allocations.js';
import { CONTROL, INITIALIZED } from '../memory/arena.js';
import {
  branchIf,
  type Code,
  end,
  i32,
  i64,
  least,
  leave,
  type Local,
  loop,
  memory,
  type Value,
  when,
} from '../wasm/code.js';
import type { WasmFunction } from '../wasm/module.js';
import { giveUpIf, increase, NO, type Runtime, YES } from './runtime.js';

type Word = Value<'i32'>;
type Variable = Local<'i32'>;

/** Up to this size a loop of stores beats `memory.fill`, which V8 turns into a call of C. */
const SMALL_FILL = 128;

/** Sets `list` to the address of the size's free list and `bytes` to its rounded size, as memory/heap.ts does. */
function classify(size: Word, list: Local<'i32'>, bytes: Local<'i32'>): Code {
  const last = i32.shr_u(i32.sub(size, i32.ne(size, 0)), 3);
  const shift = i32.sub(28, i32.clz(i32.or(last, 8)));
  return [
    list.set(i32.add(CONTROL.freeLists, i32.shl(i32.add(i32.shl(shift, 3), i32.shr_u(last, shift)), 2))),
    bytes.set(i32.shl(i32.add(i32.shr_u(last, shift), 1), i32.add(shift, 3))),
  ];
}

/** Fills a block whose size is a multiple of 8, counting `bytes` down as it goes. */
function fillBlock(
  address: Word,
  bytes: Local<'i32'>,
  fills: readonly (readonly [offset: number, byte: number])[],
): Code {
  const again = Symbol();
  const stores = fills.map(([offset, byte]) => i64.store(i32.add(address, bytes), byte === 0 ? 0 : -1, offset));
  return when(
    i32.gt_u(bytes, SMALL_FILL),
    fills.map(([offset, byte]) => memory.fill(i32.add(address, offset), byte, bytes)),
    [loop(again), bytes.set(i32.sub(bytes, 8)), stores, branchIf(bytes, again), end],
  );
}

function takeSize(wide: Value<'i64'>, size: Variable): Code {
  return [when(i64.ge_u(wide, LEAST_WITHOUT_SHADOW), leave(NO)), size.set(i32.wrap(wide))];
}

/** Sets `address` to a block from the list, or else from the fresh stretch. */
function take(list: Word, bytes: Word, address: Variable): Code {
  return [
    address.set(i32.load(list)),
    when(address, i32.store(list, i32.load(address)), [
      address.set(i32.load(CONTROL.freshStart)),
      giveUpIf(i32.gt_u(bytes, i32.sub(i32.load(CONTROL.freshEnd), address))),
      increase(CONTROL.freshStart, bytes),
    ]),
  ];
}

function giveBack(list: Word, address: Word): Code {
  return [i32.store(address, i32.load(list)), i32.store(list, address)];
}

export class Heap {
  constructor(private readonly runtime: Runtime) {}

  /** (site, size as i64): the handle of a new heap block. */
  allocate(zeroed: boolean): WasmFunction {
    const { runtime } = this;
    const { shadow } = runtime;
    const body = ([site, size, list, bytes, address, handle, entry]: Variable[], self: WasmFunction): Code => [
      takeSize(self.parameter(1, 'i64'), size),
      giveUpIf(i32.gt_u(size, i32.load(CONTROL.heapBudget))),
      runtime.nextHandle(0, handle, entry),
      classify(size, list, bytes),
      take(list, bytes, address),
      // prettier-ignore
      fillBlock(address, bytes, zeroed ? [[0, 0], [shadow, INITIALIZED]] : [[shadow, 0]]),
      increase(CONTROL.heapBudget, i32.sub(0, size)),
      runtime.enter([handle, address, size, zeroed ? size : 0, site], entry),
      handle,
    ];
    return runtime.define(zeroed ? 'calloc' : 'malloc', 2, body, [1]);
  }

  /** (handle, address, site): whether the block was freed. */
  get free(): WasmFunction {
    const { runtime } = this;
    return runtime.define('free', 3, ([handle, pointer, site, entry, list, bytes]) => [
      when(i32.eqz(i32.or(handle, pointer)), leave(YES)),
      this.findBlock(handle, pointer, entry),
      classify(runtime.field(entry, SIZE), list, bytes),
      giveBack(list, pointer),
      increase(CONTROL.heapBudget, runtime.field(entry, SIZE)),
      runtime.bury(0, entry, site, bytes),
      YES,
    ]);
  }

  /** (handle, address, site, size as i64): the handle of the block that replaces it. */
  get reallocate(): WasmFunction {
    const { runtime } = this;
    const body = (variables: Variable[], self: WasmFunction): Code => {
      const [handle, pointer, site, size, old, entry, oldList, list, bytes, address] = variables;
      const oldSize = runtime.field(old, SIZE);
      const [kept, ready, fresh] = [self.newLocal('i32'), self.newLocal('i32'), self.newLocal('i32')];
      const wide = self.parameter(3, 'i64');
      return [
        when(i32.eqz(i32.or(handle, pointer)), leave(this.allocate(false).call(site, wide))),
        takeSize(wide, size),
        this.findBlock(handle, pointer, old),
        giveUpIf(i32.eqz(size), i32.gt_s(i32.sub(size, oldSize), i32.load(CONTROL.heapBudget))),
        runtime.nextHandle(0, fresh, entry, old),
        classify(oldSize, oldList, bytes),
        classify(size, list, bytes),
        kept.set(least(size, oldSize)),
        when(i32.eq(list, oldList), address.set(pointer), [
          take(list, bytes, address),
          [0, runtime.shadow].map((plane) => runtime.moved(address, pointer, kept, plane)),
          giveBack(oldList, pointer),
        ]),
        runtime.filled(i32.add(i32.add(address, kept), runtime.shadow), 0, i32.sub(size, kept)),
        increase(CONTROL.heapBudget, i32.sub(oldSize, size)),
        ready.set(least(kept, runtime.field(old, READY))),
        runtime.bury(0, old, site, bytes),
        runtime.enter([fresh, address, size, ready, site], entry),
        fresh,
      ];
    };
    return runtime.define('realloc', 4, body, [3]);
  }

  /** `Memory.blockAt`, for a block that has a shadow and that nobody watches. */
  private findBlock(handle: Word, address: Word, entry: Variable): Code {
    const { runtime } = this;
    return [
      entry.set(runtime.entryOf(handle)),
      giveUpIf(i32.ne(runtime.field(entry, HANDLE), handle), i32.lt_s(handle, 0)),
      giveUpIf(i32.ne(address, runtime.field(entry, BASE)), i32.lt_u(address, runtime.memory.heap.start)),
      giveUpIf(i32.eq(handle, i32.load(CONTROL.watchedHandle))),
      giveUpIf(i32.ge_u(runtime.field(entry, SIZE), LEAST_WITHOUT_SHADOW)),
    ];
  }
}
