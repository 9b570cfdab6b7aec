// Turns the machine's state at the end of a run into a fault or a list of leaks.

import { type Fault, type FaultNote, type Leak, locationOf } from '../host/outcome.js';
import type { Machine } from './machine.js';
import { SIZE } from './memory/allocations.js';
import type { Trap, TrapNote } from './trap.js';

/** A stack of more than twice this many calls keeps only this many at each end. */
export const STACK_ENDS = 50;

export function faultOf({ code, message, notes }: Trap, machine: Machine): Fault {
  const { sites } = machine.program;
  const calls = Array.from(machine.activations(), ({ site }) => site);
  const kept = calls.length > 2 * STACK_ENDS ? [...calls.slice(0, STACK_ENDS), ...calls.slice(-STACK_ENDS)] : calls;
  const stack = kept.map((site) => locationOf(sites[site]));
  const noteOf = ({ event, site: id }: TrapNote): FaultNote => {
    const site = sites[id];
    // The site of any use of a variable knows where that is declared.
    const at = (event === 'declared' ? site.declaration : undefined) ?? site;
    return { event, ...locationOf({ ...at, function: site.function, block: undefined }) };
  };
  return { code, message, ...locationOf(sites[machine.site]), stack, depth: calls.length, notes: notes.map(noteOf) };
}

/** Largest first. */
export function leaksOf({ memory, program, arena }: Machine): Leak[] {
  const bySite = new Map<number, { blocks: number; bytes: number }>();
  memory.allocations.forEach((entry) => {
    if (!memory.isHeapBlock(entry)) return;
    const site = memory.allocations.siteOf(entry);
    const total = bySite.get(site) ?? { blocks: 0, bytes: 0 };
    total.blocks++;
    total.bytes += arena.table[entry + SIZE];
    bySite.set(site, total);
  });
  return [...bySite]
    .sort(([siteA, a], [siteB, b]) => b.bytes - a.bytes || siteA - siteB)
    .map(([site, total]) => ({ ...locationOf(program.sites[site]), ...total }));
}
