// Finds the pointers that can only point to one place in the frame, and names that place where they are used.

import { countUses } from '../../lower/moves.js';
import { destinationOf, instructionsOf, mapInputs } from '../../lower/operands.js';
import type { Body, FrameAddress, Instruction, Operand } from '../../lower/program.js';
import { flatMap } from '../../mir/lists.js';

/** Nothing checks a pointer here, so a variable in the frame needs no beginning or end. Only large ones keep a home. */
export function withoutSmallHomes(body: Body): Body {
  const small = new Set<Operand | undefined>(body.homes);
  for (const each of instructionsOf(body.blocks))
    if (each.op === 'begin-variable' && !each.slot) small.delete(each.dest);
  if (small.size === 0) return body;
  const replace = (instruction: Instruction): Instruction[] => {
    if (!small.has(destinationOf(instruction))) return [instruction];
    if (instruction.op !== 'begin-variable' || !instruction.slot) return [];
    return [{ op: 'move', dest: instruction.dest, a: instruction.slot, site: instruction.site }];
  };
  const blocks = body.blocks.map((block) => ({ ...block, instructions: flatMap(block.instructions, replace) }));
  return { ...body, homes: body.homes.filter((home) => !small.has(home)), blocks };
}

export function resolveAddresses(body: Body): Body {
  const { writes } = countUses(body);
  const places = new Map<Operand, FrameAddress>();
  const resolve = (operand: Operand): Operand => places.get(operand) ?? operand;
  const rewrite = (old: Instruction): Instruction => {
    const resolved = mapInputs(old, resolve);
    // A pointer that is stored keeps its type, which says how many bytes it takes.
    const instruction = old.op === 'write' ? { ...resolved, a: old.a } : resolved;
    const dest = destinationOf(instruction);
    const place = placeMadeBy(instruction);
    // The blocks are in reverse postorder, so a register's only assignment comes before its uses.
    if (dest && place && writes[dest.id] === 1) places.set(dest, place);
    return instruction;
  };
  return { ...body, blocks: body.blocks.map((block) => ({ ...block, instructions: block.instructions.map(rewrite) })) };
}

function placeMadeBy(instruction: Instruction): FrameAddress | undefined {
  if (instruction.op === 'move') return instruction.a.kind === 'frame' ? instruction.a : undefined;
  if (instruction.op !== 'locate') return undefined;
  const { base, index, offset } = instruction.address;
  return base.kind === 'frame' && !index ? { ...base, offset: base.offset + offset } : undefined;
}
