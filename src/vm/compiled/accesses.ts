// Compiles reads, writes and copies, each with its check.
//
// Through a pointer, one comparison with the view's ready length covers liveness, bounds, initialization and
// writability. Only if that fails does the code go to the table and the shadow. In the frame, an access is in bounds
// by construction, which leaves the shadow.

import { SIZE_OF } from '../../lower/operands.js';
import type { Address, FrameAddress, InstructionOf, Operand, Register, Scalar } from '../../lower/program.js';
import { alignUp } from '../../mir/types.js';
import { READ_ONLY, READY, VARIABLE_BIT } from '../memory/allocations.js';
import { block, branchIf, type Code, constant, end, i32, i64, memory, rarely, type Value, when } from '../wasm/code.js';
import { narrowed } from './arithmetic.js';
import type { Context } from './context.js';
import { bytesBetween, LONGEST_UNROLLED, partsOf } from './parts.js';
import type { Pointers } from './pointers.js';
import type { Promotion } from './promotion.js';
import type { Runtime } from './runtime.js';
import { hasUnsetByte, inLocals, inMemory, type Storage, transfer } from './storage.js';

type Word = Value<'i32'>;

export class Accesses {
  private readonly runtime: Runtime;
  /** Within the current piece: for each base, the constant ranges that have passed a check, and whether as a write. */
  private readonly passed = new Map<Operand | 'frame', Map<string, boolean>>();

  constructor(
    private readonly context: Context,
    private readonly pointers: Pointers,
    private readonly promotion: Promotion,
  ) {
    this.runtime = context.unit.runtime;
  }

  /** With no register, forgets every check that has passed. */
  forget(changed?: Register): void {
    if (changed) this.passed.delete(changed);
    else this.passed.clear();
  }

  /** `variable` is given if the program reads it through a pointer, which own-variables.ts has seen through. */
  read({ dest, address }: InstructionOf<'read'>, variable: InstructionOf<'begin-variable'> | undefined): Code {
    const { type } = dest;
    const storage = this.storageAt(address, type);
    const raw = storage.data.get;
    const assign = this.context.assign(dest, type === 'bool' ? i32.ne(raw, 0) : narrowed(raw, type));
    if (this.hasPassed(address, storage.size, false)) return assign;
    if (address.base.type === 'pointer') return [this.checkPointer(address, storage, false), assign];
    return [rarely(hasUnsetByte(storage), this.failUnset(address, type, variable)), assign];
  }

  write({ address, a }: InstructionOf<'write'>): Code {
    const storage = this.storageAt(address, a.type);
    const store = storage.data.set(this.context.value(a));
    if (this.hasPassed(address, storage.size, true)) return store;
    return [
      address.base.type === 'pointer' ? this.checkPointer(address, storage, true) : storage.shadow.set(-1),
      store,
    ];
  }

  private storageAt(address: Address, type: Scalar): Storage {
    const promoted = this.promotion.at(address);
    return promoted ? inLocals(promoted) : this.inMemoryAt(address, type);
  }

  /** A constant offset goes into the instruction, unless what it is added to may be below zero. */
  private inMemoryAt(address: Address, type: Scalar): Storage {
    const { base, index, offset } = address;
    const { frame } = this.context;
    if (base.kind !== 'frame') return inMemory(type, this.rawAddress(address), 0, this.runtime.shadow);
    return inMemory(
      type,
      index ? i32.add(frame, this.context.value(index)) : frame,
      base.offset + offset,
      this.runtime.shadow,
    );
  }

  /** Whether the very same access has been checked, with nothing since that could undo it. Notes this one too. */
  private hasPassed({ base, index, offset }: Address, size: number, isWrite: boolean): boolean {
    if (index || base.kind === 'static') return false;
    const [owner, start] = base.kind === 'frame' ? (['frame', base.offset + offset] as const) : [base, offset];
    const ranges = this.passed.get(owner) ?? new Map<string, boolean>();
    const key = `${start} ${size}`;
    const wasWritten = ranges.get(key);
    // A read doesn't show that the memory may be written, unless it is in the frame.
    const isKnown = wasWritten !== undefined && (wasWritten || !isWrite || owner === 'frame');
    if (!isKnown) this.passed.set(owner, ranges.set(key, isWrite));
    return isKnown;
  }

  private rawAddress({ base, index, offset }: Address): Word {
    const { context } = this;
    const start =
      base.type === 'pointer'
        ? i32.add(this.pointers.viewOf(base).base, context.pointer(base).offset)
        : context.value(base);
    return i32.add(index ? i32.add(start, context.value(index)) : start, offset);
  }

  /** The offset in its allocation at which a pointer's access starts. */
  private exactOffset({ base, index, offset }: Address): Value<'i64'> {
    const { context } = this;
    return i64.add(
      i64.extend_s(context.pointer(base).offset),
      i64.extend_u(i32.add(index ? context.value(index) : 0, offset)),
    );
  }

  /** A negative offset reads as a huge one here, and so takes the exact path. */
  private isPastReady({ base, index, offset }: Address, size: number, wideOffset?: Value<'i64'>): Word {
    const { context } = this;
    const start = wideOffset ?? i64.extend_u(context.pointer(base).offset);
    const stop = i64.add(index ? i64.add(start, i64.extend_u(context.value(index))) : start, offset + size);
    return i64.gt_s(stop, this.pointers.viewOf(base).ready);
  }

