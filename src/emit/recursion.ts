// Lets recursion go as deep as it may, and stops it soon after that.
//
// Calls are usually not counted: the program's thread gets a stack on which the deepest allowed recursion fits, and
// the JVM's own overflow is the fault. The JVM takes only the pages of it that are touched.

import type { Assembled } from './assemble.js';
import type { Method } from './class-file/descriptors.js';
import { type Block, type Expression, invoke, local, returning, type Routine } from './routine.js';
import { STACK } from './runtime-methods.js';
import { AT_LEAST, routineSize } from './sizes.js';

const MiB = 2 ** 20;
/** For the runtime's own calls, and for loading classes at the deepest point. */
const SPARE_BYTES = 2 * MiB;
const MOST_BYTES = 1024 * MiB;
/** If a function with more code than this can recurse, the stack is too large to wait for a small one to fill it. */
const LARGE_CODE = 500;

/** With `isExact` every MIR function counts its calls, and otherwise only those that must. */
export function withCallsCounted(routines: readonly Routine[], isExact: boolean): readonly Routine[] {
  const isLarge = (routine: Routine): boolean => routineSize(routine, AT_LEAST) > LARGE_CODE;
  const counted = isExact ? new Set(routines) : mayRecurse(routines);
  if (!isExact && ![...counted].some(isLarge)) return routines;
  return routines.map((routine) => (routine.heading && counted.has(routine) ? counting(routine) : routine));
}

/** Nothing jumps to a function's first block, so it runs once for each call. */
function counting(routine: Routine): Routine {
  const { returns } = routine.method;
  const blocks = routine.blocks.map(({ statements: own, exit }, index): Block => {
    const statements = index === 0 ? [{ value: invoke(STACK.descend) }, ...own] : own;
    if (exit.kind !== 'return') return { statements, exit };
    const { value, site } = exit;
    const dest = returns === 'V' ? undefined : local(returns);
    const ending = [...(value ? [{ dest, value, site }] : []), { value: invoke(STACK.ascend), site }];
    return { statements: [...statements, ...ending], exit: returning(dest, site) };
  });
  return { ...routine, blocks };
}

/** Enough for `maxDepth` calls of whichever function that can recurse has the largest frames. */
export function threadStackBytes(methods: readonly Assembled[], maxDepth: number): number {
  const recursive = mayRecurse(methods.map(({ routine }) => routine));
  let [all, largest, helpers] = [0, 0, 0];
  for (const { routine, code, spans } of methods) {
    // The interpreter takes eight bytes for each slot. Compiled code takes some for each value that it spills.
    const frameBytes = 256 + 8 * (code.maxLocals + code.maxStack) + 2 * code.bytes.length;
    all += frameBytes;
    if (!recursive.has(routine)) continue;
    largest = Math.max(largest, frameBytes);
    if (spans.every(({ site }) => site === undefined)) helpers++;
  }
  // A call through a pointer or into a split function passes through a tree of helpers, whose frames come on top.
  const perCall = largest * (1 + Math.ceil(Math.log2(1 + helpers)));
  return Math.min(SPARE_BYTES + all + maxDepth * perCall, MOST_BYTES);
}

/** Those that a cycle of calls leads to, and that make calls themselves. */
function mayRecurse(routines: readonly Routine[]): Set<Routine> {
  const byMethod = new Map<Method, Routine>(routines.map((routine) => [routine.method, routine]));
  const callees = new Map(routines.map((routine) => [routine, calleesOf(routine, byMethod)]));
  const callers = new Map<Routine, number>();
  for (const called of callees.values()) for (const each of called) callers.set(each, (callers.get(each) ?? 0) + 1);

  // Take away, again and again, the routines that nothing left calls.
  const removed = new Set(routines.filter((routine) => !callers.has(routine)));
  for (const routine of removed) {
    for (const callee of callees.get(routine) ?? []) {
      const left = (callers.get(callee) ?? 0) - 1;
      callers.set(callee, left);
      if (left === 0) removed.add(callee);
    }
  }
  return new Set(routines.filter((routine) => !removed.has(routine) && callees.get(routine)?.size !== 0));
}

function calleesOf({ blocks }: Routine, byMethod: ReadonlyMap<Method, Routine>): Set<Routine> {
  const callees = new Set<Routine>();
  const visit = (expression: Expression | undefined): void => {
    if (expression === undefined || expression.kind === 'local' || expression.kind === 'literal') return;
    const callee = expression.kind === 'invoke' ? byMethod.get(expression.method) : undefined;
    if (callee) callees.add(callee);
    expression.inputs.forEach(visit);
  };
  for (const { statements, exit } of blocks) {
    for (const { value } of statements) visit(value);
    visit(exit.value);
  }
  return callees;
}
