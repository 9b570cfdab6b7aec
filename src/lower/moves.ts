// Removes the moves that `load` and `store` leave behind, which are most of what jcc writes.

import { destinationOf, inputsOf, mapInputs } from './operands.js';
import type { BasicBlock, Body, Instruction, Operand, Register, Terminator } from './program.js';

/** How often each register is read and assigned, by its id. */
export function countUses({ registers, parameters, blocks }: Body): { reads: Int32Array; writes: Int32Array } {
  const reads = new Int32Array(registers.length);
  const writes = new Int32Array(registers.length);
  const count = (instruction: Instruction | Terminator): void => {
    for (const input of inputsOf(instruction)) if (input.kind === 'register') reads[input.id]++;
    const dest = destinationOf(instruction);
    if (dest) writes[dest.id]++;
  };
  for (const { id } of parameters) writes[id]++;
  for (const { instructions, terminator } of blocks) {
    instructions.forEach(count);
    count(terminator);
  }
  return { reads, writes };
}

export function removeMoves(body: Body): Body {
  const { reads, writes } = countUses(body);
  // A return reads every home without naming it.
  for (const { id } of body.homes) reads[id]++;
  const isTemporary = ({ id, variable }: Register): boolean => writes[id] === 1 && variable === undefined;
  /** Goes up at each assignment, so that a copy can tell whether its source has changed since. */
  const versions = new Int32Array(body.registers.length);

  const simplify = (block: BasicBlock): BasicBlock => {
    const copies = new Map<Operand, { source: Register; version: number }>();
    const original = (input: Operand): Operand => {
      const copy = copies.get(input);
      if (copy === undefined || input.kind !== 'register' || versions[copy.source.id] !== copy.version) return input;
      reads[input.id]--;
      reads[copy.source.id]++;
      return copy.source;
    };
    const forwarded = block.instructions.map((old) => {
      const instruction = old.op === 'end-variable' ? old : mapInputs(old, original);
      const dest = destinationOf(instruction);
      if (dest) versions[dest.id]++;
      if (instruction.op === 'move' && instruction.a.kind === 'register' && isTemporary(instruction.dest)) {
        copies.set(instruction.dest, { source: instruction.a, version: versions[instruction.a.id] });
      }
      return instruction;
    });
    const terminator = mapInputs(block.terminator, original);

    const instructions: Instruction[] = [];
    for (const instruction of forwarded) {
      if (instruction.op !== 'move') {
        instructions.push(instruction);
      } else if (reads[instruction.dest.id] > 0 || !isTemporary(instruction.dest)) {
        const { a, dest } = instruction;
        const last = instructions.at(-1);
        // `t = ...; x = t` becomes `x = ...` when nothing else wants t.
        const canRetarget = last && 'dest' in last && last.dest === a && reads[a.id] === 1 && isTemporary(a);
        if (canRetarget) instructions[instructions.length - 1] = { ...last, dest };
        else instructions.push(instruction);
      }
    }
    return { instructions, terminator };
  };
  return { ...body, blocks: body.blocks.map(simplify) };
}
