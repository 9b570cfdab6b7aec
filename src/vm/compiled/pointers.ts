// Compiles pointer arithmetic, and keeps each pointer's view as views.ts has planned.

import { isSignedInteger, SIZE_OF } from '../../lower/operands.js';
import type { Instruction, InstructionOf, Operand, Register } from '../../lower/program.js';
import { pointerBits } from '../cells.js';
import { BASE, HANDLE, READ_ONLY, READY, slotOfStatic } from '../memory/allocations.js';
import { type Code, constant, i32, i64, type Local, rarely, select, type Value, when } from '../wasm/code.js';
import { toWide, toWord } from './arithmetic.js';
import type { Context } from './context.js';
import type { Views } from './views.js';

export interface View<Base = Value<'i32'>, Ready = Value<'i64'>> {
  readonly base: Base;
  /** No access passes the quick check if this is `READ_ONLY`, which it also is for a pointer that is not live. */
  readonly ready: Ready;
}

export class Pointers {
  private readonly locals = new Map<Register, View<Local<'i32'>, Local<'i64'>>>();
  /** Within the current piece: the register that each pointer took its view from. */
  private readonly origins = new Map<Operand, Register>();
  private unchecked: Code | undefined;

  constructor(
    private readonly context: Context,
    private readonly views: Views,
  ) {}

  private localsOf(register: Register): View<Local<'i32'>, Local<'i64'>> {
    const { self } = this.context;
    const view = this.locals.get(register) ?? { base: self.newLocal('i32'), ready: self.newLocal('i64') };
    this.locals.set(register, view);
    return view;
  }

  /** A global or a literal never moves or dies, so only its ready length has to be fetched. */
  viewOf(pointer: Operand): View {
    if (pointer.kind === 'register') return this.localsOf(pointer);
    if (pointer.kind !== 'static') return { base: constant('i32', 0), ready: constant('i64', READ_ONLY) };
    const { unit, machine } = this.context;
    const { id } = pointer.target;
    const ready = i64.extend_s(unit.runtime.field(unit.runtime.entryAt(slotOfStatic(id)), READY));
    return { base: constant('i32', machine.memory.statics.addresses[id]), ready };
  }

  lookUp(pointer: Register): Code {
    const { unit, scratch } = this.context;
    const { runtime } = unit;
    const { handle } = this.context.pointer(pointer);
    const { base, ready } = this.localsOf(pointer);
    const isLive = i32.eq(runtime.field(scratch.entry, HANDLE), handle);
    return [
      scratch.entry.set(runtime.entryOf(handle)),
      base.set(runtime.field(scratch.entry, BASE)),
      ready.set(i64.extend_s(select(isLive, runtime.field(scratch.entry, READY), constant('i32', READ_ONLY)))),
    ];
  }

  /** Passes a newer ready length to a pointer's view, and to the views that it was taken from. */
  refresh(pointer: Operand, ready: Value<'i64'>): Code {
    const sharing = new Set<Register>(pointer.kind === 'register' ? [pointer] : []);
    for (const each of sharing) sharing.add(this.origins.get(each) ?? each);
    return Array.from(sharing, (each) => this.localsOf(each).ready.set(ready));
  }

  forget(): void {
    this.origins.clear();
  }

  /** Call this after each instruction that assigns a pointer, with the one that it was computed from, if any. */
  noteAssignment(dest: Register, from: Operand | undefined): void {
    if (dest === from) return;
    for (const [pointer, origin] of this.origins) if (pointer === dest || origin === dest) this.origins.delete(pointer);
    if (from?.kind === 'register' && this.views.hasView(dest)) this.origins.set(dest, from);
  }

  /** Points `dest` at an offset in the allocation of `from`. */
  derive(dest: Register, from: Operand, offset: Value<'i32'>): Code {
    const pointer = this.context.assignPointer(dest, this.context.pointer(from).handle, offset);
    if (dest === from || !this.views.hasView(dest)) return pointer;
    const [view, shared] = [this.localsOf(dest), this.viewOf(from)];
    return [pointer, view.base.set(shared.base), view.ready.set(shared.ready)];
  }

