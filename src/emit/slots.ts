// Finds where each local of a routine is live, and lets locals that are never live together share a slot.

import { widthOf } from './class-file/descriptors.js';
import { type Block, forEachLocal, type Local } from './routine.js';

/**
 * The span of the code outside which a local holds nothing of use. Statements and exits are numbered in order;
 * number n reads at position 2n and assigns at 2n + 1.
 */
export interface Lifetime {
  start: number;
  end: number;
  /** Whether some path from the routine's start reads it before assigning it. */
  isLiveAtEntry: boolean;
  isRead: boolean;
}

interface Usage extends Lifetime {
  readonly assignedIn: number[];
  /** The blocks that read it before they assign it. */
  readonly neededBy: number[];
}

export function lifetimesOf(blocks: readonly Block[]): ReadonlyMap<Local, Lifetime> {
  const usages = new Map<Local, Usage>();
  const predecessors = blocks.map((): number[] => []);
  /** The position at which each block starts, and then the end of the last. */
  const bounds: number[] = [];
  let position = 0;
  let current = 0;

  const mention = (local: Local, at: number): Usage => {
    let usage = usages.get(local);
    if (!usage)
      usages.set(
        local,
        (usage = { start: at, end: at, isLiveAtEntry: false, isRead: false, assignedIn: [], neededBy: [] }),
      );
    usage.end = at;
    return usage;
  };
  const read = (local: Local): void => {
    const usage = mention(local, position);
    usage.isRead = true;
    if (usage.assignedIn.at(-1) !== current) usage.neededBy.push(current);
  };
  for (const { statements, exit } of blocks) {
    bounds.push(position);
    for (const { dest, value } of statements) {
      forEachLocal(value, read);
      if (dest) mention(dest, position + 1).assignedIn.push(current);
      position += 2;
    }
    forEachLocal(exit.value, read);
    position += 2;
    for (const target of exit.targets) predecessors[target].push(current);
    current++;
  }
  bounds.push(position);

  // From each block that needs a local, walk backwards as far as the blocks that assign it.
  const assigns = new Array<Usage | undefined>(blocks.length);
  const visited = new Array<Usage | undefined>(blocks.length);
  for (const usage of usages.values()) {
    for (const block of usage.assignedIn) assigns[block] = usage;
    const pending = usage.neededBy;
    for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
      if (visited[block] === usage) continue;
      visited[block] = usage;
      usage.start = Math.min(usage.start, bounds[block]);
      usage.isLiveAtEntry ||= block === 0;
      for (const predecessor of predecessors[block]) {
        usage.end = Math.max(usage.end, bounds[predecessor + 1] - 1);
        if (assigns[predecessor] !== usage) pending.push(predecessor);
      }
    }
  }
  return usages;
}

/** Parameters have the slots that the JVM gives them. Each other local takes the first that is free. */
export function assignSlots(parameters: readonly Local[], lifetimes: ReadonlyMap<Local, Lifetime>): Map<Local, number> {
  const slots = new Map<Local, number>();
  /** The last position at which each slot is in use. */
  const busyUntil: number[] = [];
  const occupy = (local: Local, slot: number): void => {
    slots.set(local, slot);
    busyUntil[slot] = busyUntil[slot + widthOf(local.type) - 1] = lifetimes.get(local)?.end ?? 0;
  };
  for (const parameter of parameters) occupy(parameter, busyUntil.length);
  for (const [local, { start, isRead }] of [...lifetimes].sort(([, a], [, b]) => a.start - b.start)) {
    if (slots.has(local) || (!isRead && local.name === undefined)) continue;
    const isBusy = (slot: number): boolean => slot < busyUntil.length && busyUntil[slot] >= start;
    let slot = 0;
    while (isBusy(slot) || isBusy(slot + widthOf(local.type) - 1)) slot++;
    occupy(local, slot);
  }
  return slots;
}
