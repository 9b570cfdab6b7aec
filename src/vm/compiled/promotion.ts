// Keeps small classes and arrays in locals instead of the frame, with their shadow in locals too.
//
// V8 can then hold them in registers, and fold away each initialization check that can't fail. A slot qualifies if
// its address goes nowhere, and any two accesses to it are of the same part or don't overlap.

import { instructionsOf, isFloat, SIZE_OF } from '../../lower/operands.js';
import type { Address, FrameAddress, Scalar, Slot } from '../../lower/program.js';
import type { Local, ValueType } from '../wasm/code.js';
import type { WasmFunction } from '../wasm/module.js';
import { wasmTypeOf } from './context.js';
import type { FlatBody } from './inline.js';
import { findNeeded, type OwnVariables } from './own-variables.js';
import { type Part, partsOf } from '../../lower/parts.js';

const MOST_PARTS = 200;

/** The part's offset counts from the start of the frame. A narrow integer may have any bits above its own. */
export interface Promoted extends Part {
  readonly data: Local<never>;
  readonly shadow: Local<never>;
}

export class Promotion {
  private readonly slots = new Map<Slot, Map<number, Promoted>>();

  constructor(candidates: Promotable, self: WasmFunction) {
    const newLocal = (type: ValueType): Local<never> => self.newLocal(type) as Local<never>;
    let room = MOST_PARTS;
    for (const [slot, parts] of candidates) {
      if (parts.length > room) continue;
      room -= parts.length;
      const promote = (part: Part): Promoted => {
        return {
          data: newLocal(wasmTypeOf(part.type)),
          shadow: newLocal(SIZE_OF[part.type] === 8 ? 'i64' : 'i32'),
          ...part,
        };
      };
      this.slots.set(slot, new Map(parts.map((part) => [part.offset, promote(part)])));
    }
  }

  /** The part that lies this far past an address, if it is in locals. */
  at({ base, offset }: Address, further = 0): Promoted | undefined {
    return base.kind === 'frame' ? this.slots.get(base.slot)?.get(base.offset + offset + further) : undefined;
  }

  /** Nothing if the slot is in the frame. */
  partsIn({ slot }: FrameAddress): Promoted[] | undefined {
    const parts = this.slots.get(slot);
    return parts && [...parts.values()];
  }

  get all(): Promoted[] {
    return [...this.slots.values()].flatMap((parts) => [...parts.values()]);
  }
}

export type Promotable = readonly (readonly [Slot, readonly Part[]])[];

/** This needs the whole function, even to resume it: the part that has already run may have let an address out. */
export function findPromotable({ pieces, unlisted }: FlatBody & OwnVariables): Promotable {
  const uses = new Map<Slot, Map<string, Part>>();
  const refused = new Set<Slot>();
  const use = ({ base, index, offset }: Address, parts: readonly Part[]): void => {
    if (base.kind !== 'frame') return;
    if (index || parts.length === 0) refused.add(base.slot);
    const known = uses.get(base.slot) ?? new Map<string, Part>();
    uses.set(base.slot, known);
    for (const part of parts) {
      const start = base.offset + offset + part.offset;
      known.set(`${start} ${shapeOf(part.type)}`, { offset: start, type: part.type });
    }
  };
  for (const instruction of instructionsOf(pieces)) {
    if (instruction.op === 'read') use(instruction.address, [{ offset: 0, type: instruction.dest.type }]);
    if (instruction.op === 'write') use(instruction.address, [{ offset: 0, type: instruction.a.type }]);
    if (instruction.op === 'copy')
      for (const address of [instruction.to, instruction.from]) use(address, partsOf(instruction.type));
    if (instruction.op === 'begin-variable' && instruction.slot && !unlisted.has(instruction.dest))
      refused.add(instruction.slot.slot);
  }
  if (uses.size === 0) return [];
  for (const operand of findNeeded(pieces)) if (operand.kind === 'frame') refused.add(operand.slot);
  const sorted = Array.from(uses, ([slot, parts]): [Slot, Part[]] => [
    slot,
    [...parts.values()].sort((a, b) => a.offset - b.offset),
  ]);
  const areApart = (parts: Part[]): boolean =>
    parts.slice(1).every(({ offset }, at) => offset >= parts[at].offset + SIZE_OF[parts[at].type]);
  return sorted.filter(([slot, parts]) => !refused.has(slot) && areApart(parts));
}

/** Types of one shape can share a local. */
function shapeOf(type: Scalar): string {
  return isFloat(type) ? type : `${SIZE_OF[type]} bytes`;
}
