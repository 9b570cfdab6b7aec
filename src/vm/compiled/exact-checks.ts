// The rest of an access's check, for when one comparison with its view is not enough. It asks the table and the shadow.
//
// Each template takes that condition, the handle, the access's start in its allocation as an i64, and its address.

import type { Machine } from '../machine.js';
import { HANDLE, READ_ONLY, READY, SIZE } from '../memory/allocations.js';
import { INITIALIZED_RUN } from '../memory/arena.js';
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

/** Runs `exact` if any of the conditions holds. Each is tested only if those before it didn't. */
function unlessAllFail(conditions: readonly Word[], exact: Code): Code {
  if (conditions.length === 1) return rarely(conditions[0], exact);
  const [done, unusual] = [Symbol(), Symbol()];
  return [
    block(done),
    block(unusual),
    conditions.map((each) => rarely(each, branch(unusual))),
    branch(done),
    end,
    exact,
    end,
  ];
}

export function exactRead(access: Node, shadow: number): Template {
  return (inputs, linkage, _, { entry }) => {
    const [isPast, , start, address] = inputs;
    const { size, needsShadow } = accessOf(access);
    const bits = transferOf(shadowTypeOf(size)).load(address, shadow) as Value<never>;
    const { eq, ne } = size === 8 ? i64 : i32;
    const exact = checkRange(access, inputs, linkage, entry, [eq(bits, -1), isReady(access, start, linkage, entry)]);
    return unlessAllFail(needsShadow ? [isPast, ne(bits, -1)] : [isPast], exact);
  };
}

/** Gives the address of the source's shadow, or of a stand-in that says the same. */
export function exactSource(access: Node, shadow: number): Template {
  return (inputs, linkage, result, { entry }) => {
    const [isPast, , start, address] = inputs;
    const [full, own] = [constant('i32', INITIALIZED_RUN.start), i32.add(address, shadow)];
    const shadows = select(isReady(access, start, linkage, entry), full, own) as Value<never>;
    const check = checkRange(access, inputs, linkage, entry);
    if (!accessOf(access).needsShadow)
      return [result.set(INITIALIZED_RUN.start), rarely(isPast, [check, result.set(shadows)])];
    return [rarely(isPast, check), entry.set(linkage.runtime.entryOf(inputs[1])), result.set(shadows)];
  };
}

/** Its further inputs are `hasHole`, which says whether any byte is uninitialized, and the shadow of each part. */
export function exactWrite(access: Node, shadow: number, { memory }: Machine, hasHole: Node): Template {
  return (inputs, linkage, _, { entry, word: ready }) => {
    const { runtime } = linkage;
    const [isPast, handle, wideStart, address, isHoled, ...shadows] = inputs;
    const { size, parts, needsShadow } = accessOf(access);
    const start = i32.wrap(wideStart);
    const mayHaveHole = hasHole.kind !== 'constant' || hasHole.value !== 0;
    // The ready length grows if it ends inside the write.
    const lengthen = when(i32.lt_u(i32.sub(ready, start), size), runtime.setField(entry, READY, i32.add(start, size)));
    const shorten = (): Code => {
      const action = (unset: number, at: number): void => memory.noteUnset(memory.allocations.find(unset), at);
      const slow = drop(linkage.slowly({ ...pointOf(access), action }, handle, start));
      return when(i32.lt_s(start, ready), when(i32.eqz(runtime.noteUnset.call(entry, start)), slow));
    };
    const exact = [
      checkRange(access, inputs, linkage, entry, [i32.ne(runtime.field(entry, READY), READ_ONLY)]),
      ready.set(runtime.field(entry, READY)),
      mayHaveHole ? when(isHoled, shorten(), lengthen) : lengthen,
    ];
    const stores = parts.map((part, at) =>
      transferOf(shadowTypeOf(part.size)).store(address, shadows[at], shadow + part.offset),
    );
    if (!needsShadow) return unlessAllFail(mayHaveHole ? [isPast, isHoled] : [isPast], [exact, stores]);
    const isWithinReady = i32.lt_s(start, runtime.field(runtime.entryOf(handle), READY));
    return [unlessAllFail(mayHaveHole ? [isPast, isWithinReady] : [isPast], exact), stores];
  };
}
