// The rest of an access's check, for when it ends past the ready length in its view. It asks the table and the shadow.
//
// Each template takes that condition, the handle, the access's start in its allocation as an i64, and its address.

import { LIMITS } from '../../mir/limits.js';
import type { Machine } from '../machine.js';
import { HANDLE, READY, SIZE } from '../memory/allocations.js';
import { INITIALIZED_RUN } from '../memory/arena.js';
import {
  block,
  branchIf,
  type Code,
  constant,
  drop,
  end,
  i32,
  i64,
  type Local,
  rarely,
  select,
  type Value,
  when,
} from '../wasm/code.js';
import { accessOf } from './facts.js';
import type { Linkage, Point } from './linkage.js';
import { shadowTypeOf, transferOf } from './scalars.js';
import type { Node, Template } from './ssa.js';

type Word = Value<'i32'>;

/** `Memory.entryFor`. Sets `entry`, and faults unless the range is inside it and one of `accepts` holds, if any are given. */
function checkRange(
  access: Node,
  [, handle, start]: Value<never>[],
  linkage: Linkage,
  entry: Local<'i32'>,
  accepts: Word[] = [],
): Code {
  const { runtime } = linkage;
  const [passed, failed] = [Symbol(), Symbol()];
  const spare = i64.sub(i64.extend_u(runtime.field(entry, SIZE)), i64.add(start, accessOf(access).size));
  const isInside = i64.ge_s(i64.or(start, spare), 0);
  return [
    [block(passed), block(failed), entry.set(runtime.entryOf(handle))],
    branchIf(i32.ne(runtime.field(entry, HANDLE), handle), failed),
    accepts.length === 0 ? branchIf(isInside, passed) : branchIf(i32.eqz(isInside), failed),
    accepts.map((condition) => branchIf(condition, passed)),
    [end, linkage.fail(pointOf(access), handle, start), end],
  ];
}

function pointOf({ point }: Node): Point {
  if (point === undefined) throw new Error('the access has no point');
  return point;
}

/** Bytes within the ready length may have no shadow. The view misses that if the pointer is before its allocation. */
function isReady(access: Node, start: Value<'i64'>, { runtime }: Linkage, entry: Word): Word {
  return i32.le_s(i32.add(i32.wrap(start), accessOf(access).size), runtime.field(entry, READY));
}

export function exactRead(access: Node, shadow: number): Template {
  return (inputs, linkage, _, { entry }) => {
    const [isPast, , start, address] = inputs;
    const { size } = accessOf(access);
    const bits = transferOf(shadowTypeOf(size)).load(address, shadow) as Value<never>;
    const accepts = [(size === 8 ? i64 : i32).eq(bits, -1), isReady(access, start, linkage, entry)];
    return rarely(isPast, checkRange(access, inputs, linkage, entry, accepts));
  };
}

/** Gives the address of the source's shadow, or of a stand-in that says the same. */
export function exactSource(access: Node, shadow: number): Template {
  return (inputs, linkage, result, { entry }) => {
    const [isPast, , start, address] = inputs;
    const full = constant('i32', INITIALIZED_RUN.start);
    const shadows = select(isReady(access, start, linkage, entry), full, i32.add(address, shadow));
    return [
      result.set(INITIALIZED_RUN.start),
      rarely(isPast, [checkRange(access, inputs, linkage, entry), result.set(shadows as Value<never>)]),
    ];
  };
}

/** Its further inputs are `hasHole`, which says whether any byte is uninitialized, and the shadow of each part. */
export function exactWrite(access: Node, shadow: number, { memory }: Machine, hasHole: Node): Template {
  return (inputs, linkage, _, { entry, word: ready }) => {
    const { runtime } = linkage;
    const [isPast, handle, wideStart, address, isHoled, ...shadows] = inputs;
    const { size, parts } = accessOf(access);
    const start = i32.wrap(wideStart);
    // The ready length grows if it ends inside the write, and a literal's is negative.
    const lengthen = (): Code =>
      when(i32.lt_u(i32.sub(ready, start), size), runtime.setField(entry, READY, i32.add(start, size)));
    const shorten = (): Code => {
      const point = {
        ...pointOf(access),
        action: (unset: number, at: number) => memory.noteUnset(memory.allocations.find(unset), at),
      };
      return rarely(
        i32.lt_s(start, ready),
        when(i32.eqz(runtime.noteUnset.call(entry, start)), drop(linkage.slowly(point, handle, start))),
      );
    };
    const exact = [
      checkRange(access, inputs, linkage, entry, [i32.le_u(runtime.field(entry, READY), LIMITS.allocationBytes)]),
      ready.set(runtime.field(entry, READY)),
      hasHole.kind !== 'constant' ? when(isHoled, shorten(), lengthen()) : hasHole.value === 0 ? lengthen() : shorten(),
      parts.map((part, at) => transferOf(shadowTypeOf(part.size)).store(address, shadows[at], shadow + part.offset)),
    ];
    if (hasHole.kind === 'constant') return hasHole.value === 0 ? rarely(isPast, exact) : exact;
    return rarely(i32.or(isPast, isHoled), exact);
  };
}

/** Takes an entry, whether it is live, its ready length and its size. */
export const catchUp: Template = ([entry, isLive, ready, size], { runtime }) =>
  rarely(i32.lt_u(ready, size), when(isLive, runtime.catchUp(entry)));
