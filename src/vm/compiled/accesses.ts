// Compiles reads, writes and copies, each with its check.
//
// Through a pointer, one comparison with the view's ready length covers liveness, bounds, initialization and
// writability. Only if that fails does the code go to the table and the shadow. In the frame, an access is in bounds
// by construction, which leaves the shadow.

import { SIZE_OF } from '../../lower/operands.js';
import type { Address, FrameAddress, InstructionOf, Operand, Register, Scalar } from '../../lower/program.js';
import { READ_ONLY, READY } from '../memory/allocations.js';
import { block, branchIf, type Code, constant, end, i32, i64, memory, rarely, type Value, when } from '../wasm/code.js';
import { cellAccess, type Context, type Transfer } from './context.js';
import type { Pointers } from './pointers.js';
import { anyOf, type Runtime } from './runtime.js';

type Word = Value<'i32'>;

/** A longer copy or clear uses the bulk instructions, which V8 turns into calls of C. */
const LONGEST_UNROLLED = 128;

/** By size. The loads extend the sign, so a shadow of all ones reads as -1 at every size. */
const CHUNKS = new Map<number, Transfer>([
  [1, { load: i32.load8_s, store: i32.store8 }],
  [2, { load: i32.load16_s, store: i32.store16 }],
  [4, i32],
]);

function chunk(size: number): Transfer {
  return CHUNKS.get(size) ?? i64;
}

/** Splits a range into chunks of at most `widest` bytes. */
function chunksOf(size: number, widest: number): { offset: number; size: number }[] {
  const chunks = [];
  for (let offset = 0, step = widest; offset < size; offset += step) {
    while (step > size - offset) step /= 2;
    chunks.push({ offset, size: step });
  }
  return chunks;
}

export class Accesses {
  private readonly runtime: Runtime;
  /** Within the current piece: for each base, the constant ranges that have passed a check, and whether as a write. */
  private readonly passed = new Map<Operand | 'frame', Map<string, boolean>>();

  constructor(
    private readonly context: Context,
    private readonly pointers: Pointers,
  ) {
    this.runtime = context.unit.runtime;
  }

  /** With no register, forgets every check that has passed. */
  forget(changed?: Register): void {
    if (changed) this.passed.delete(changed);
    else this.passed.clear();
  }

  read({ dest, address }: InstructionOf<'read'>): Code {
    const { check, at } = this.reach(address, SIZE_OF[dest.type], false);
    const { context } = this;
    if (dest.type !== 'pointer') return [check, context.assign(dest, loadAs(dest.type, at))];
    const { from } = context.scratch;
    return [check, from.set(at), context.assignPointer(dest, i32.load(from, 4), i32.load(from))];
  }

  write({ address, a }: InstructionOf<'write'>): Code {
    const size = SIZE_OF[a.type];
    const { check, at } = this.reach(address, size, true);
    return [check, (size < 4 ? chunk(size) : cellAccess(a.type)).store(at, this.context.value(a))];
  }

