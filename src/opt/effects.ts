// What an operation does besides giving its result: the faults that it can raise and the memory that it can change.

import type { Loop } from '../analysis/loops.js';
import { type Family, OPCODES } from '../mir/opcodes.js';
import type { MutableFunction } from './function.js';
import type { Local, Node } from './nodes.js';

const COMPUTING: ReadonlySet<Family> = new Set([
  'arithmetic',
  'bitwise',
  'shift',
  'logical',
  'order',
  'equality',
  'conversion',
] as const);

/** Whether it computes its result from the values of its operands alone. */
export function isComputation({ opcode }: Node): boolean {
  return COMPUTING.has(OPCODES[opcode].family);
}

/** Whether running it can be noticed, other than through its result. Such an operation is never dropped or moved. */
export function hasEffect(node: Node): boolean {
  const { opcode, operands, type } = node;
  const { family } = OPCODES[opcode];
  if (opcode === 'store' || family === 'call' || family === 'scope' || family === 'terminator') return true;
  if (node.reads > 0 && node.readMayFault) return true;
  if (opcode === 'divide' || opcode === 'modulo') return type.kind === 'integer' && !operands[1].constant;
  if (opcode === 'array-index') {
    const [{ type: array }, { constant: index }] = operands;
    return !(array.kind === 'array' && typeof index === 'bigint' && index < array.length);
  }
  // Moving a pointer very far is itself allowed to fault.
  return family === 'arithmetic' && type.kind === 'pointer';
}

// Memory is divided into regions, each with a slot. Every variable is a region, and these three overlap them.

/** Everything. */
export const ALL = 0;
/** Whatever a pointer can reach. */
export const REACHABLE = 1;
/** The same, but changed only by calls and by stores through pointers, and not by a store into a named variable. */
export const INDIRECT = 2;

export function regionOf({ index }: Local): number {
  return index + 3;
}

export function countRegions({ locals }: MutableFunction): number {
  return locals.length + 3;
}

const [NONE, THROUGH_POINTER] = [[], [REACHABLE, INDIRECT]] as const;

export function regionsWrittenBy(node: Node): readonly number[] {
  const { family } = OPCODES[node.opcode];
  if (family === 'call') return THROUGH_POINTER;
  if (family !== 'scope' && node.opcode !== 'store') return NONE;
  const { variable } = family === 'scope' ? node : node.operands[0];
  if (variable === undefined) return THROUGH_POINTER;
  return variable.namesakes.addressesTaken > 0 ? [regionOf(variable), REACHABLE] : [regionOf(variable)];
}

/** Past this many regions a loop is said to change everything, which keeps deep nests linear. */
const MOST_REGIONS = 48;

/** The regions that each loop, with the loops inside it, can change. */
export function regionsWrittenInLoops({ flow }: MutableFunction): Map<Loop, ReadonlySet<number>> {
  const { all, loopOf } = flow.loops;
  const written = new Map(all.map((loop) => [loop, new Set<number>()]));
  const add = (loop: Loop | undefined, regions: Iterable<number>): void => {
    const set = loop && written.get(loop);
    if (set === undefined || set.has(ALL)) return;
    for (const region of regions) set.add(region);
    if (set.size <= MOST_REGIONS && !set.has(ALL)) return;
    set.clear();
    set.add(ALL);
  };
  for (const { index, nodes } of flow.order) {
    if (loopOf[index].depth > 0) for (const node of nodes) add(loopOf[index], regionsWrittenBy(node));
  }
  for (const [loop, regions] of written) add(loop.parent, regions);
  return written;
}
