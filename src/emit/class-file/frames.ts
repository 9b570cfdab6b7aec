// Works out the type of each local slot wherever code is jumped to, and writes the StackMapTable (JVMS 4.7.4).

import { ByteWriter } from './byte-writer.js';
import type { ConstantPool } from './constant-pool.js';
import { classNameOf, isReference, type JvmType, widthOf } from './descriptors.js';

/** By slot. A slot is empty if it is unset on some path, differs between paths, or is the second half of a value. */
type Locals = (JvmType | undefined)[];

export class Label {
  stretch: Stretch | undefined;
  /** The operand stack with which it is reached, once anything reaches it. */
  stack: readonly JvmType[] | undefined;
}

/** Code that is entered only at its start and left only at its end. */
export class Stretch {
  readonly accesses: { readonly slot: number; readonly type: JvmType; readonly isStore: boolean }[] = [];
  targets: readonly Label[] = [];
  /** The stretch that it falls into, if any. */
  next: Stretch | undefined;
  locals: Locals | undefined;
  isJumpedTo = false;

  constructor(
    readonly offset: number,
    readonly stack: readonly JvmType[],
  ) {}
}

/** Gives nothing if the code needs no frames. Throws if a local may be read as something that it doesn't hold. */
export function stackMapTable(
  stretches: readonly Stretch[],
  parameters: readonly JvmType[],
  pool: ConstantPool,
): ByteWriter | undefined {
  inferLocals(
    stretches,
    parameters.flatMap((type) => (widthOf(type) === 2 ? [type, undefined] : [type])),
  );
  const framed = stretches.filter(({ isJumpedTo }) => isJumpedTo);
  if (framed.length === 0) return undefined;
  const out = new ByteWriter().u2(framed.length);
  let previous: Readonly<Locals> = parameters;
  let previousOffset = -1;
  for (const { offset, stack, locals = [] } of framed) {
    const values = valuesIn(locals);
    writeFrame(out, pool, offset - previousOffset - 1, previous, values, stack);
    [previous, previousOffset] = [values, offset];
  }
  return out;
}

/**
 * The parts of a variable's range in which its slot has a value on every path. A LocalVariableTable may list no others
 * (JVMS 4.7.13), but code that lies between an assignment and a use need not be on the way from one to the other.
 */
export function whereAssigned<Variable extends { slot: number; type: JvmType; start: number; end: number }>(
  variable: Variable,
  stretches: readonly Stretch[],
): Variable[] {
  const { slot, type, start, end } = variable;
  const parts: Variable[] = [];
  let from: number | undefined = start;
  for (const { offset, locals } of stretches) {
    if (offset < start || offset >= end) continue;
    const isAssigned = locals?.[slot] === type;
    if (!isAssigned && from !== undefined && from < offset) parts.push({ ...variable, start: from, end: offset });
    from = isAssigned ? (from ?? offset) : undefined;
  }
  return from === undefined || from >= end ? parts : [...parts, { ...variable, start: from }];
}

function inferLocals(stretches: readonly Stretch[], atEntry: Locals): void {
  stretches[0].locals = atEntry;
  const stale = new Set([stretches[0]]);
  // Sweeps in the order of the code, so that only a backward jump makes a stretch be visited again.
  while (stale.size > 0) {
    for (const stretch of stretches) {
      if (!stale.delete(stretch)) continue;
      const after = localsAfter(stretch);
      for (const { stretch: target } of stretch.targets) {
        if (target === undefined) throw new Error('a label is jumped to but never placed');
        target.isJumpedTo = true;
        if (mergeInto(target, after)) stale.add(target);
      }
      if (stretch.next && mergeInto(stretch.next, after)) stale.add(stretch.next);
    }
  }
  const dead = stretches.find(({ locals }) => locals === undefined);
  if (dead) throw new Error(`the code at offset ${dead.offset} is unreachable, so it can have no frame`);
}

function localsAfter({ locals: before = [], accesses, offset }: Stretch): Locals {
  const locals = before.slice();
  for (const { slot, type, isStore } of accesses) {
    if (isStore) {
      while (locals.length < slot) locals.push(undefined);
      if (slot > 0 && widthOf(locals[slot - 1] ?? 'V') === 2) locals[slot - 1] = undefined;
      locals[slot] = type;
      if (widthOf(type) === 2) locals[slot + 1] = undefined;
    } else if (locals[slot] !== type) {
      throw new Error(`after offset ${offset}, slot ${slot} is read as ${type} but holds ${locals[slot] ?? 'nothing'}`);
    }
  }
  return locals;
}

/** Whether that changed what is known of the stretch. */
function mergeInto(stretch: Stretch, arriving: Locals): boolean {
  const known = stretch.locals;
  if (known?.every((type, slot) => type === undefined || type === arriving[slot])) return false;
  stretch.locals = known?.map((type, slot) => (type === arriving[slot] ? type : undefined)) ?? arriving;
  return true;
}

/** A frame lists a long or a double once, and leaves out the empty slots at the end. */
function valuesIn(locals: Locals): Locals {
  const values: Locals = [];
  const end = locals.findLastIndex((type) => type !== undefined);
  for (let slot = 0; slot <= end; slot += widthOf(locals[slot] ?? 'I')) values.push(locals[slot]);
  return values;
}

const FRAME = { oneOnStack: 64, oneOnStackExtended: 247, sameExtended: 251, full: 255 };
const ITEMS: Readonly<Record<string, number>> = { top: 0, I: 1, F: 2, D: 3, J: 4, object: 7 };

function writeFrame(
  out: ByteWriter,
  pool: ConstantPool,
  delta: number,
  previous: Readonly<Locals>,
  locals: Locals,
  stack: readonly JvmType[],
): void {
  const writeType = (type: JvmType | undefined): void => {
    if (type && isReference(type)) out.u1(ITEMS.object).u2(pool.class(classNameOf(type)));
    else out.u1(ITEMS[type ?? 'top']);
  };
  const growth = locals.length - previous.length;
  const startsAlike = locals.every((type, index) => index >= previous.length || type === previous[index]);
  if (startsAlike && growth === 0 && stack.length <= 1 && delta < 64) {
    out.u1(stack.length * FRAME.oneOnStack + delta);
  } else if (startsAlike && growth === 0 && stack.length === 1) {
    out.u1(FRAME.oneOnStackExtended).u2(delta);
  } else if (startsAlike && Math.abs(growth) <= 3 && stack.length === 0) {
    // The three kinds on either side of "same" chop or append that many locals.
    out.u1(FRAME.sameExtended + growth).u2(delta);
    locals.slice(previous.length).forEach(writeType);
  } else {
    out.u1(FRAME.full).u2(delta).u2(locals.length);
    locals.forEach(writeType);
    out.u2(stack.length);
  }
  stack.forEach(writeType);
}
