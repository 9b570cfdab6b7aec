// Compiles pointer arithmetic, and keeps each pointer's view as views.ts has planned.

import { isSignedInteger, SIZE_OF } from '../../lower/operands.js';
import type { Instruction, InstructionOf, Operand, Register } from '../../lower/program.js';
import { LIMITS } from '../../mir/limits.js';
import { pointerBits } from '../cells.js';
import { BASE, HANDLE, READY, SIZE, handleOfStatic } from '../memory/allocations.js';
import { CONTROL } from '../memory/arena.js';
import type { Trap } from '../trap.js';
import { type Code, constant, i32, i64, type Local, rarely, select, type Value, when } from '../wasm/code.js';
import { toWide, toWord } from './arithmetic.js';
import type { Context } from './context.js';
import type { Views } from './views.js';

type Wide = Value<'i64'>;

/** What the table says of a pointer, worked out for its own offset so that each check is against a constant. */
export interface View<Word = Value<'i32'>, Count = Wide> {
  /** Where it points, in the arena. */
  readonly address: Word;
  /** The allocation's size, less the offset taken as unsigned. So it is negative before the start, and if not live. */
  readonly room: Count;
  /** The same for its ready length. */
  readonly ready: Count;
}

export class Pointers {
  private readonly locals = new Map<Register, View<Local<'i32'>, Local<'i64'>>>();
  private unchecked: Code | undefined;

  constructor(
    private readonly context: Context,
    private readonly views: Views,
  ) {}

  private localsOf(register: Register): View<Local<'i32'>, Local<'i64'>> {
    const { self } = this.context;
    const view = this.locals.get(register) ?? {
      address: self.newLocal('i32'),
      room: self.newLocal('i64'),
      ready: self.newLocal('i64'),
    };
    this.locals.set(register, view);
    return view;
  }

  /** A global or a literal never moves or dies, so only its ready length has to be fetched. */
  viewOf(pointer: Operand): View {
    if (pointer.kind === 'register') return this.localsOf(pointer);
    const { unit, machine } = this.context;
    const target = pointer.kind === 'static' ? pointer.target : undefined;
    const size = target?.kind === 'global' ? target.type.size : target?.kind === 'string' ? target.bytes.length + 1 : 0;
    const entry = unit.runtime.entryOf(constant('i32', target ? handleOfStatic(target.id) : 0));
    return {
      address: constant('i32', target ? machine.memory.statics.addresses[target.id] : 0),
      room: constant('i64', size),
      ready: i64.extend_s(unit.runtime.field(entry, READY)),
    };
  }

  /** A pointer that is not live gets the view of slot 0, which holds no bytes. */
  lookUp(pointer: Register): Code {
    const { runtime } = this.context.unit;
    const { entry } = this.context.scratch;
    const { handle, offset } = this.context.pointer(pointer);
    const { address, room, ready } = this.localsOf(pointer);
    return [
      entry.set(runtime.entryOf(handle)),
      rarely(i32.ne(runtime.field(entry, HANDLE), handle), entry.set(runtime.entryAt(0))),
      this.views.leadsToArray(pointer) ? runtime.catchUp(entry) : [],
      address.set(i32.add(runtime.field(entry, BASE), offset)),
      room.set(i64.sub(i64.extend_u(runtime.field(entry, SIZE)), i64.extend_u(offset))),
      ready.set(i64.sub(i64.extend_s(runtime.field(entry, READY)), i64.extend_u(offset))),
    ];
  }

  /** V8 puts a computation off until its first use, even into a loop. A store to a spare word is a use before it. */
  lookUpBeforeLoop(pointer: Register): Code {
    const { address, room, ready } = this.localsOf(pointer);
    const checked = this.views.leadsToArray(pointer) ? ready : room;
    return [this.lookUp(pointer), i32.store(CONTROL.spare, address), i64.store(CONTROL.spare, checked)];
  }

  /** Whether the pointer is into a string literal. */
  isConstant(pointer: Operand): Value<'i32'> {
    const { room, ready } = this.viewOf(pointer);
    return i64.gt_u(i64.sub(room, ready), LIMITS.allocationBytes);
  }

  copy(dest: Register, from: Operand): Code {
    return this.moveForward(dest, from, constant('i64', 0));
  }

