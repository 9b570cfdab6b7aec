// Decides where compiled code looks a pointer's allocation up in the table.
//
// A pointer's view is what the table says of it, kept in locals. A pointer computed from another works its view
// out from that one's. A view holds until something may free an allocation or make bytes uninitialized again, so a loop
// that does neither looks its pointers up once, before it starts.

import { LIBRARY } from '../../lower/library.js';
import { destinationOf, instructionsOf } from '../../lower/operands.js';
import type { Address, Callee, Instruction, Operand, Program, Register } from '../../lower/program.js';
import { solveForward } from '../../mir/data-flow.js';
import { append } from '../../mir/lists.js';
import type { Piece } from './inline.js';
import { type Loop, piecesIn, type Shape } from './loops.js';

export type Spoils = (instruction: Instruction) => boolean;

/**
 * Tells the calls and copies after which no view can be trusted. The end of a variable is such a point too, but only
 * in its own function: it is younger than any view of a caller's.
 */
export function findSpoilers({ functions }: Program): Spoils {
  const spoiling = new Set<Callee>();
  const spoils = (instruction: Instruction): boolean => {
    if (instruction.op === 'copy') return instruction.to.base.type === 'pointer';
    if (instruction.op !== 'call') return instruction.op === 'call-pointer';
    const { callee } = instruction;
    if (callee.kind !== 'library') return spoiling.has(callee);
    const { frees, copies } = LIBRARY[callee.name].effects;
    return frees ?? copies ?? false;
  };
  const callers = functions.map((): Callee[] => []);
  for (const caller of functions) {
    for (const instruction of instructionsOf(caller.body.blocks)) {
      if (spoils(instruction)) spoiling.add(caller);
      if (instruction.op === 'call' && instruction.callee.kind === 'defined')
        callers[instruction.callee.id].push(caller);
    }
  }
  // A set's iterator also visits what is added along the way.
  for (const callee of spoiling) for (const caller of callers[callee.id]) spoiling.add(caller);
  return spoils;
}

/** The pointer that an instruction reaches memory through, using its view. */
function accessed(instruction: Instruction): Operand | undefined {
  const { op } = instruction;
  if (op !== 'read' && op !== 'write' && op !== 'copy') return undefined;
  const addresses = op === 'copy' ? [instruction.to, instruction.from] : [instruction.address];
  return addresses.find(({ base }) => base.type === 'pointer')?.base;
}

/** The pointer into whose allocation the instruction's result points too. */
function origin(instruction: Instruction): Operand | undefined {
  const from =
    instruction.op === 'locate'
      ? instruction.address.base
      : instruction.op === 'move' || instruction.op === 'advance'
        ? instruction.a
        : undefined;
  return from?.type === 'pointer' ? from : undefined;
}

/** A set of registers, as bits. */
export type Viewed = bigint;

export class Views {
  /** Only pointers that are used, or that used ones come from, have a view. */
  private readonly bits = new Map<Operand, bigint>();
  /** The pointers that are indexed, and those that they come from or are copied to. */
  private readonly ofArrays = new Set<Operand | undefined>();
  private readonly hoisted = new Map<number, Register[]>();
  private readonly before: Viewed[];

  constructor(
    private readonly pieces: readonly Piece[],
    { graph, root }: Shape,
    readonly spoils: Spoils,
  ) {
    this.findUsedPointers();
    if (root) this.hoistWithin(root);
    this.before = solveForward<Viewed>(graph, {
      atEntry: 0n,
      transfer: (piece, viewed) => pieces[piece].instructions.reduce(this.after, viewed | this.hoistedBits(piece)),
      join: (known, arriving) => known & arriving,
    });
  }

  hasView(pointer: Operand): boolean {
    return this.bits.has(pointer);
  }

  /** A guess that only affects speed: arrays are worth keeping a ready length for, and single nodes are not. */
  leadsToArray(pointer: Operand): boolean {
    return this.ofArrays.has(pointer);
  }

  isInArray({ base, index }: Address): boolean {
    return index !== undefined || base.kind === 'static' || this.leadsToArray(base);
  }

  /** The pointers to look up before the loop with this head. That also picks up ready lengths that have grown. */
  beforeLoop(head: number): readonly Register[] {
    return this.hoisted.get(head) ?? [];
  }

  atStartOf(piece: number): Viewed {
    return this.before[piece] | this.hoistedBits(piece);
  }

  /** The register that must be looked up before the instruction, if any. */
  missing(viewed: Viewed, instruction: Instruction): Register | undefined {
    const needed = this.needed(instruction);
    return needed && (viewed & this.bitOf(needed)) === 0n ? needed : undefined;
  }

  readonly after = (viewed: Viewed, instruction: Instruction): Viewed => {
    if (this.spoils(instruction)) return 0n;
    const kept = viewed | this.bitOf(this.needed(instruction));
    const result = this.bitOf(destinationOf(instruction));
    return origin(instruction) ? kept | result : kept & ~result;
  };

  private needed(instruction: Instruction): Register | undefined {
    const dest = destinationOf(instruction);
    const pointer = accessed(instruction) ?? (dest && this.bits.has(dest) ? origin(instruction) : undefined);
    return pointer?.kind === 'register' ? pointer : undefined;
  }

  private bitOf(pointer: Operand | undefined): bigint {
    return (pointer && this.bits.get(pointer)) ?? 0n;
  }

  private hoistedBits(piece: number): Viewed {
    return this.beforeLoop(piece).reduce((bits, pointer) => bits | this.bitOf(pointer), 0n);
  }

  private findUsedPointers(): void {
    const used = new Set<Operand | undefined>();
    const origins = new Map<Operand | undefined, (Operand | undefined)[]>();
    for (const instruction of instructionsOf(this.pieces)) {
      used.add(accessed(instruction));
      const dest = destinationOf(instruction);
      if (instruction.op === 'advance' || (instruction.op === 'move' && this.ofArrays.has(instruction.a)))
        this.ofArrays.add(dest);
      if ('address' in instruction && instruction.address.index) this.ofArrays.add(instruction.address.base);
      if (origin(instruction)) append(origins, dest, origin(instruction));
    }
    for (const pointer of this.ofArrays) for (const from of origins.get(pointer) ?? []) this.ofArrays.add(from);
    for (const pointer of used) {
      if (pointer?.kind !== 'register') continue;
      this.bits.set(pointer, 1n << BigInt(this.bits.size));
      for (const from of origins.get(pointer) ?? []) used.add(from);
    }
  }

  private hoistWithin(region: Loop): void {
    for (const loop of region.items) {
      if (typeof loop === 'number') continue;
      this.hoistWithin(loop);
      const instructions = instructionsOf(piecesIn(loop).map((piece) => this.pieces[piece]));
      if (instructions.some(this.spoils)) continue;
      const needed = new Set(instructions.flatMap((instruction) => this.needed(instruction) ?? []));
      for (const instruction of instructions) {
        const dest = destinationOf(instruction);
        // `p = p + 1` stays in its allocation, so it keeps its view.
        if (dest && origin(instruction) !== dest) needed.delete(dest);
      }
      this.hoisted.set(loop.head, [...needed]);
    }
  }
}