  /** `Memory.readable` and `Memory.writable`. */
  private checkPointer(address: Address, storage: Storage, isWrite: boolean): Code {
    const { context, runtime } = this;
    const { entry, wide: start, to: ready } = context.scratch;
    const { handle } = context.pointer(address.base);
    const { size } = storage;
    const check = (lost: number, offset: number): number =>
      context.machine.memory[isWrite ? 'writable' : 'readable'](lost, offset, size);
    const [good, bad] = [Symbol(), Symbol()];
    const move = this.pointers.takeUnchecked();
    return rarely(this.isPastReady(address, size, move === undefined ? undefined : start), [
      move ?? [],
      block(good),
      block(bad),
      entry.set(runtime.entryOf(handle)),
      start.set(this.exactOffset(address)),
      runtime.misses(entry, handle, start, size).map((misses) => branchIf(misses, bad)),
      ready.set(runtime.field(entry, READY)),
      branchIf(i32.eqz(isWrite ? i32.eq(ready, READ_ONLY) : hasUnsetByte(storage)), good),
      end,
      context.failAgain(check, handle, start),
      end,
      isWrite ? storage.shadow.set(-1) : [],
      when(i32.eq(i32.wrap(start), ready), [ready.set(i32.add(ready, size)), runtime.setField(entry, READY, ready)]),
      this.pointers.refresh(address.base, i64.extend_s(ready)),
    ]);
  }

  private failUnset(address: Address, type: Scalar, variable: InstructionOf<'begin-variable'> | undefined): Code {
    const { context } = this;
    const { machine } = context;
    if (variable?.slot === undefined) return context.fail(() => machine.unsetVariable());
    // The message comes from the variable's entry and its shadow, which may not have been kept until now.
    const check = (base: number, offset: number): number => {
      const handle = machine.memory.allocations.add(VARIABLE_BIT, base, variable.size, 0, variable.site.id);
      return machine.memory.readable(handle, offset, SIZE_OF[type]);
    };
    const base = context.value(variable.slot);
    const keepShadow = this.inMemoryAt(address, type).shadow.set(this.storageAt(address, type).shadow.get);
    return [keepShadow, context.failAgain(check, base, i64.extend_u(i32.sub(this.rawAddress(address), base)))];
  }

  clear(slot: FrameAddress, size: number): Code {
    const { context, runtime } = this;
    this.forget();
    const promoted = this.promotion.partsIn(slot);
    if (promoted) return promoted.map(({ shadow }) => shadow.set(0));
    if (size > LONGEST_UNROLLED) return memory.fill(i32.add(context.value(slot), runtime.shadow), 0, size);
    // Slots are padded to a multiple of 8 bytes.
    return bytesBetween(0, alignUp(size, 8)).map(({ offset }) =>
      i64.store(context.frame, 0, runtime.shadow + slot.offset + offset),
    );
  }

  /** Brings what the interpreter has left in the frame into locals. */
  resume(frameBytes: number): Code {
    const { context, runtime, promotion } = this;
    const own = promotion.all.filter(({ offset }) => offset < frameBytes);
    return own.map((part) =>
      transfer([[inLocals(part), inMemory(part.type, context.frame, part.offset, runtime.shadow)]]),
    );
  }

  copy({ to, from, size, type }: InstructionOf<'copy'>): Code {
    const { context, runtime } = this;
    const { scratch } = context;
    const parts = partsOf(type);
    const storages = (address: Address, raw: Word): Storage[] =>
      parts.map((part) => {
        const promoted = this.promotion.at(address, part.offset);
        return promoted ? inLocals(promoted) : inMemory(part.type, raw, part.offset, runtime.shadow);
      });
    const [sources, targets] = [storages(from, scratch.from), storages(to, scratch.to)];
    const isInitialized =
      parts.length === 0 ? constant('i32', 0) : i32.eqz(sources.map(hasUnsetByte).reduce((a, b) => i32.or(a, b)));
    const bulk = [0, runtime.shadow].map((region) =>
      memory.copy(i32.add(scratch.to, region), i32.add(scratch.from, region), size),
    );
    this.forget();
    return [
      from.base.type === 'pointer' ? this.checkSource(from, size) : [],
      scratch.from.set(this.rawAddress(from)),
      to.base.type === 'pointer' ? this.checkTarget(to, size, isInitialized) : scratch.to.set(this.rawAddress(to)),
      parts.length === 0 ? bulk : transfer(targets.map((target, index) => [target, sources[index]])),
    ];
  }

  /** `Memory.source`. */
  private checkSource(from: Address, size: number): Code {
    const { context, runtime } = this;
    const { entry } = context.scratch;
    const { handle } = context.pointer(from.base);
    const fault = context.failAgain(
      (lost, offset) => context.machine.memory.source(lost, offset, size),
      handle,
      this.exactOffset(from),
    );
    const misses = runtime.misses(entry, handle, this.exactOffset(from), size).reduce((a, b) => i32.or(a, b));
    return rarely(this.isPastReady(from, size), [entry.set(runtime.entryOf(handle)), when(misses, fault)]);
  }

  /** Leaves the address in `scratch.to`. Initialized bytes that replace initialized ones need no word to the table. */
  private checkTarget(to: Address, size: number, isInitialized: Word): Code {
    const { context, runtime } = this;
    const { to: target } = context.scratch;
    const { handle } = context.pointer(to.base);
    const check = (lost: number, offset: number): number =>
      context.machine.memory.entryFor(lost, offset, size, 'write');
    const exactly = [
      target.set(runtime.target.call(handle, size, isInitialized, this.exactOffset(to))),
      when(i32.eqz(target), context.failAgain(check, handle, this.exactOffset(to))),
    ];
    return rarely(i32.or(this.isPastReady(to, size), i32.eqz(isInitialized)), exactly, target.set(this.rawAddress(to)));
  }
}
