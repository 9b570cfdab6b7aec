// After an edit: which functions are as they were, apart from where they stand in the text.

import type { Type } from '../../mir/types.js';
import { memberTypesOf } from '../memory/types.js';
import type { Procedure, SlotInfo, Step } from './procedure.js';

/** Gives types of the same name and layout the same number, whichever compilation made them. */
export class TypeNumbers {
  private readonly byType = new WeakMap<Type, number>();
  private readonly byDescription = new Map<string, number>();

  of(type: Type): number {
    let number = this.byType.get(type);
    if (number !== undefined) return number;
    const parts = type.kind === 'array' ? [type.element] : memberTypesOf(type);
    const extent = type.kind === 'array' ? type.length : 'target' in type ? type.target.size : type.size;
    const description = `${type.kind} ${extent} ${parts.map((part) => this.of(part)).join()} ${type.name}`;
    number = this.byDescription.get(description) ?? this.byDescription.size;
    this.byDescription.set(description, number);
    this.byType.set(type, number);
    return number;
  }
}

/**
 * If the two do the same, it moves the earlier one to the other's places in the text, and says so. What was found out
 * about a function refers to its steps and variables, so those stay the very same objects.
 */
export function carryOver(earlier: Procedure, fresh: Procedure, types: TypeNumbers): boolean {
  const isSameSlot = (a: SlotInfo, b: SlotInfo): boolean =>
    types.of(a.type) === types.of(b.type) &&
    a.variable?.name === b.variable?.name &&
    a.variable?.isAddressTaken === b.variable?.isAddressTaken;
  const isSameStep = (a: Step, b: Step): boolean =>
    a.opcode === b.opcode &&
    a.operation.index === b.operation.index &&
    Object.is(a.operation.constant, b.operation.constant) &&
    a.operation.isRead === b.operation.isRead &&
    types.of(a.type) === types.of(b.type) &&
    a.slot === b.slot &&
    a.callee?.name === b.callee?.name &&
    a.callee?.kind === b.callee?.kind &&
    areSame(a.members ?? [], b.members ?? []) &&
    areSame(a.operands, b.operands, (x, y) => x.operation.index === y.operation.index);
  const [before, now] = [earlier.callee.source.graph, fresh.callee.source.graph];
  const isSame =
    before.entry === now.entry &&
    areSame(before.successors, now.successors, (a, b) => areSame(a, b)) &&
    areSame(earlier.parameters, fresh.parameters) &&
    areSame(earlier.slots, fresh.slots, isSameSlot) &&
    areSame(earlier.blocks, fresh.blocks, (a, b) => areSame(a, b, isSameStep));
  if (!isSame) return false;

  earlier.callee = fresh.callee;
  earlier.slots.forEach((slot, at) => {
    const { type, variable } = fresh.slots[at];
    slot.type = type;
    if (slot.variable && variable) slot.variable.at = variable.at;
  });
  earlier.blocks.forEach((steps, block) =>
    steps.forEach((step, at) => {
      ({ operation: step.operation, type: step.type, callee: step.callee } = fresh.blocks[block][at]);
    }),
  );
  return true;
}

function areSame<Item>(
  a: readonly Item[],
  b: readonly Item[],
  isSame: (a: Item, b: Item) => boolean = Object.is,
): boolean {
  return a.length === b.length && a.every((item, at) => isSame(item, b[at]));
}
