// Finds the pointers that are known to name a live variable of this very body, as they often do after inlining.
//
// An access through one is in bounds and can go straight to the frame. If that is all that is ever done with a
// variable's address, the variable needs no entry in the allocation table either.

import { destinationOf, inputsOf, instructionsOf, SIZE_OF, stepsOf } from '../../lower/operands.js';
import type {
  Address,
  FrameAddress,
  Instruction,
  InstructionOf,
  Operand,
  Register,
  Terminator,
} from '../../lower/program.js';
import { solveForward } from '../../mir/data-flow.js';
import { append } from '../../mir/lists.js';
import { type FlatBody, graphOf, type Piece } from './inline.js';

type Beginning = InstructionOf<'begin-variable'>;

export interface OwnVariables {
  /** For each access that went through a pointer: the variable that it names. A fault must still be worded so. */
  readonly through: ReadonlyMap<Instruction, Beginning>;
  /** The homes of the variables that are left out of the table. */
  readonly unlisted: ReadonlySet<Register>;
}

/** Where a register is known to point. An `address` has no `variable`, and stays valid. */
interface Target {
  readonly at: FrameAddress;
  readonly variable?: Beginning;
}
type Known = ReadonlyMap<Operand, Target>;

export function resolveOwnVariables(body: FlatBody): FlatBody & OwnVariables {
  const { pieces } = body;
  const through = new Map<Instruction, Beginning>();
  if (!pieces.some(({ scope }) => scope.routine.defined.body.frameBytes > 0))
    return { ...body, through, unlisted: new Set() };
  const before = solveForward<Known>(graphOf(pieces), {
    atEntry: new Map(),
    transfer: (piece, known) => pieces[piece].instructions.reduce(learn, new Map(known)),
    join: (known, arriving) => {
      const common = [...known].filter(([register, target]) => isSame(target, arriving.get(register)));
      return common.length === known.size ? known : new Map(common);
    },
  });
  const mostOf = indexBounds(pieces);

  /** `mayCopyInto` says whose table entries needn't hear of a copy, which may make bytes uninitialized again. */
  const rewrite = (mayCopyInto: (home: Register) => boolean): Piece[] =>
    pieces.map((piece, index) => {
      const known = new Map(before[index]);
      const instructions = piece.instructions.map((old) => {
        const instruction = resolve(old, known, mostOf, mayCopyInto);
        const variable = old.op === 'read' && instruction !== old ? known.get(old.address.base)?.variable : undefined;
        if (variable) through.set(instruction, variable);
        learn(known, old);
        return instruction;
      });
      return { ...piece, instructions };
    });
  const hasHomes = true as boolean;
  const unlisted = hasHomes ? findUnlisted(rewrite(() => true)) : new Set<Register>();
  return { ...body, pieces: rewrite((home) => unlisted.has(home)), through, unlisted };
}

function isSame(a: Target, b: Target | undefined): boolean {
  return a.at.slot === b?.at.slot && a.at.offset === b.at.offset && a.variable === b.variable;
}

/** The operand that an instruction's result is at a constant distance from. */
function sourceOf(instruction: Instruction | Terminator): [Operand, number] | undefined {
  if (instruction.op === 'move') return [instruction.a, 0];
  if (instruction.op !== 'locate' || instruction.address.index) return undefined;
  return [instruction.address.base, instruction.address.offset];
}

function learn(known: Map<Operand, Target>, instruction: Instruction): Map<Operand, Target> {
  const dest = destinationOf(instruction);
  if (dest === undefined) return known;
  const [source, distance = 0] = sourceOf(instruction) ?? [];
  const from = source?.kind === 'frame' ? { at: source } : source && known.get(source);
  known.delete(dest);
  if (from) known.set(dest, { ...from, at: { ...from.at, offset: from.at.offset + distance } });
  if (instruction.op === 'begin-variable' && instruction.slot)
    known.set(dest, { at: instruction.slot, variable: instruction });
  if (instruction.op === 'end-variable') {
    for (const [register, { variable }] of known) if (variable?.dest === dest) known.delete(register);
  }
  return known;
}

/** The most that each index into an array can be, in bytes. Each has one assignment, which comes before its uses. */
function indexBounds(pieces: readonly Piece[]): (index: Operand) => number {
  const definitions = new Map<Operand | undefined, Instruction>();
  for (const { instructions } of pieces) for (const each of instructions) definitions.set(destinationOf(each), each);
  const mostOf = (index: Operand): number => {
    const definition = definitions.get(index);
    if (definition?.op === 'element') return (definition.length - 1) * definition.stride;
    if (definition?.op === 'move') return mostOf(definition.a);
    return definition?.op === 'binary' ? mostOf(definition.a) + mostOf(definition.b) : Infinity;
  };
  return mostOf;
}

function resolve(
  instruction: Instruction,
  known: Known,
  mostOf: (index: Operand) => number,
  mayCopyInto: (home: Register) => boolean,
): Instruction {
  const direct = (address: Address, size: number, isCopiedInto = false): Address => {
    const target = known.get(address.base);
    if (target?.variable?.slot) {
      const { slot, size: room, dest: home } = target.variable;
      const end = target.at.offset - slot.offset + address.offset + (address.index ? mostOf(address.index) : 0) + size;
      if (end > room || (isCopiedInto && !mayCopyInto(home))) return address;
    }
    return target ? { ...address, base: target.at } : address;
  };
  if (instruction.op === 'copy') {
    return {
      ...instruction,
      to: direct(instruction.to, instruction.size, true),
      from: direct(instruction.from, instruction.size),
    };
  }
  if (instruction.op !== 'read' && instruction.op !== 'write') return instruction;
  const address = direct(
    instruction.address,
    SIZE_OF[(instruction.op === 'read' ? instruction.dest : instruction.a).type],
  );
  return address === instruction.address ? instruction : { ...instruction, address };
}

const IN_PLACE = new Set(['read', 'write', 'copy', 'clear', 'begin-variable']);

/**
 * The registers and frame addresses whose value matters: those that anything but a plain move or offset reads, and
 * those that such ones are computed from. The base of an access that is in the frame doesn't count.
 */
export function findNeeded(pieces: readonly Piece[]): Set<Operand> {
  const needed = new Set<Operand>();
  const sources = new Map<Operand | undefined, Operand[]>();
  for (const instruction of stepsOf(pieces)) {
    const source = sourceOf(instruction)?.[0];
    const dest = destinationOf(instruction);
    const isInPlace = IN_PLACE.has(instruction.op);
    if (source) append(sources, dest, source);
    else if (instruction.op !== 'end-variable') {
      for (const input of inputsOf(instruction)) if (!isInPlace || input.kind !== 'frame') needed.add(input);
    }
  }
  for (const operand of needed) for (const source of sources.get(operand) ?? []) needed.add(source);
  return needed;
}

function findUnlisted(pieces: readonly Piece[]): Set<Register> {
  const needed = findNeeded(pieces);
  const beginnings = instructionsOf(pieces).filter((each) => each.op === 'begin-variable');
  for (const { dest, slot } of beginnings) if (slot === undefined) needed.add(dest);
  return new Set(beginnings.map(({ dest }) => dest).filter((home) => !needed.has(home)));
}
