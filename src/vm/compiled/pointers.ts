// Translates pointer arithmetic and indexing.

import { isSignedInteger, SIZE_OF } from '../../lower/operands.js';
import type { InstructionOf } from '../../lower/program.js';
import { pointerBits } from '../cells.js';
import { i32, i64 } from '../wasm/code.js';
import { toWide, toWord } from './arithmetic.js';
import { ADVANCE } from './builder.js';
import type { Context } from './context.js';
import type { Held } from './scalars.js';
import type { Node } from './ssa.js';

const LARGEST_OFFSET = 2 ** 31 - 1;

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
  const [offset, handle] = context.held(a);
  if (!isSigned && stride > 0) {
    const pointer = isAccessedNext
      ? [builder.apply(ADVANCE, offset, distance), handle]
      : moveForward(context, context.held(a), distance);
    return { pointer, isUnchecked: isAccessedNext };
  }
  const sum = builder.apply(i64.add, builder.apply(i64.extend_s, offset), distance);
  const moved = builder.apply(i32.wrap, sum);
  checkMove(context, builder.apply(i64.ne, sum, builder.apply(i64.extend_s, moved)), handle);
  return { pointer: [moved, handle], isUnchecked: false };
}

export function translateLocate(context: Context, { address: { base, index, offset } }: InstructionOf<'locate'>): Held {
  const { builder } = context;
  const distance = builder.apply(i32.add, index ? context.node(index) : builder.word(0), builder.word(offset));
  if (base.type !== 'pointer') return [builder.apply(i32.add, context.node(base), distance)];
  return moveForward(context, context.held(base), builder.apply(i64.extend_u, distance));
}

function moveForward(context: Context, [offset, handle]: Held, distance: Node): Held {
  const { builder } = context;
  const moved = builder.apply(ADVANCE, offset, distance);
  if (builder.mostOf(offset) + builder.mostOf(distance) > LARGEST_OFFSET) {
    const sum = builder.apply(i64.add, builder.apply(i64.extend_s, offset), distance);
    checkMove(context, builder.apply(i64.gt_s, sum, builder.wide(LARGEST_OFFSET)), handle);
  }
  return [moved, handle];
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

/** The check is left out where the branches that lead here, or the way the index is computed, keep it in range. */
export function translateElement(context: Context, { a, length, stride }: InstructionOf<'element'>): Node {
  const { builder, machine } = context;
  const index = context.node(a);
  if (builder.mostOf(index) >= length) {
    const isPast =
      SIZE_OF[a.type] === 8
        ? builder.apply(i64.ge_u, index, builder.wide(length))
        : builder.apply(i32.ge_u, index, builder.word(length));
    const fault = context.fault((_, low, high) => machine.badIndex(pointerBits(high, low), length));
    builder.guard(isPast, fault, undefined, toWide(context, a));
    builder.assume(isPast, false);
  }
  return builder.apply(i32.mul, toWord(context, a), builder.word(stride));
}
