// Takes small classes and arrays apart: a copy becomes a few reads and writes, and members move to registers.
//
// HotSpot can do neither by itself, because to it the frame is just a range of one array that any call may change.

import { constant, inputsOf, isFloat, isInteger, SIZE_OF, stepsOf } from '../../lower/operands.js';
import { partsOf } from '../../lower/parts.js';
import type { Address, Body, Instruction, Register, Scalar, Site, Slot } from '../../lower/program.js';
import { append, flatMap } from '../../mir/lists.js';
import { addRegister } from './draft.js';

/** A longer copy is left to System.arraycopy. */
const MOST_COPIED_PARTS = 8;
const MOST_PROMOTED_PARTS = 400;
/** A larger one counts against the stack even if nothing is left in it, so that it overflows as on the VM. */
const LARGEST_DROPPED_FRAME = 1024;
const UNSIGNED = { 1: 'u8', 2: 'u16', 4: 'u32', 8: 'u64' } as const;

type NewRegister = (type: Scalar) => Register;
type Access = Instruction & { readonly op: 'read' | 'write' };

export function splitAggregates(body: Body, heading: Site): Body {
  const registers = [...body.registers];
  const newRegister: NewRegister = (type) => addRegister(registers, type);
  const unrolled = rewrite(body, (instruction) => unrollCopy(instruction, newRegister));
  const firstMember = registers.length;
  const members = new Map<Slot, Map<number, Register>>();
  for (const [slot, parts] of promotableParts(unrolled))
    members.set(slot, new Map(Array.from(parts, ([offset, type]) => [offset, newRegister(type)])));
  const [first, ...rest] = rewrite(unrolled, (instruction) => [promote(instruction, members)]).blocks;
  // A copy may read a member that was never written, which the JVM's verifier would refuse.
  const zeroing = registers.slice(firstMember).map((dest): Instruction => {
    return { op: 'move', dest, a: constant(dest.type, 0), site: heading };
  });
  const blocks = [{ ...first, instructions: [...zeroing, ...first.instructions] }, ...rest];
  const usesFrame = stepsOf(blocks).some((step) => inputsOf(step).some(({ kind }) => kind === 'frame'));
  return {
    ...body,
    registers,
    blocks,
    frameBytes: usesFrame || body.frameBytes > LARGEST_DROPPED_FRAME ? body.frameBytes : 0,
  };
}

function rewrite(body: Body, replace: (instruction: Instruction) => Instruction[]): Body {
  const blocks = body.blocks.map((block) => ({ ...block, instructions: flatMap(block.instructions, replace) }));
  return { ...body, blocks };
}

/** A type that keeps every bit of the bytes that hold this one, as a `bool` or a `pointer` would not. */
function rawTypeOf(type: Scalar): Scalar {
  return isFloat(type) ? type : UNSIGNED[SIZE_OF[type]];
}

/** All the reads come first, because the ranges may overlap. */
function unrollCopy(instruction: Instruction, newRegister: NewRegister): Instruction[] {
  if (instruction.op !== 'copy') return [instruction];
  const { to, from, type, site } = instruction;
  const parts = partsOf(type);
  if (parts.length === 0 || parts.length > MOST_COPIED_PARTS) return [instruction];
  const held = parts.map((part) => newRegister(rawTypeOf(part.type)));
  const within = (whole: Address, index: number): Address => ({ ...whole, offset: whole.offset + parts[index].offset });
  return [
    ...held.map((dest, index): Instruction => ({ op: 'read', dest, address: within(from, index), site })),
    ...held.map((a, index): Instruction => ({ op: 'write', address: within(to, index), a, site })),
  ];
}

/** Where a read or write is in the frame, if that is known. */
function fixedPlaceOf({ address: { base, index, offset } }: Access): { slot: Slot; offset: number } | undefined {
  return base.kind === 'frame' && !index ? { slot: base.slot, offset: base.offset + offset } : undefined;
}

/**
 * The raw type of each part that can leave the frame, by its slot and offset. A slot qualifies if its address goes
 * nowhere, and any two accesses to it are of the same part or don't overlap. A read may take an integer's low bytes.
 */
function promotableParts(body: Body): Map<Slot, Map<number, Scalar>> {
  const accesses = new Map<Slot, { offset: number; type: Scalar; isWrite: boolean }[]>();
  const refused = new Set<Slot>();
  for (const step of stepsOf(body.blocks)) {
    const value = step.op === 'read' ? step.dest : step.op === 'write' ? step.a : undefined;
    const place = step.op === 'read' || step.op === 'write' ? fixedPlaceOf(step) : undefined;
    for (const input of value && place ? [value] : inputsOf(step)) if (input.kind === 'frame') refused.add(input.slot);
    if (value && place)
      append(accesses, place.slot, { offset: place.offset, type: value.type, isWrite: step.op === 'write' });
  }

  const promoted = new Map<Slot, Map<number, Scalar>>();
  let room = MOST_PROMOTED_PARTS;
  for (const [slot, uses] of accesses) {
    if (refused.has(slot)) continue;
    const parts = new Map<number, Scalar>();
    let end = -Infinity;
    const fit = uses
      .sort((a, b) => a.offset - b.offset || SIZE_OF[b.type] - SIZE_OF[a.type])
      .every(({ offset, type, isWrite }) => {
        const part = parts.get(offset);
        if (part !== undefined) return part === rawTypeOf(type) || (!isWrite && !isFloat(part) && isInteger(type));
        const isApart = offset >= end;
        parts.set(offset, rawTypeOf(type));
        end = offset + SIZE_OF[type];
        return isApart;
      });
    if (!fit || parts.size > room) continue;
    room -= parts.size;
    promoted.set(slot, parts);
  }
  return promoted;
}

function promote(instruction: Instruction, members: ReadonlyMap<Slot, ReadonlyMap<number, Register>>): Instruction {
  if (instruction.op !== 'read' && instruction.op !== 'write') return instruction;
  const place = fixedPlaceOf(instruction);
  const member = place && members.get(place.slot)?.get(place.offset);
  if (!member) return instruction;
  const { site } = instruction;
  const [dest, a] = instruction.op === 'write' ? [member, instruction.a] : [instruction.dest, member];
  if (dest.type === 'bool') return { op: 'compare', comparison: 'not-equal', dest, a, b: constant('u32', 0), site };
  return { op: dest.type === a.type ? 'move' : 'convert', dest, a, site };
}
