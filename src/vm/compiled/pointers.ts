// Translates pointer arithmetic and indexing.

import { isSignedInteger, SIZE_OF } from '../../lower/operands.js';
import type { InstructionOf } from '../../lower/program.js';
import { pointerBits } from '../cells.js';
import { MIDDLE } from '../memory/arena.js';
import { i32, i64 } from '../wasm/code.js';
import { toWide, toWord } from './arithmetic.js';
import { ADVANCE, type Builder } from './builder.js';
import type { Context } from './context.js';
import type { Held } from './scalars.js';
import type { Node } from './ssa.js';

const LARGEST_I32 = 2 ** 31 - 1;

/** With `isAccessedNext`, it leaves the check of a move forward to that access, and says so. */
export function translateAdvance(
  context: Context,
  { a, b, stride }: InstructionOf<'advance'>,
  isAccessedNext: boolean,
): { pointer: Held; isUnchecked: boolean } {
  const { builder } = context;
  let count = toWide(context, b);
  const isSigned = isSignedInteger(b.type) && builder.mostOf(context.node(b)) === Infinity;
  if (SIZE_OF[b.type] === 8 && count.operator !== i64.extend_u && builder.mostOf(count) === Infinity) {
    // A count past 2^32 is astray whatever the stride. Capping it there keeps the product from wrapping.
    const shifted = isSigned ? builder.apply(i64.add, count, builder.wide(2 ** 32)) : count;
    const isNear = builder.apply(i64.lt_u, shifted, builder.wide(isSigned ? 2 ** 33 : 2 ** 32));
    count = builder.select(isNear, count, builder.wide(2 ** 32));
  }
  const distance = builder.apply(i64.mul, count, builder.wide(stride));
  const [address, handle] = context.held(a);
  if (!isSigned && stride > 0) {
    const pointer = isAccessedNext
      ? [builder.apply(ADVANCE, address, distance), handle]
      : moveForward(context, context.held(a), distance);
    return { pointer, isUnchecked: isAccessedNext };
  }
  const sum = fromMiddle(builder, address, distance);
  checkMove(context, builder.apply(i64.ne, sum, builder.apply(i64.extend_s, builder.apply(i32.wrap, sum))), handle);
  return { pointer: [builder.apply(i32.add, address, builder.apply(i32.wrap, distance)), handle], isUnchecked: false };
}

export function translateLocate(context: Context, { address: { base, index, offset } }: InstructionOf<'locate'>): Held {
  const { builder } = context;
  const distance = builder.apply(i32.add, index ? context.node(index) : builder.word(0), builder.word(offset));
  if (base.type !== 'pointer') return [builder.apply(i32.add, context.node(base), distance)];
  return moveForward(context, context.held(base), builder.apply(i64.extend_u, distance));
}

function moveForward(context: Context, [address, handle]: Held, distance: Node): Held {
  const { builder } = context;
  if (builder.mostOf(address) + builder.mostOf(distance) > LARGEST_I32)
    checkMove(context, isTooFar(builder, address, distance), handle);
  return [builder.apply(ADVANCE, address, distance), handle];
}

/** How far a pointer would be from `MIDDLE` after a move, as an i64. */
export function fromMiddle(builder: Builder, address: Node, distance: Node): Node {
  const before = builder.apply(i32.sub, address, builder.word(MIDDLE));
  return builder.apply(i64.add, builder.apply(i64.extend_s, before), distance);
}

/** For a move forward. */
export function isTooFar(builder: Builder, address: Node, distance: Node): Node {
  const allowed = builder.apply(i32.sub, builder.word(MIDDLE + LARGEST_I32), address);
  return builder.apply(i64.gt_s, distance, builder.apply(i64.extend_u, allowed));
}

/** Null stays null however far it is moved. */
function checkMove(context: Context, overflows: Node, handle: Node): void {
  const { diagnosis } = context.machine.memory;
  context.builder.guard(
    overflows,
    context.fault((lost) => diagnosis.astray(lost)),
    handle,
    undefined,
    true,
  );
}

/** The check is left out where the branches that lead here, the way the index is computed, or `check` keep it in range. */
export function translateElement(context: Context, { a, length, stride }: InstructionOf<'element'>): Node {
  const { builder, machine } = context;
  const index = context.node(a);
  if (builder.mostOf(index) >= length) {
    const isPast =
      SIZE_OF[a.type] === 8
        ? builder.apply(i64.ge_u, index, builder.wide(length))
        : builder.apply(i32.ge_u, index, builder.word(length));
    const fault = context.fault((_, low, high) => machine.badIndex(pointerBits(high, low), length));
    if (!context.isProved('indexes')) builder.guard(isPast, fault, undefined, toWide(context, a));
    builder.assume(isPast, false);
  }
  return builder.apply(i32.mul, toWord(context, a), builder.word(stride));
}
