// Helpers for making operands, and for visiting those of any instruction.

import type { Type } from '../mir/types.js';
import type { Address, Constant, Instruction, Operand, Register, Scalar, Terminator } from './program.js';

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

export function isSignedInteger(type: Scalar): boolean {
  return type.startsWith('i');
}

export function constant(type: Scalar, value: bigint | number): Constant {
  return { kind: 'constant', type, value: isFloat(type) ? Number(value) : BigInt(value) };
}

export function destinationOf(instruction: Instruction | Terminator): Register | undefined {
  return 'dest' in instruction ? instruction.dest : undefined;
}

/** The operands that it reads, in the order in which they are written. */
export function inputsOf(instruction: Instruction | Terminator): Operand[] {
  const inputs: Operand[] = [];
  const addAddress = ({ base, index }: Address): unknown => (index ? inputs.push(base, index) : inputs.push(base));
  if ('address' in instruction) addAddress(instruction.address);
  if ('to' in instruction) [instruction.to, instruction.from].forEach(addAddress);
  if ('slot' in instruction && instruction.slot) inputs.push(instruction.slot);
  if ('a' in instruction && instruction.a) inputs.push(instruction.a);
  if ('b' in instruction) inputs.push(instruction.b);
  return 'args' in instruction ? inputs.concat(instruction.args) : inputs;
}

/** A copy with each input replaced. A frame address must be replaced by another. */
export function mapInputs<T extends Instruction | Terminator>(instruction: T, replace: (input: Operand) => Operand): T {
  const replaceIn = ({ base, index, offset }: Address): Address => ({
    base: replace(base),
    index: index && replace(index),
    offset,
  });
  const old: Instruction | Terminator = instruction;
  const copy = { ...instruction };
  if ('address' in old) Object.assign(copy, { address: replaceIn(old.address) });
  if ('to' in old) Object.assign(copy, { to: replaceIn(old.to), from: replaceIn(old.from) });
  if ('slot' in old && old.slot) Object.assign(copy, { slot: replace(old.slot) });
  if ('a' in old && old.a) Object.assign(copy, { a: replace(old.a) });
  if ('b' in old) Object.assign(copy, { b: replace(old.b) });
  if ('args' in old) Object.assign(copy, { args: old.args.map(replace) });
  return copy;
}
