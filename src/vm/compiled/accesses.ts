// Compiles reads, writes and copies, each with its check.
//
// Through a pointer, an access checks the room in the pointer's view, which covers liveness and bounds, and then the
// shadow. In an array, which is mostly ready, it first tries one comparison that covers the shadow too. In the frame,
// an access is in bounds by construction, which leaves the shadow.

import { SIZE_OF } from '../../lower/operands.js';
import type { Address, FrameAddress, InstructionOf, Operand, Register, Scalar } from '../../lower/program.js';
import { alignUp } from '../../mir/types.js';
import { READY, VARIABLE_BIT } from '../memory/allocations.js';
import { STACK_START } from '../memory/arena.js';
import { type Code, constant, i32, i64, memory, rarely, type Value, when } from '../wasm/code.js';
import { narrowed } from './arithmetic.js';
import type { Context } from './context.js';
import { bytesBetween, LONGEST_UNROLLED, partsOf } from '../../lower/parts.js';
import type { Pointers } from './pointers.js';
import type { Promotion } from './promotion.js';
import type { Runtime } from './runtime.js';
import { hasUnsetByte, inLocals, inMemory, type Storage, transfer } from './storage.js';
import type { Views } from './views.js';

type Word = Value<'i32'>;

export class Accesses {
  private readonly runtime: Runtime;
  /** Within the current piece: for each base, the constant ranges that have passed a check, and whether as a write. */
  private readonly passed = new Map<Operand | 'frame', Map<string, boolean>>();

  constructor(
    private readonly context: Context,
    private readonly views: Views,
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

  /** A constant offset goes into the instruction, where it can't wrap. A pointer is never that far below address 0. */
  private inMemoryAt(address: Address, type: Scalar): Storage {
    const { base, offset } = address;
    const { shadow } = this.runtime;
    if (base.kind === 'frame')
      return inMemory(type, this.indexed(this.context.frame, address), base.offset + offset, shadow);
    if (offset >= STACK_START) return inMemory(type, this.rawAddress(address), 0, shadow);
    return inMemory(type, this.rawAddress({ ...address, offset: 0 }), offset, shadow);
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

  private indexed(start: Word, { index }: Address): Word {
    return index ? i32.add(start, this.context.value(index)) : start;
  }

  private rawAddress(address: Address): Word {
    const { base, offset } = address;
    const start = base.type === 'pointer' ? this.pointers.viewOf(base).address : this.context.value(base);
    return i32.add(this.indexed(start, address), offset);
  }

  /** Whether the access would end past this much room. */
  private exceeds(room: Value<'i64'>, { index, offset }: Address, size: number): Word {
    return i64.lt_s(index ? i64.sub(room, i64.extend_u(this.context.value(index))) : room, offset + size);
  }

  /** Faults by repeating a failed check in JavaScript, so that both tiers word the fault alike. */
  private failAt(address: Address, check: (handle: number, offset: number) => unknown): Code {
    const { context } = this;
    const { handle, offset } = context.pointer(address.base);
    const index = address.index ? context.value(address.index) : 0;
    return context.failAgain(
      (lost, start, indexed) => check(lost, start + indexed + address.offset),
      handle,
      offset,
      index,
    );
  }

  /** A pointer before its allocation has no room, yet a member's offset may bring the access back inside. */
  private checkBounds(address: Address, size: number, fault: Code): Code {
    const { room } = this.pointers.viewOf(address.base);
    const { offset } = this.context.pointer(address.base);
    const start = i64.extend_u(i32.add(this.indexed(offset, address), address.offset));
    const isOutside = i64.gt_s(i64.add(start, size), i64.add(room, i64.extend_u(offset)));
    return rarely(this.exceeds(room, address, size), [this.pointers.takeUnchecked(), when(isOutside, fault)]);
  }

  /** `Memory.readable` and `Memory.writable`. */
  private checkPointer(address: Address, storage: Storage, isWrite: boolean): Code {
    const { memory: checked } = this.context.machine;
    const { size } = storage;
    const fault = this.failAt(address, (handle, offset) =>
      checked[isWrite ? 'writable' : 'readable'](handle, offset, size),
    );
    const isConstant = this.pointers.isConstant(address.base);
    const isPastReady = this.exceeds(this.pointers.viewOf(address.base).ready, address, size);
    const check = [
      this.checkBounds(address, size, fault),
      rarely(isWrite ? isConstant : hasUnsetByte(storage), fault),
      isWrite ? storage.shadow.set(-1) : [],
    ];
    return this.views.isInArray(address) ? rarely(isPastReady, check) : check;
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
    return [keepShadow, context.failAgain(check, base, i32.sub(this.rawAddress(address), base))];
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
    const fault = this.failAt(from, (handle, offset) => this.context.machine.memory.source(handle, offset, size));
    return this.checkBounds(from, size, fault);
  }

  /** Leaves the address in `scratch.to`. The table needs a word only if unset bytes land within the ready length. */
  private checkTarget(to: Address, size: number, isInitialized: Word): Code {
    const { context, runtime } = this;
    const { handle, offset } = context.pointer(to.base);
    const { room } = this.pointers.viewOf(to.base);
    const fault = this.failAt(to, (lost, start) => context.machine.memory.entryFor(lost, start, size, 'write'));
    const start = i64.add(i64.extend_s(offset), i64.extend_u(this.indexed(constant('i32', to.offset), to)));
    const isUnusual = i32.or(this.exceeds(room, to, size), this.pointers.isConstant(to.base));
    const isWithinReady = i64.lt_s(start, i64.extend_s(runtime.field(runtime.entryOf(handle), READY)));
    const tellTable = when(i32.eqz(runtime.target.call(handle, size, isInitialized, start)), fault);
    return [
      rarely(i32.or(isUnusual, i32.and(i32.eqz(isInitialized), isWithinReady)), tellTable),
      context.scratch.to.set(this.rawAddress(to)),
    ];
  }
}
