// A function's blocks in a form to which new blocks and registers can be added.

import { constant } from '../../lower/operands.js';
import type {
  BasicBlock,
  Body,
  Instruction,
  InstructionOf,
  Operand,
  Register,
  Scalar,
  Terminator,
} from '../../lower/program.js';

/** Its `targets` take the place of the terminator's. */
export interface DraftBlock {
  instructions: Instruction[];
  terminator: Terminator;
  targets: DraftBlock[];
}

export function draftsOf(blocks: readonly BasicBlock[]): DraftBlock[] {
  const drafts = blocks.map(({ instructions, terminator }): DraftBlock => {
    return { instructions: [...instructions], terminator, targets: [] };
  });
  for (const draft of drafts) draft.targets = draft.terminator.targets.map((target) => drafts[target]);
  return drafts;
}

/** Keeps their order, but leaves out those that can't be reached, and joins a block to its only predecessor. */
export function blocksOf(drafts: readonly DraftBlock[]): BasicBlock[] {
  const arrivals = new Map([[drafts[0], 0]]);
  // A map's iterator also visits what is added along the way.
  for (const [{ targets }] of arrivals)
    for (const target of targets) arrivals.set(target, (arrivals.get(target) ?? 0) + 1);
  const numbers = new Map<DraftBlock, number>();
  for (const draft of drafts) {
    if (!arrivals.has(draft)) continue;
    numbers.set(draft, numbers.size);
    while (draft.targets.length === 1 && arrivals.get(draft.targets[0]) === 1) {
      const [next] = draft.targets;
      arrivals.delete(next);
      for (const instruction of next.instructions) draft.instructions.push(instruction);
      draft.terminator = next.terminator;
      draft.targets = next.targets;
    }
  }
  return Array.from(numbers.keys(), ({ instructions, terminator, targets }) => ({
    instructions,
    terminator: { ...terminator, targets: targets.map((target) => numbers.get(target)) } as unknown as Terminator,
  }));
}

export function addRegister(registers: Register[], type: Scalar): Register {
  const register: Register = { kind: 'register', type, id: registers.length };
  registers.push(register);
  return register;
}

/** A block that only branches on a comparison, with both sides taken as the given type. */
export function comparing(
  { comparison, a, b, site }: Pick<InstructionOf<'compare'>, 'comparison' | 'a' | 'b' | 'site'>,
  type: Scalar,
  targets: DraftBlock[],
  registers: Register[],
): DraftBlock {
  const instructions: Instruction[] = [];
  const cast = (side: Operand): Operand => {
    if (side.type === type) return side;
    if (side.kind === 'constant') return constant(type, side.value);
    const dest = addRegister(registers, type);
    instructions.push({ op: 'convert', dest, a: side, site });
    return dest;
  };
  const dest = addRegister(registers, 'bool');
  instructions.push({ op: 'compare', comparison, dest, a: cast(a), b: cast(b), site });
  return { instructions, terminator: { op: 'branch', a: dest, targets: [0, 0], site }, targets };
}

export function sizeOf({ blocks }: Body): number {
  return blocks.reduce((sum, { instructions }) => sum + instructions.length + 1, 0);
}

/** The blocks are in reverse postorder, so these are the ones that an edge leads back to. */
export function loopHeadsOf({ blocks }: Body): Set<number> {
  return new Set(blocks.flatMap(({ terminator }, at) => terminator.targets.filter((target) => target <= at)));
}
