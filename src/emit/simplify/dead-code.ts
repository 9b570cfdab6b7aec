// Removes the moves that inlining and taking classes apart leave behind. HotSpot would too, but it judges by size.

import { solveBackward } from '../../analysis/solver.js';
import { destinationOf, inputsOf, mapInputs } from '../../lower/operands.js';
import type { BasicBlock, Body, Instruction, Operand, Register, Terminator } from '../../lower/program.js';
import { Graph } from '../../mir/graph.js';

type Live = ReadonlySet<Operand>;

export function removeDeadCode(body: Body): Body {
  const blocks = body.blocks.map(forwardCopies);
  const graph = new Graph(
    blocks.map(({ terminator }) => terminator.targets),
    0,
  );
  const liveAfter = solveBackward<Live>(graph, {
    // A return ends the variables that the homes point to.
    atExit: new Set(body.homes),
    join: (known, arriving) =>
      [...arriving].every((each) => known.has(each)) ? known : new Set([...known, ...arriving]),
    transfer: (block, after) => sweep(blocks[block], after).live,
  });
  return { ...body, blocks: blocks.map((block, at) => ({ ...block, instructions: sweep(block, liveAfter[at]).kept })) };
}

/** Within a block, uses what a register was copied from in its place. */
function forwardCopies({ instructions, terminator }: BasicBlock): BasicBlock {
  const originals = new Map<Operand, Operand>();
  const copies = new Map<Operand, Register[]>();
  const original = (operand: Operand): Operand => originals.get(operand) ?? operand;
  const forwarded = instructions.map((old) => {
    const instruction = old.op === 'end-variable' ? old : mapInputs(old, original);
    const dest = destinationOf(instruction);
    if (dest === undefined) return instruction;
    originals.delete(dest);
    for (const copy of copies.get(dest) ?? []) if (originals.get(copy) === dest) originals.delete(copy);
    copies.delete(dest);
    if (instruction.op === 'move' && instruction.a.type === dest.type && instruction.a !== dest) {
      originals.set(dest, instruction.a);
      copies.set(instruction.a, [...(copies.get(instruction.a) ?? []), dest]);
    }
    return instruction;
  });
  return { instructions: forwarded, terminator: mapInputs(terminator, original) };
}

/** The instructions that are needed, and the registers that are live before them. */
function sweep({ instructions, terminator }: BasicBlock, after: Live): { kept: Instruction[]; live: Live } {
  const live = new Set(after);
  const use = (step: Instruction | Terminator): void => {
    for (const input of inputsOf(step)) if (input.kind === 'register') live.add(input);
  };
  use(terminator);
  const kept = instructions.toReversed().filter((instruction) => {
    const dest = destinationOf(instruction);
    if (dest && !live.delete(dest) && hasNoEffect(instruction)) return false;
    use(instruction);
    return true;
  });
  return { kept: kept.reverse(), live };
}

function hasNoEffect(instruction: Instruction): boolean {
  if (instruction.op === 'read') return instruction.address.base.type === 'address';
  if (instruction.op === 'binary') return instruction.operator !== 'divide' && instruction.operator !== 'modulo';
  return ['move', 'negate', 'convert', 'compare', 'advance', 'locate'].includes(instruction.op);
}
