// Copies into its callers each short function that takes or returns a class by value, and that can't fault.
//
// HotSpot inlines such a call too, but still passes the class through memory. Here the addresses become plain places
// in the caller's frame, which aggregates.ts can then move to registers. No fault ever lists the missing call.

import { destinationOf, instructionsOf, mapInputs } from '../lower/operands.js';
import type { Body, Callee, Instruction, InstructionOf, Operand, Register } from '../lower/program.js';

const LONGEST_INLINED = 48;
/** In instructions, for each caller. */
const MOST_GROWTH = 200;

/** The body is one that aggregates.ts has already taken apart. */
export function canBeInlined({ parameters, blocks, frameBytes }: Body): boolean {
  const isStraight = blocks.every(({ terminator }, at) => terminator.targets.every((target) => target === at + 1));
  if (!isStraight || frameBytes > 0 || !parameters.some(({ type }) => type === 'address')) return false;
  const instructions = instructionsOf(blocks);
  return instructions.length <= LONGEST_INLINED && instructions.every(neverFaults);
}

function neverFaults(instruction: Instruction): boolean {
  if (instruction.op === 'read' || instruction.op === 'write') return instruction.address.base.type === 'address';
  if (instruction.op === 'binary') return instruction.operator !== 'divide' && instruction.operator !== 'modulo';
  return ['move', 'negate', 'convert', 'compare'].includes(instruction.op);
}

export function inlineCalls(body: Body, inlinable: ReadonlyMap<Callee, Body>): Body {
  const registers = [...body.registers];
  let room = MOST_GROWTH;
  const expand = (instruction: Instruction): Instruction[] => {
    const callee = instruction.op === 'call' ? inlinable.get(instruction.callee) : undefined;
    if (instruction.op !== 'call' || !callee || room <= 0) return [instruction];
    const copied = inPlaceOf(instruction, callee, registers);
    room -= 1 + copied.length;
    return copied;
  };
  const blocks = body.blocks.map((block) => ({ ...block, instructions: block.instructions.flatMap(expand) }));
  return { ...body, registers, blocks };
}

/** Adds what it needs to the caller's registers. Every instruction has the site of the call. */
function inPlaceOf({ dest, args, site }: InstructionOf<'call'>, callee: Body, registers: Register[]): Instruction[] {
  const own = callee.registers.map(({ type }, at): Register => ({ kind: 'register', type, id: registers.length + at }));
  for (const register of own) registers.push(register);
  const operands: Operand[] = [...own];
  const rename = (operand: Operand): Operand => (operand.kind === 'register' ? operands[operand.id] : operand);

  const copied: Instruction[] = [];
  callee.parameters.forEach(({ id }, at) => {
    // A function never assigns to a parameter that is an address.
    if (args[at].kind === 'frame') operands[id] = args[at];
    else copied.push({ op: 'move', dest: own[id], a: args[at], site });
  });
  const { terminator } = callee.blocks[callee.blocks.length - 1];
  for (const instruction of instructionsOf(callee.blocks)) {
    const assigned = destinationOf(instruction);
    copied.push({ ...mapInputs(instruction, rename), ...(assigned && { dest: own[assigned.id] }), site });
  }
  if (dest && terminator.op === 'return' && terminator.a)
    copied.push({ op: 'move', dest, a: rename(terminator.a), site });
  return copied;
}
