// Takes small classes and arrays apart: a copy becomes a few reads and writes, and members move to registers.
//
// HotSpot can do neither by itself, because to it the frame is just a range of one array that any call may change.

import { constant, inputsOf, isFloat, SIZE_OF, stepsOf } from '../lower/operands.js';
import { partsOf } from '../lower/parts.js';
import type { Address, Body, Instruction, Register, Scalar, Site, Slot } from '../lower/program.js';
import { flatMap } from '../mir/lists.js';

/** A longer copy is left to System.arraycopy. */
const MOST_COPIED_PARTS = 8;
const MOST_PROMOTED_PARTS = 64;
/** A larger one counts against the stack even if nothing is left in it, so that it overflows as on the VM. */
const LARGEST_DROPPED_FRAME = 1024;
const UNSIGNED = { 1: 'u8', 2: 'u16', 4: 'u32', 8: 'u64' } as const;

type NewRegister = (type: Scalar) => Register;
type Access = Instruction & { readonly op: 'read' | 'write' };

export function splitAggregates(body: Body, heading: Site): Body {
  if (body.frameBytes === 0 && !body.parameters.some(({ type }) => type === 'address')) return body;
  const registers = [...body.registers];
  const newRegister: NewRegister = (type) => {
    const register: Register = { kind: 'register', type, id: registers.length };
    registers.push(register);
    return register;
  };
  const unrolled = rewrite(body, (instruction) => unrollCopy(instruction, newRegister));
  const members = new Map(Array.from(promotableParts(unrolled), ([offset, type]) => [offset, newRegister(type)]));
  const [first, ...rest] = rewrite(unrolled, (instruction) => [promote(instruction, members)]).blocks;
  // A copy may read a member that was never written, which the JVM's verifier would refuse.
  const zeroing = Array.from(members.values(), (dest): Instruction => {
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
 * The raw type of each part that can leave the frame, by its offset there. A slot qualifies if its address goes
 * nowhere, and any two accesses to it are of the same part or don't overlap.
 */
function promotableParts(body: Body): Map<number, Scalar> {
  const uses = new Map<Slot, Map<number, Scalar>>();
  const refused = new Set<Slot>();
  for (const step of stepsOf(body.blocks)) {
    const value = step.op === 'read' ? step.dest : step.op === 'write' ? step.a : undefined;
    const place = step.op === 'read' || step.op === 'write' ? fixedPlaceOf(step) : undefined;
    for (const input of value && place ? [value] : inputsOf(step)) if (input.kind === 'frame') refused.add(input.slot);
    if (!value || !place) continue;
    const parts = uses.get(place.slot) ?? new Map<number, Scalar>();
    const type = rawTypeOf(value.type);
    if ((parts.get(place.offset) ?? type) !== type) refused.add(place.slot);
    uses.set(place.slot, parts.set(place.offset, type));
  }

  const promoted = new Map<number, Scalar>();
  for (const [slot, parts] of uses) {
    if (refused.has(slot) || promoted.size + parts.size > MOST_PROMOTED_PARTS) continue;
    const sorted = [...parts].sort(([a], [b]) => a - b);
    const areApart = sorted.slice(1).every(([offset], at) => offset >= sorted[at][0] + SIZE_OF[sorted[at][1]]);
    if (areApart) for (const [offset, type] of sorted) promoted.set(offset, type);
  }
  return promoted;
}

function promote(instruction: Instruction, members: ReadonlyMap<number, Register>): Instruction {
  if (instruction.op !== 'read' && instruction.op !== 'write') return instruction;
  const place = fixedPlaceOf(instruction);
  const member = place && members.get(place.offset);
  if (!member) return instruction;
  const { site } = instruction;
  if (instruction.op === 'write') return { op: 'convert', dest: member, a: instruction.a, site };
  const { dest } = instruction;
  return dest.type === 'bool'
    ? { op: 'compare', comparison: 'not-equal', dest, a: member, b: constant('u32', 0), site }
    : { op: 'convert', dest, a: member, site };
}