  private reach(address: Address, size: number, isWrite: boolean): { check: Code; at: Word } {
    const at = this.rawAddress(address);
    if (this.hasPassed(address, size, isWrite)) return { check: [], at };
    if (address.base.type === 'pointer') return { check: this.checkPointer(address, size, isWrite), at };
    const { context } = this;
    return {
      check: isWrite
        ? this.markSet(at, size)
        : rarely(
            this.hasUnset(at, size),
            context.fail(() => context.machine.unsetVariable()),
          ),
      at,
    };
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
  private isPastReady({ base, index, offset }: Address, size: number): Word {
    const { context } = this;
    const start = i64.extend_u(context.pointer(base).offset);
    const stop = i64.add(index ? i64.add(start, i64.extend_u(context.value(index))) : start, offset + size);
    return i64.gt_s(stop, this.pointers.viewOf(base).ready);
  }

  /** `Memory.readable` and `Memory.writable`. */
  private checkPointer(address: Address, size: number, isWrite: boolean): Code {
    const { context, runtime } = this;
    const { entry, wide: start, to: ready } = context.scratch;
    const { handle } = context.pointer(address.base);
    const { memory: checked } = context.machine;
    const at = this.rawAddress(address);
    const fault = context.failAgain(
      (lost, offset) => (isWrite ? checked.writable(lost, offset, size) : checked.readable(lost, offset, size)),
      handle,
      start,
    );
    const [good, bad] = [Symbol(), Symbol()];
    return rarely(this.isPastReady(address, size), [
      block(good),
      block(bad),
      entry.set(runtime.entryOf(handle)),
      start.set(this.exactOffset(address)),
      branchIf(runtime.misses(entry, handle, start, size), bad),
      ready.set(runtime.field(entry, READY)),
      branchIf(i32.eqz(isWrite ? i32.eq(ready, READ_ONLY) : this.hasUnset(at, size)), good),
      end,
      fault,
      end,
      isWrite ? this.markSet(at, size) : [],
      when(i32.eq(i32.wrap(start), ready), [ready.set(i32.add(ready, size)), runtime.setField(entry, READY, ready)]),
      this.pointers.refresh(address.base, i64.extend_s(ready)),
    ]);
  }

  private hasUnset(at: Word, size: number, offset = 0): Word {
    const shadow = chunk(size).load(at, this.runtime.shadow + offset);
    return size === 8 ? i64.ne(shadow as Value<'i64'>, -1) : i32.ne(shadow as Word, -1);
  }

  private markSet(at: Word, size: number): Code {
    return chunk(size).store(at, -1, this.runtime.shadow);
  }

  /** Slots are padded to a multiple of 8 bytes, so the last store may run past the variable. */
  clear(slot: FrameAddress, size: number): Code {
    const at = this.context.value(slot);
    const { shadow } = this.runtime;
    this.forget();
    if (size > LONGEST_UNROLLED) return memory.fill(i32.add(at, shadow), 0, size);
    return chunksOf(8 * Math.ceil(size / 8), 8).map(({ offset }) => i64.store(at, 0, shadow + offset));
  }

  copy({ to, from, size, align }: InstructionOf<'copy'>): Code {
    const { context, runtime } = this;
    const { scratch, machine } = context;
    // Chunks as wide as the widest member avoid the stall of a wide load behind narrow stores.
    const chunks = size > LONGEST_UNROLLED ? [] : chunksOf(size, size <= 8 * align ? align : 8);
    this.forget();
    const code: Code[] = [];
    if (from.base.type === 'pointer') {
      const { handle } = context.pointer(from.base);
      const fault = context.failAgain(
        (lost, offset) => machine.memory.source(lost, offset, size),
        handle,
        this.exactOffset(from),
      );
      const misses = runtime.misses(scratch.entry, handle, this.exactOffset(from), size);
      code.push(
        rarely(this.isPastReady(from, size), [scratch.entry.set(runtime.entryOf(handle)), when(misses, fault)]),
      );
    }
    code.push(scratch.from.set(this.rawAddress(from)));
    if (to.base.type === 'pointer') {
      const { handle } = context.pointer(to.base);
      const hasUnset =
        chunks.length === 0
          ? constant('i32', 1)
          : anyOf(...chunks.map((each) => this.hasUnset(scratch.from, each.size, each.offset)));
      const fault = context.failAgain(
        (lost, offset) => machine.memory.entryFor(lost, offset, size, 'write'),
        handle,
        this.exactOffset(to),
      );
      code.push(
        scratch.to.set(runtime.target.call(handle, size, i32.eqz(hasUnset), this.exactOffset(to))),
        rarely(i32.eqz(scratch.to), fault),
      );
    } else {
      code.push(scratch.to.set(this.rawAddress(to)));
    }
    return [code, [0, runtime.shadow].map((region) => this.move(chunks, size, region))];
  }

  /** Copies from `scratch.from` to `scratch.to`. All loads come before any store, since the ranges may overlap. */
  private move(chunks: ReturnType<typeof chunksOf>, size: number, region: number): Code {
    const { from, to } = this.context.scratch;
    if (chunks.length === 0) return memory.copy(i32.add(to, region), i32.add(from, region), size);
    return chunks.reduceRight<Code>((inner, each) => {
      const { load, store } = chunk(each.size);
      return store(to, [load(from, region + each.offset), inner], region + each.offset);
    }, []);
  }
}

function loadAs(type: Scalar, at: Word): Value {
  if (type === 'bool') return i32.ne(i32.load(at), 0);
  if (type === 'u8' || type === 'u16') return (type === 'u8' ? i32.load8_u : i32.load16_u)(at);
  return (SIZE_OF[type] < 4 ? chunk(SIZE_OF[type]) : cellAccess(type)).load(at);
}
