// Estimates how much stack the program's thread needs. The JVM takes only the pages that are touched.

import type { Assembled } from './assemble.js';
import type { Method } from './class-file/descriptors.js';

const MiB = 2 ** 20;
/** For the runtime's own calls, and for loading classes at the deepest point. */
const SPARE_BYTES = 2 * MiB;
/** Endless recursion fills the stack before it is stopped, so this bounds its memory. */
const MOST_BYTES = 1024 * MiB;

/** Enough for `maxDepth` calls of whichever function that can recurse has the largest frames. */
export function threadStackBytes(methods: readonly Assembled[], maxDepth: number): number {
  const all = methods.reduce((sum, method) => sum + frameBytes(method), 0);
  const recursive = mayRecurse(methods);
  const largest = recursive.reduce((most, method) => Math.max(most, frameBytes(method)), 0);
  // A call through a pointer or into a split function passes through helpers, whose frames come on top.
  const helpers = recursive.filter(({ spans }) => spans.every(({ site }) => site === undefined));
  const perCall = largest * (1 + Math.ceil(Math.log2(1 + helpers.length)));
  return Math.min(SPARE_BYTES + all + maxDepth * perCall, MOST_BYTES);
}

/** The interpreter takes eight bytes for each slot. Compiled code takes some for each value that it spills. */
function frameBytes({ code }: Assembled): number {
  return 256 + 8 * (code.maxLocals + code.maxStack) + 2 * code.bytes.length;
}

/** What is left of the call graph after taking away, again and again, the methods that nothing left calls. */
function mayRecurse(methods: readonly Assembled[]): Assembled[] {
  const callees = new Map<Method, ReadonlySet<Method>>();
  const callers = new Map<Method, number>();
  for (const { routine, callees: called } of methods) {
    callees.set(routine.method, called);
    for (const callee of called) callers.set(callee, (callers.get(callee) ?? 0) + 1);
  }
  const removed = new Set([...callees.keys()].filter((method) => !callers.has(method)));
  for (const method of removed) {
    for (const callee of callees.get(method) ?? []) {
      const left = (callers.get(callee) ?? 0) - 1;
      callers.set(callee, left);
      if (left === 0) removed.add(callee);
    }
  }
  return methods.filter(({ routine }) => !removed.has(routine.method));
}
