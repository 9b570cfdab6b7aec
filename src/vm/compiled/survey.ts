// What the compiled tier knows of the whole program: its functions' sizes, slots, callers, effects and proofs.

import { CallEffects } from '../../analysis/lowered/effects.js';
import { findLiveness, type IsLive } from '../../analysis/lowered/liveness.js';
import { NOTHING_PROVED, proveAlone, type Proved } from '../../check/alone.js';
import { inputsOf, stepsOf } from '../../lower/operands.js';
import type {
  BasicBlock,
  DefinedFunction,
  Instruction,
  InstructionOf,
  Operand,
  Program,
  Slot,
} from '../../lower/program.js';
import { append } from '../../mir/lists.js';
import type { Routine } from '../routine.js';

/** A proof takes about as long as the rest of a compilation, which only a nest of loops is likely to repay. */
const [PROVED_FROM_DEPTH, LARGEST_PROVED, MOST_PROVING] = [2, 300, 3000];

export interface FunctionFacts {
  /** Its slots, by their ids. */
  readonly slots: readonly Slot[];
  /** Where each variable that pointers can reach begins. */
  readonly beginnings: readonly { readonly block: number; readonly instruction: InstructionOf<'begin-variable'> }[];
  /** The slots that are indexed, and so stay in memory. */
  readonly indexed: ReadonlySet<Slot>;
  /** Such a variable moves the stack's limit while the function runs, so one check at its entry wouldn't be enough. */
  readonly hasLargeVariable: boolean;
  /** The registers that are given the address of one of its variables, or of a part of one. */
  readonly localPointers: ReadonlySet<Operand>;
  /** Whether some instruction compiles to far more code than most do. */
  readonly isBulky: boolean;
  readonly callsItself: boolean;
  isLive: IsLive | undefined;
  proved: Proved | undefined;
}

/** In instructions. */
export function sizeOf(blocks: readonly BasicBlock[], homes: number): number {
  let size = 0;
  for (const { instructions, terminator } of blocks) {
    size += instructions.length + (terminator.op === 'return' ? 1 + homes : 1);
  }
  return size;
}

/** The most instructions that can run without a jump backwards, within the region if there is one. */
export function longestPath(blocks: readonly BasicBlock[], region?: ReadonlySet<number>): number {
  const from = new Int32Array(blocks.length);
  let longest = 0;
  // The blocks are in reverse postorder, so the target of a jump backwards still counts as 0.
  for (let block = blocks.length - 1; block >= 0; block--) {
    if (region?.has(block) === false) continue;
    const { instructions, terminator } = blocks[block];
    from[block] = Math.max(instructions.length, 1) + Math.max(0, ...terminator.targets.map((target) => from[target]));
    longest = Math.max(longest, from[block]);
  }
  return longest;
}

export class Survey {
  readonly effects: CallEffects;
  /** By function id: how many calls name it. */
  readonly callSites: Int32Array;
  private bySignature: Map<number, DefinedFunction[]> | undefined;
  private readonly facts: (FunctionFacts | undefined)[];

  constructor(
    private readonly program: Program,
    /** By function id. */
    readonly sizes: readonly number[],
  ) {
    this.effects = new CallEffects(program);
    this.callSites = new Int32Array(program.statics.length);
    this.facts = sizes.map(() => undefined);
    for (const { body } of program.functions) {
      for (const { instructions } of body.blocks)
        for (const each of instructions) if (each.op === 'call') this.callSites[each.callee.id]++;
    }
  }

  /** The functions with this signature whose address is taken. */
  pointedTo(signature: number): readonly DefinedFunction[] {
    return (this.bySignature ??= findPointedTo(this.program)).get(signature) ?? [];
  }

  factsOf(defined: DefinedFunction): FunctionFacts {
    return (this.facts[defined.id] ??= examine(defined));
  }

