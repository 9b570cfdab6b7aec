// Turns the machine's state at the end of a run into a fault or a list of leaks.

import { type Fault, type FaultNote, type Leak, type Location, locationOf } from '../host/outcome.js';
import { append } from '../mir/lists.js';
import { callsOf, type Life, shortened, type Stack } from './history.js';
import type { Machine } from './machine.js';
import { BASE, HANDLE, SIZE } from './memory/allocations.js';
import { findLeakedBlocks } from './memory/leaks.js';
import type { Trap, TrapNote } from './trap.js';

/** Watching a block costs far more than making it. A site that leaks more than this is given its first block's stack. */
const MOST_WATCHED = 65_536;

/** Without `life`, only a variable of a call in progress has more in its stack than its own place. */
export function faultOf(trap: Trap, machine: Machine, life?: Life): Fault {
  const { sites } = machine.program;
  const calls = callsOf(machine);
  const locations = (stack: Stack): Location[] => stack.map((site) => locationOf(sites[site]));
  const noteOf = ({ event, site: id }: TrapNote): FaultNote => {
    const site = sites[id];
    // The site of any use of a variable knows where that is declared.
    const at = (event === 'declared' ? site.declaration : undefined) ?? site;
    const place = locationOf({ ...at, function: site.function, block: undefined });
    const watched = event === 'freed' || event === 'ended' ? life?.endedIn : life?.madeIn;
    const stack = declaringCalls(trap, machine) ?? watched ?? [];
    return { event, ...place, stack: [place, ...locations(stack.slice(1))] };
  };
  const { code, message, notes } = trap;
  const stack = locations(shortened(calls));
  return { code, message, ...locationOf(sites[machine.site]), stack, depth: calls.length, notes: notes.map(noteOf) };
}

/** If the fault is about a variable in a frame: the calls from that frame outwards. */
function declaringCalls({ handle }: Trap, machine: Machine): Stack | undefined {
  if (handle === undefined) return shortened(callsOf(machine));
  const { memory, arena } = machine;
  const entry = handle < 0 ? memory.allocations.find(handle) : -1;
  if (entry < 0 || arena.table[entry + BASE] >= memory.heap.start) return undefined;
  const outer = [...machine.activations()].filter(({ frame }) => frame <= arena.table[entry + BASE]);
  return shortened(outer.map(({ site }) => site));
}

/** Whether repeating the run would tell more about the fault. */
export function hasHistory(trap: Trap, machine: Machine): boolean {
  if (trap.handle === undefined || declaringCalls(trap, machine)) return false;
  const { state, notes } = machine.memory.diagnosis.targetOf(trap.handle);
  return state === 'freed' || state === 'ended' || trap.handle < 0 || notes.at(0)?.event === 'allocated';
}

/** The leaked blocks, which can be reported once the machine's memory is gone. */
export class Leaks {
  /** In the order of their making: the handles whose stacks are wanted. */
  readonly watched: number[] = [];
  private readonly bySite = new Map<number, { handle: number; bytes: number }[]>();

  constructor(private readonly machine: Machine) {
    const { memory, program, arena } = machine;
    const entries = findLeakedBlocks(memory, program);
    for (const entry of entries) {
      const block = { handle: arena.table[entry + HANDLE], bytes: arena.table[entry + SIZE] };
      append(this.bySite, memory.allocations.siteOf(entry), block);
    }
    for (const entry of entries) {
      const handle = arena.table[entry + HANDLE];
      const blocks = this.bySite.get(memory.allocations.siteOf(entry)) ?? [];
      if (blocks.length <= MOST_WATCHED || blocks[0].handle === handle) this.watched.push(handle);
    }
  }

  /** One for each stack, largest first. `stacks` is by handle. */
  report(stacks: ReadonlyMap<number, Stack> = new Map()): Leak[] {
    const { sites } = this.machine.program;
    const totals = new Map<Stack, { blocks: number; bytes: number }>();
    for (const [site, blocks] of [...this.bySite].sort(([a], [b]) => a - b)) {
      const first = stacks.get(blocks[0].handle) ?? [site];
      for (const { handle, bytes } of blocks) {
        const stack = stacks.get(handle) ?? first;
        const total = totals.get(stack) ?? { blocks: 0, bytes: 0 };
        total.blocks++;
        total.bytes += bytes;
        totals.set(stack, total);
      }
    }
    return [...totals]
      .sort(([, a], [, b]) => b.bytes - a.bytes)
      .map(([stack, total]) => ({
        ...locationOf(sites[stack[0]]),
        ...total,
        stack: stack.map((site) => locationOf(sites[site])),
      }));
  }
}
