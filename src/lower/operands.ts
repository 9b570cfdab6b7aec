// Helpers for making operands, and for visiting those of any instruction.

import { flatMap } from '../mir/lists.js';
import type { Type } from '../mir/types.js';
import type { Address, BasicBlock, Constant, Instruction, Operand, Register, Scalar, Terminator } from './program.js';

/** How a value of the type is held in a register, or passed to a function. */
export function scalarOf(type: Type): Scalar {
  switch (type.kind) {
    case 'integer':
    case 'float':
      return type.name;
    case 'bool':
      return 'bool';
    case 'enum':
      return 'u32';
    case 'pointer':
    case 'reference':
    case 'function':
      return 'pointer';
    case 'class':
    case 'array':
    case 'anonymous':
    case 'void':
      return 'address';
  }
}

// prettier-ignore
export const SIZE_OF: Readonly<Record<Scalar, 1 | 2 | 4 | 8>> = {
  i8: 1, i16: 2, i32: 4, i64: 8, u8: 1, u16: 2, u32: 4, u64: 8, f32: 4, f64: 8, bool: 4, pointer: 8, address: 4,
};

export function isFloat(type: Scalar): type is 'f32' | 'f64' {
  return type === 'f32' || type === 'f64';
}

export function isInteger(type: Scalar): boolean {
  return /^[iu]/.test(type);
}

export function isSignedInteger(type: Scalar): boolean {
  return type.startsWith('i');
}

/** A C cast of any integer to the type. */
export function castInteger(value: bigint, type: Scalar): bigint {
  const bits = 8 * SIZE_OF[type];
  return isSignedInteger(type) ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value);
}

export function constant(type: Scalar, value: bigint | number): Constant {
  return { kind: 'constant', type, value: isFloat(type) ? Number(value) : BigInt(value) };
}

export function instructionsOf(blocks: readonly BasicBlock[]): Instruction[] {
  return flatMap(blocks, ({ instructions }) => instructions);
}

/** The instructions and the terminators, in order. */
export function stepsOf(blocks: readonly BasicBlock[]): (Instruction | Terminator)[] {
  const steps: (Instruction | Terminator)[] = [];
  for (const { instructions, terminator } of blocks) {
    for (const instruction of instructions) steps.push(instruction);
    steps.push(terminator);
  }
  return steps;
}

export function destinationOf(instruction: Instruction | Terminator): Register | undefined {
  // Reading a property that may be missing is much faster than asking with `in` first.
  return (instruction as { readonly dest?: Register }).dest;
}

/** The operands that it reads, in the order in which they are written. */
export function inputsOf(instruction: Instruction | Terminator): readonly Operand[] {
  switch (instruction.op) {
    case 'move':
    case 'negate':
    case 'convert':
    case 'element':
    case 'require-set':
    case 'end-variable':
    case 'branch':
    case 'return':
      return instruction.a ? [instruction.a] : [];
    case 'binary':
    case 'compare':
    case 'advance':
      return [instruction.a, instruction.b];
    case 'locate':
    case 'read':
      return operandsOf(instruction.address);
    case 'write':
      return [...operandsOf(instruction.address), instruction.a];
    case 'copy':
      return [...operandsOf(instruction.to), ...operandsOf(instruction.from)];
    case 'clear':
    case 'begin-variable':
      return instruction.slot ? [instruction.slot] : [];
    case 'call':
      return instruction.args;
    case 'call-pointer':
      return [instruction.a, ...instruction.args];
    case 'count-steps':
    case 'probe':
    case 'jump':
      return [];
  }
}

function operandsOf({ base, index }: Address): Operand[] {
  return index ? [base, index] : [base];
}

/** A copy with each input replaced. A frame address must be replaced by another. */
export function mapInputs<T extends Instruction | Terminator>(instruction: T, replace: (input: Operand) => Operand): T {
  const copy = { ...instruction };
  const fields: InputFields = copy;
  if (fields.address) fields.address = mapAddress(fields.address, replace);
  if (fields.to) fields.to = mapAddress(fields.to, replace);
  if (fields.from) fields.from = mapAddress(fields.from, replace);
  if (fields.slot) fields.slot = replace(fields.slot);
  if (fields.a) fields.a = replace(fields.a);
  if (fields.b) fields.b = replace(fields.b);
  if (fields.args) fields.args = fields.args.map(replace);
  return copy;
}

type InputFields = { op: string; args?: readonly Operand[] } & Partial<Record<'slot' | 'a' | 'b', Operand>> &
  Partial<Record<'address' | 'to' | 'from', Address>>;

function mapAddress({ base, index, offset }: Address, replace: (input: Operand) => Operand): Address {
  return { base: replace(base), index: index && replace(index), offset };
}