  /** The checks that `check` shows to pass. It is asked only where an inner loop reads an array of the frame. */
  provedIn({ defined, loops }: Routine): Proved {
    const readsArray = ({ instructions }: BasicBlock, block: number): boolean =>
      (loops?.nest.loopOf[block].depth ?? 0) >= PROVED_FROM_DEPTH &&
      instructions.some((each) => each.op === 'read' && each.address.base.kind === 'frame' && each.address.index);
    const facts = this.factsOf(defined);
    // A large variable has a handle, by which a forged pointer could change it behind the proof's back.
    const isAsked = (): boolean =>
      this.sizes[defined.id] <= LARGEST_PROVED && !facts.hasLargeVariable && defined.body.blocks.some(readsArray);
    return (facts.proved ??= isAsked() ? proveAlone(defined, MOST_PROVING) : NOTHING_PROVED);
  }

  /** Of the routine's long-lived registers and its slots. It must have a loop. */
  livenessIn({ defined, isLongLived, loops }: Routine): IsLive {
    const facts = this.factsOf(defined);
    if (loops === undefined) throw new Error(`${defined.name} has no loop`);
    const registers = defined.body.registers.filter(({ id }) => isLongLived[id]);
    return (facts.isLive ??= findLiveness(defined.body, loops.graph, [...registers, ...facts.slots.filter(Boolean)]));
  }
}

function findPointedTo({ functions }: Program): Map<number, DefinedFunction[]> {
  const found = new Set<DefinedFunction>();
  for (const { body } of functions) {
    for (const step of stepsOf(body.blocks)) {
      for (const input of inputsOf(step))
        if (input.kind === 'static' && input.target.kind === 'defined') found.add(input.target);
    }
  }
  const bySignature = new Map<number, DefinedFunction[]>();
  for (const callee of found) append(bySignature, callee.signature, callee);
  return bySignature;
}

function examine(defined: DefinedFunction): FunctionFacts {
  const slots: Slot[] = [];
  const beginnings: FunctionFacts['beginnings'][number][] = [];
  const indexed = new Set<Slot>();
  const localPointers = new Set<Operand>();
  let [isBulky, callsItself] = [false, false];
  defined.body.blocks.forEach(({ instructions }, block) => {
    for (const instruction of instructions) {
      isBulky ||= compilesToMuch(instruction);
      callsItself ||= instruction.op === 'call' && instruction.callee === defined;
      if (instruction.op === 'begin-variable') beginnings.push({ block, instruction });
      const inputs = inputsOf(instruction);
      const isDerived = (instruction.op === 'locate' || instruction.op === 'move') && localPointers.has(inputs[0]);
      if (isDerived || instruction.op === 'begin-variable') localPointers.add(instruction.dest);
      for (const input of inputs) if (input.kind === 'frame') slots[input.slot.id] = input.slot;
      const addresses =
        instruction.op === 'copy'
          ? [instruction.to, instruction.from]
          : 'address' in instruction
            ? [instruction.address]
            : [];
      for (const { base, index } of addresses) if (index && base.kind === 'frame') indexed.add(base.slot);
    }
  });
  const hasLargeVariable = beginnings.some(({ instruction }) => instruction.slot === undefined);
  return {
    slots,
    beginnings,
    indexed,
    hasLargeVariable,
    localPointers,
    isBulky,
    callsItself,
    isLive: undefined,
    proved: undefined,
  };
}

/** A class's copy through a pointer moves each part and its shadow. The library's work on memory has two paths. */
function compilesToMuch(instruction: Instruction): boolean {
  const isPointer = (operand: Operand | undefined): boolean => operand?.type === 'pointer';
  if (instruction.op === 'copy')
    return instruction.size > 8 && [instruction.to.base, instruction.from.base].some(isPointer);
  if (instruction.op !== 'call' || instruction.callee.kind !== 'library') return false;
  return isPointer(instruction.dest) || instruction.args.some(isPointer);
}
