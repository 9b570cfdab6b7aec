// Finds the heap blocks that no chain of pointers from a global reaches.
//
// Memory has no types, so any initialized bytes that hold a live block's handle count as a pointer to it.

import type { Program } from '../../lower/program.js';
import { BASE, HANDLE, READY, SIZE } from './allocations.js';
import { handleOfStatic, serialOf } from './handles.js';
import type { Memory } from './memory.js';

/** The leaked blocks' entries, oldest first. */
export function findLeakedBlocks(memory: Memory, { statics }: Program): number[] {
  const { allocations } = memory;
  const { table } = memory.arena;
  // The statics, with `argv` last, are numbered from 0 and never end.
  if (allocations.count === serialOf(memory.statics.argvHandle) + 1) return [];
  const blocks: number[] = [];
  allocations.forEach((entry) => memory.isHeapBlock(entry) && blocks.push(entry));
  if (blocks.length === 0) return [];

  const reached = statics.flatMap(({ kind, id }) => (kind === 'global' ? allocations.find(handleOfStatic(id)) : []));
  const all = reached.length + blocks.length;
  const isReached = new Uint8Array(allocations.slots);
  const reach = (entry: number): void => {
    if (!isReached[entry >> 2]) reached.push(entry);
    isReached[entry >> 2] = 1;
  };
  // Pointers are seldom misaligned, so the slow search is made only for blocks that the quick one has missed.
  for (const step of [8, 1]) {
    for (let next = 0; next < reached.length && reached.length < all; next++)
      forEachPointee(memory, reached[next], step, reach);
  }
  return blocks
    .filter((entry) => !isReached[entry >> 2])
    .sort((a, b) => serialOf(table[a + HANDLE]) - serialOf(table[b + HANDLE]));
}

function forEachPointee(memory: Memory, owner: number, step: number, visit: (entry: number) => void): void {
  const { table, data } = memory.arena;
  const [base, size, ready] = [table[owner + BASE], table[owner + SIZE], table[owner + READY]];
  for (let offset = 4; offset + 4 <= size; offset += step) {
    const handle = data.getInt32(base + offset, true);
    const entry = handle > 0 ? memory.allocations.find(handle) : -1;
    if (entry < 0 || !memory.isHeapBlock(entry)) continue;
    if (offset + 4 <= ready || memory.isInitialized(base + offset, 4)) visit(entry);
  }
}
