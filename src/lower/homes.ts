// Finds which variables with a home can be live where, so that nothing tries to end one that can't be.

import { solveForward } from '../analysis/solver.js';
import { Graph } from '../mir/graph.js';
import type { BasicBlock, Body, Instruction, Register } from './program.js';

/** The work, and the code at each return, grow with their number. */
const MOST_HOMES = 256;

/** Drops each `end-variable` of a home that is surely null, and gives each `return` one for each that may not be. */
export function endOnlyLiveVariables(body: Body): Body {
  const { blocks, homes } = body;
  if (homes.length === 0 || homes.length > MOST_HOMES) return body;
  const bits = new Map(homes.map((home, index) => [home, 1n << BigInt(index)]));
  const bitOf = (home: Register): bigint => bits.get(home) ?? 0n;
  const after = (live: bigint, each: Instruction): bigint =>
    each.op === 'begin-variable'
      ? live | bitOf(each.dest)
      : each.op === 'end-variable'
        ? live & ~bitOf(each.dest)
        : live;
  const graph = new Graph(
    blocks.map(({ terminator }) => terminator.targets),
    0,
  );
  const before = solveForward<bigint>(graph, {
    atEntry: 0n,
    transfer: (block, live) => blocks[block].instructions.reduce(after, live),
    join: (known, arriving) => known | arriving,
  });

  const rewrite = ({ instructions: all, terminator }: BasicBlock, block: number): BasicBlock => {
    let live = before[block];
    const instructions = all.filter((each) => {
      const isNeeded = each.op !== 'end-variable' || (live & bitOf(each.dest)) !== 0n;
      live = after(live, each);
      return isNeeded;
    });
    for (const home of terminator.op === 'return' && live !== 0n ? homes : []) {
      if (live & bitOf(home)) instructions.push({ op: 'end-variable', dest: home, a: home, site: terminator.site });
    }
    return { instructions, terminator };
  };
  return { ...body, homes: [], blocks: blocks.map(rewrite) };
}