  /** `next` is the instruction that follows. If that accesses the result, one comparison can check both. */
  advance({ dest, a, b, stride }: InstructionOf<'advance'>, next: Instruction | undefined): Code {
    const isSigned = isSignedInteger(b.type) && !(b.kind === 'constant' && b.value >= 0);
    let count = toWide(this.context, b);
    // A count past 2^32 is astray whatever the stride. Capping it there keeps the product from wrapping.
    const isNear = isSigned ? i64.lt_u(i64.add(count, 2 ** 32), 2 ** 33) : i64.lt_u(count, 2 ** 32);
    if (SIZE_OF[b.type] === 8) count = select(isNear, count, constant('i64', 2 ** 32));
    const distance = i64.mul(count, stride);
    if (stride < 0 || isSigned) return this.moveExactly(dest, a, distance);
    const isAccessed = (next?.op === 'read' || next?.op === 'write') && next.address.base === dest;
    if (!isAccessed || dest === a) return this.moveMostlyForward(dest, a, distance);
    this.unchecked = this.moveExactly(dest, a, distance);
    return this.moveForward(dest, a, distance);
  }

  /**
   * If the pointer that is about to be accessed has just been moved without a check: the code that moves it with one.
   * The access must run that if its own check of the room fails.
   */
  takeUnchecked(): Code {
    const { unchecked = [] } = this;
    this.unchecked = undefined;
    return unchecked;
  }

  locate({ dest, address: { base, index, offset } }: InstructionOf<'locate'>): Code {
    const { context } = this;
    const distance = i32.add(index ? context.value(index) : 0, offset);
    if (base.type === 'pointer') return this.moveMostlyForward(dest, base, i64.extend_u(distance));
    return context.assign(dest, i32.add(context.value(base), distance));
  }

  /** This is right if the old offset is not negative and the new one fits. If not, it leaves no room. */
  private moveForward(dest: Register, from: Operand, distance: Wide): Code {
    const { handle, offset } = this.context.pointer(from);
    return [
      this.shiftView(dest, from, distance),
      this.context.assignPointer(dest, handle, i32.add(offset, i32.wrap(distance))),
    ];
  }

  private moveMostlyForward(dest: Register, from: Operand, distance: Wide): Code {
    const isUnusual = i64.gt_u(i64.add(i64.extend_u(this.context.pointer(from).offset), distance), 2 ** 31 - 1);
    return rarely(isUnusual, this.moveExactly(dest, from, distance), this.moveForward(dest, from, distance));
  }

  /** Null stays null however far it is moved. */
  private moveExactly(dest: Register, from: Operand, distance: Wide): Code {
    const { context } = this;
    const { handle, offset } = context.pointer(from);
    const { wide } = context.scratch;
    const astray = context.fail((lost) => context.machine.memory.diagnosis.astray(lost), handle);
    return [
      wide.set(i64.add(i64.extend_s(offset), distance)),
      rarely(i64.ne(wide, i64.extend_s(i32.wrap(wide))), [when(handle, astray), wide.set(i64.extend_s(offset))]),
      this.shiftView(dest, from, i64.sub(i64.extend_u(i32.wrap(wide)), i64.extend_u(offset))),
      context.assignPointer(dest, handle, i32.wrap(wide)),
    ];
  }

  private shiftView(dest: Register, from: Operand, distance: Wide): Code {
    if (!this.views.hasView(dest)) return [];
    const [view, old] = [this.localsOf(dest), this.viewOf(from)];
    return [
      view.address.set(i32.add(old.address, i32.wrap(distance))),
      view.room.set(i64.sub(old.room, distance)),
      view.ready.set(i64.sub(old.ready, distance)),
    ];
  }

  element({ dest, a, length, stride }: InstructionOf<'element'>): Code {
    const { context } = this;
    const isWide = SIZE_OF[a.type] === 8;
    const [index, low] = [context.value(a), toWord(context, a)];
    const trap = (x: number, y: number): Trap => context.machine.badIndex(pointerBits(x, y), length);
    const fault = context.fail(trap, isWide ? i32.wrap(i64.shr_u(index, 32)) : 0, low);
    return [rarely((isWide ? i64 : i32).ge_u(index, length), fault), context.assign(dest, i32.mul(low, stride))];
  }
}
