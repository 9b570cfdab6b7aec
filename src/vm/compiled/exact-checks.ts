// The rest of an access's check, for when one comparison with its view is not enough. It asks the table and the shadow.
//
// Each template takes the `RARE_INPUTS`, then that condition and the access's address.

import type { Machine } from '../machine.js';
import { BASE, HANDLE, READ_ONLY, READY, SIZE } from '../memory/allocations.js';
import { CONTROL, INITIALIZED_RUN, MIDDLE } from '../memory/arena.js';
import {
  block,
  branch,
  branchIf,
  type Code,
  constant,
  drop,
  end,
  i32,
  i64,
  rarely,
  select,
  type Value,
  when,
} from '../wasm/code.js';
import { ADVANCE } from './builder.js';
import { accessOf } from './facts.js';
import type { Linkage, Point } from './linkage.js';
import { shadowTypeOf, transferOf } from './scalars.js';
import type { Node, Scratch, Template } from './ssa.js';

type Word = Value<'i32'>;

/** The handle, and the parts of the address: a pointer's, the i64 by which that has been moved, and an index. */
export const RARE_INPUTS = 4;
const [IS_PAST, ADDRESS, HAS_HOLE, SHADOWS] = [4, 5, 6, 7];

/**
 * The access's address as an i64, which doesn't wrap. V8 would compute what several rare paths have in common before
 * them all, on the usual path. A constant that is loaded leaves them nothing in common.
 */
function exactAddressOf(access: Node, inputs: Value<never>[]): Value<'i64'> {
  const { start, checksMove } = accessOf(access);
  const { operator } = access.inputs[1];
  const index = access.inputs[2];
  let sum = i64.extend_s(i32.sub(inputs[1], i32.load(CONTROL.middle)));
  if (operator === ADVANCE) sum = i64.add(sum, inputs[2]);
  // Only null can have been moved so far that its address wraps.
  if (operator === ADVANCE && !checksMove) sum = i64.extend_s(i32.wrap(sum));
  if (index.kind !== 'constant' || index.value !== 0) sum = i64.add(sum, i64.extend_u(inputs[3]));
  return i64.add(sum, MIDDLE + start);
}

/** `Memory.entryFor`. Sets `entry`, and `word` to the offset. It faults unless the range is inside, and one of any `accepts` holds. */
function checkRange(
  access: Node,
  inputs: Value<never>[],
  linkage: Linkage,
  { entry, word: offset, wide: start }: Scratch,
  accepts: Word[] = [],
): Code {
  const { runtime } = linkage;
  const handle = inputs[0];
  const passed = Symbol();
  const failed = Symbol();
  const base = i64.extend_u(runtime.field(entry, BASE));
  const spare = i64.sub(i64.extend_u(runtime.field(entry, SIZE)), i64.add(start, accessOf(access).size));
  const isInside = i64.ge_s(i64.or(start, spare), 0);
  return [
    [block(passed), block(failed), entry.set(runtime.entryOf(handle))],
    [start.set(i64.sub(exactAddressOf(access, inputs), base)), offset.set(i32.wrap(start))],
    branchIf(i32.ne(runtime.field(entry, HANDLE), handle), failed),
    accepts.length === 0 ? branchIf(isInside, passed) : branchIf(i32.eqz(isInside), failed),
    accepts.map((condition) => branchIf(condition, passed)),
    [end, linkage.fail(pointOf(access), handle, i64.add(start, base)), end],
  ];
}

/** Sets the same two without a check. */
function locate(inputs: Value<never>[], { runtime }: Linkage, { entry, word: offset }: Scratch): Code {
  return [entry.set(runtime.entryOf(inputs[0])), offset.set(i32.sub(inputs[ADDRESS], runtime.field(entry, BASE)))];
}

function pointOf({ point }: Node): Point {
  if (point === undefined) throw new Error('the access has no point');
  return point;
}

/** Bytes within the ready length may have no shadow. The view misses that if the pointer is before its allocation. */
function isReady(access: Node, { runtime }: Linkage, { entry, word: offset }: Scratch): Word {
  return i32.le_s(i32.add(offset, accessOf(access).size), runtime.field(entry, READY));
}

/** Runs `exact` if any of the conditions holds, and otherwise `usual`. Each is tested only if those before it didn't. */
function unlessAllFail(conditions: readonly Word[], exact: Code, usual?: Code): Code {
  if (conditions.length === 1) return rarely(conditions[0], exact, usual);
  const [done, unusual] = [Symbol(), Symbol()];
  return [
    block(done),
    block(unusual),
    conditions.map((each) => rarely(each, branch(unusual))),
    usual ?? [],
    branch(done),
    end,
    exact,
    end,
  ];
}