  /** `next` is the instruction that follows. If that accesses the result, one comparison can check both. */
  advance({ dest, a, b, stride }: InstructionOf<'advance'>, next: Instruction | undefined): Code {
    const { context } = this;
    const isSigned = isSignedInteger(b.type);
    let count = toWide(context, b);
    // A count past 2^32 is astray whatever the stride. Capping it there keeps the product from wrapping.
    const isNear = isSigned ? i64.lt_u(i64.add(count, 2 ** 32), 2 ** 33) : i64.lt_u(count, 2 ** 32);
    if (SIZE_OF[b.type] === 8) count = select(isNear, count, constant('i64', 2 ** 32));
    const distance = i64.mul(count, stride);
    const isForward = stride > 0 && !isSigned;
    const isAccessed = (next?.op === 'read' || next?.op === 'write') && next.address.base === dest;
    if (!isForward || !isAccessed || dest === a) return this.move(dest, a, distance, isForward);
    const { wide } = context.scratch;
    this.unchecked = [this.moveExactly(a, distance), context.halvesOf(dest).offset.set(i32.wrap(wide))];
    return [wide.set(i64.add(i64.extend_u(context.pointer(a).offset), distance)), this.derive(dest, a, i32.wrap(wide))];
  }

  /**
   * If the pointer that is about to be accessed has just been moved without a check: the code that moves it with one,
   * for the access to run if its quick check fails. Until then the whole offset is in `scratch.wide`.
   */
  takeUnchecked(): Code | undefined {
    const { unchecked } = this;
    this.unchecked = undefined;
    return unchecked;
  }

  locate({ dest, address: { base, index, offset } }: InstructionOf<'locate'>): Code {
    const { context } = this;
    const distance = i32.add(index ? context.value(index) : 0, offset);
    return base.type === 'pointer'
      ? this.move(dest, base, i64.extend_u(distance), true)
      : context.assign(dest, i32.add(context.value(base), distance));
  }

  private move(dest: Register, from: Operand, distance: Value<'i64'>, isForward: boolean): Code {
    const { wide } = this.context.scratch;
    const exactly = this.moveExactly(from, distance);
    // Moving forward from a non-negative offset, which is nearly every case, needs only one comparison.
    const sum = i64.add(i64.extend_u(this.context.pointer(from).offset), distance);
    const quickly = [wide.set(sum), rarely(i64.gt_u(wide, 2 ** 31 - 1), exactly)];
    return [isForward ? quickly : exactly, this.derive(dest, from, i32.wrap(wide))];
  }

  /** Leaves the new offset in `scratch.wide`. Null stays null however far it is moved. */
  private moveExactly(from: Operand, distance: Value<'i64'>): Code {
    const { context } = this;
    const { handle, offset } = context.pointer(from);
    const { wide } = context.scratch;
    const astray = context.fail((lost) => context.machine.memory.diagnosis.astray(lost), handle);
    return [
      wide.set(i64.add(i64.extend_s(offset), distance)),
      rarely(i64.ne(wide, i64.extend_s(i32.wrap(wide))), [when(handle, astray), wide.set(i64.extend_s(offset))]),
    ];
  }

  element({ dest, a, length, stride }: InstructionOf<'element'>): Code {
    const { context } = this;
    const index = toWide(context, a);
    const fault = context.fail(
      (high, low) => context.machine.badIndex(pointerBits(high, low), length),
      i32.wrap(i64.shr_u(index, 32)),
      i64.extend_u(toWord(context, a)),
    );
    const isPastEnd = SIZE_OF[a.type] === 8 ? i64.ge_u(index, length) : i32.ge_u(context.value(a), length);
    return [rarely(isPastEnd, fault), context.assign(dest, i32.mul(toWord(context, a), stride))];
  }
}
