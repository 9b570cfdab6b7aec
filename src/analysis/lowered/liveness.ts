// Finds which registers and slots hold a value that may still be read, at the start of each block.

import { destinationOf, inputsOf } from '../../lower/operands.js';
import type { Body, Instruction, Register, Slot, Terminator } from '../../lower/program.js';
import type { Graph } from '../../mir/graph.js';
import { isAggregate } from '../../mir/types.js';
import { solveBackward } from '../solver.js';

/** With more to follow than this, all are taken to be live. */
const MOST_FOLLOWED = 2000;

export type IsLive = (holder: Register | Slot, block: number) => boolean;

/** It follows only the holders that it is given. What a pointer may read from a slot isn't seen. */
export function findLiveness({ blocks, homes }: Body, graph: Graph, holders: readonly (Register | Slot)[]): IsLive {
  if (holders.length > MOST_FOLLOWED || homes.length > 0) return () => true;
  const bits = new Map(holders.map((holder, index) => [holder, 1n << BigInt(index)]));
  const summaries = blocks.map(({ instructions, terminator }) => {
    let [read, assigned] = [0n, 0n];
    for (const step of [...instructions, terminator]) {
      const filled = filledSlot(step);
      for (const input of step.op === 'copy' && filled ? [step.from.base, step.from.index] : inputsOf(step)) {
        const holder = input?.kind === 'frame' ? input.slot : input?.kind === 'register' ? input : undefined;
        const bit = holder && (holder !== filled || step.op === 'copy') ? bits.get(holder) : undefined;
        if (bit !== undefined) read |= bit & ~assigned;
      }
      for (const holder of [filled, destinationOf(step)]) assigned |= (holder && bits.get(holder)) ?? 0n;
    }
    return { read, assigned };
  });
  const transfer = (block: number, after: bigint): bigint =>
    summaries[block].read | (after & ~summaries[block].assigned);
  const after = solveBackward(graph, { atExit: 0n, transfer, join: (known, arriving) => known | arriving });
  return (holder, block) => (transfer(block, after[block]) & (bits.get(holder) ?? 0n)) !== 0n;
}

/** The slot whose whole content the step replaces. */
function filledSlot(step: Instruction | Terminator): Slot | undefined {
  if (step.op === 'clear' || step.op === 'begin-variable') return step.slot?.slot;
  const result = step.op === 'call' && isAggregate(step.callee.type.returns) ? step.args[0] : undefined;
  if (result?.kind === 'frame') return result.slot;
  if (step.op !== 'copy' || step.to.base.kind !== 'frame') return undefined;
  return step.size === step.to.base.slot.type.size && !step.to.index ? step.to.base.slot : undefined;
}