export function exactRead(access: Node, shadow: number): Template {
  return (inputs, linkage, _, scratch) => {
    const { size, needsShadow } = accessOf(access);
    const bits = transferOf(shadowTypeOf(size)).load(inputs[ADDRESS], shadow) as Value<never>;
    const { eq, ne } = size === 8 ? i64 : i32;
    const exact = checkRange(access, inputs, linkage, scratch, [eq(bits, -1), isReady(access, linkage, scratch)]);
    return unlessAllFail(needsShadow ? [inputs[IS_PAST], ne(bits, -1)] : [inputs[IS_PAST]], exact);
  };
}

/** Gives the address of the source's shadow, or of a stand-in that says the same. */
export function exactSource(access: Node, shadow: number): Template {
  return (inputs, linkage, result, scratch) => {
    const full = constant('i32', INITIALIZED_RUN.start);
    const own = i32.add(inputs[ADDRESS], shadow);
    const check = checkRange(access, inputs, linkage, scratch);
    const shadows = result.set(select(isReady(access, linkage, scratch), full, own) as Value<never>);
    if (!accessOf(access).needsShadow)
      return [result.set(INITIALIZED_RUN.start), rarely(inputs[IS_PAST], [check, shadows])];
    return [rarely(inputs[IS_PAST], check), locate(inputs, linkage, scratch), shadows];
  };
}

/** Extends the ready length over a write that starts exactly at its end, in half the instructions that `exact` takes. */
function extendOr(
  exact: Code,
  doubts: readonly Word[],
  access: Node,
  inputs: Value<never>[],
  linkage: Linkage,
  scratch: Scratch,
): Code {
  const { runtime } = linkage;
  const { entry, word: offset } = scratch;
  const { start, size, checksMove } = accessOf(access);
  const stop = i32.add(offset, size);
  const conditions = [
    [locate(inputs, linkage, scratch), i32.ne(runtime.field(entry, HANDLE), inputs[0])],
    i32.ne(offset, runtime.field(entry, READY)),
    // A literal's ready length is negative.
    i32.lt_s(i32.or(offset, i32.sub(runtime.field(entry, SIZE), stop)), 0),
    // An address that is moved by at most 1 GiB can't wrap round to an allocation.
    ...(checksMove ? [i64.gt_u(inputs[2], 2 ** 30 - start)] : []),
    ...doubts,
  ];
  return unlessAllFail(conditions, exact, runtime.setField(entry, READY, stop));
}

/** Its further inputs are `hasHole`, which says whether any byte is uninitialized, and the shadow of each part. */
export function exactWrite(access: Node, shadow: number, { memory }: Machine, hasHole: Node): Template {
  return (inputs, linkage, _, scratch) => {
    const { runtime } = linkage;
    const { entry, word: start } = scratch;
    const { size, parts, needsShadow } = accessOf(access);
    const handle = inputs[0];
    const ready = runtime.field(entry, READY);
    const mayHaveHole = hasHole.kind !== 'constant' || hasHole.value !== 0;
    // The ready length grows if it ends inside the write.
    const lengthen = when(i32.lt_u(i32.sub(ready, start), size), runtime.setField(entry, READY, i32.add(start, size)));
    const shorten = (): Code => {
      const action = (unset: number, at: number): void => memory.noteUnset(memory.allocations.find(unset), at);
      const slow = drop(linkage.slowly({ ...pointOf(access), action }, handle, start));
      return when(i32.lt_s(start, ready), when(i32.eqz(runtime.noteUnset.call(entry, start)), slow));
    };
    const exact = [
      checkRange(access, inputs, linkage, scratch, [i32.ne(ready, READ_ONLY)]),
      mayHaveHole ? when(inputs[HAS_HOLE], shorten(), lengthen) : lengthen,
    ];
    const stores = parts.map((part, at) =>
      transferOf(shadowTypeOf(part.size)).store(inputs[ADDRESS], inputs[SHADOWS + at], shadow + part.offset),
    );
    if (accessOf(access).fills && !needsShadow) {
      const isUnusual = mayHaveHole ? i32.or(inputs[IS_PAST], inputs[HAS_HOLE]) : inputs[IS_PAST];
      const doubts = mayHaveHole ? [inputs[HAS_HOLE]] : [];
      return when(isUnusual, [extendOr(exact, doubts, access, inputs, linkage, scratch), stores]);
    }
    const mayShorten = needsShadow ? [locate(inputs, linkage, scratch), i32.lt_s(start, ready)] : inputs[HAS_HOLE];
    const unusual = mayHaveHole ? [inputs[IS_PAST], mayShorten] : [inputs[IS_PAST]];
    return needsShadow ? [unlessAllFail(unusual, exact), stores] : unlessAllFail(unusual, [exact, stores]);
  };
}
