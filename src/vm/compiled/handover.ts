// Translates how a compiled loop takes a call over from the interpreter, and hands it back. Both go through its frame.

import type { IsLive } from '../../analysis/lowered/liveness.js';
import type { Register } from '../../lower/program.js';
import { RESULT } from '../routine.js';
import type { Accesses } from './accesses.js';
import type { Context } from './context.js';
import type { Plan } from './inline.js';
import { bitsOf, type Held, wasmTypesOf, WHOLE } from './scalars.js';
import type { Node } from './ssa.js';

/** What compiled code gives the interpreter in place of a block to go on at, once the call has returned. */
export const RETURNED = 0;

export function loadCell({ builder, frame }: Context, cell: number, type: Register['type']): Held {
  return wasmTypesOf(type).map((half, at) => builder.load(WHOLE[half].load, frame, cell + 4 * at));
}

export function storeCell({ builder, frame }: Context, cell: number, held: Held): void {
  held.forEach((node, at) => builder.store(WHOLE[node.type ?? 'i32'].store, frame, cell + 4 * at, node));
}

export class Handover {
  private atEntry: readonly (Held | undefined)[] = [];
  private registers: readonly Register[] = [];
  private isLive: IsLive = () => true;

  constructor(
    private readonly context: Context,
    private readonly accesses: Accesses,
    private readonly plan: Plan,
  ) {}

  takeOver(): void {
    const { context, accesses } = this;
    const { head, region } = this.plan;
    const { machine } = context;
    const { routine } = context.scope;
    const { slots, beginnings } = context.survey.factsOf(routine.defined);
    const isLive = (this.isLive = context.survey.livenessIn(routine));
    this.registers = routine.defined.body.registers.filter(({ id }) => routine.isLongLived[id]);
    for (const register of this.registers) {
      if (!isLive(register, head)) continue;
      const cell = routine.cells[register.id];
      const held = loadCell(context, cell, register.type);
      if (register.type === 'pointer') held[1].sample = machine.arena.words[(machine.frame + cell + 4) >> 2];
      context.assign(register, held);
    }

    // The interpreter lists every variable that it begins, and may have let pointers to it out.
    const begunInLoop = new Set<Register>();
    for (const { block, instruction } of beginnings)
      if (region?.has(block) !== false) begunInLoop.add(instruction.dest);
    for (const { block, instruction } of beginnings) {
      const { dest: home, slot: address, site } = instruction;
      if (address === undefined || (region?.has(block) && !isLive(home, head))) continue;
      const slot = context.list(address.slot);
      const isOnly =
        beginnings.length < 100 &&
        beginnings.every((other) => other.instruction.dest !== home || other.instruction === instruction);
      if (!isOnly || begunInLoop.has(home) || !isLive(home, head)) continue;
      const handle = context.held(home)[1];
      context.assign(home, [context.addressOf(slot), handle]);
      context.ownVariables.set(handle, { slot, home: context.variableOf(home), site });
    }
    slots.forEach((slot) => isLive(slot, head) && accesses.fill(context.slotOf(slot)));
    this.atEntry = context.variables.slice();
  }

  /** Leaves in the frame what the interpreter will need from that block on, and gives the node to return. */
  handBack(block: number): Node {
    const { context, isLive } = this;
    const { routine } = context.scope;
    const hasChanged = (variable: number): boolean => context.variables[variable] !== this.atEntry[variable];
    for (const register of this.registers) {
      const variable = context.variableOf(register);
      const held = context.variables[variable];
      if (held && hasChanged(variable) && isLive(register, block)) storeCell(context, routine.cells[register.id], held);
    }
    context.survey.factsOf(routine.defined).slots.forEach((each) => {
      const slot = context.slotOf(each);
      if (hasChanged(slot.variable) && isLive(each, block)) this.accesses.spill(slot);
    });
    return context.builder.word(block);
  }

  /** The node to return, when the function itself returns. */
  returned(result: Held | undefined): Node | undefined {
    const { context } = this;
    if (this.plan.head === 0) return result && (result.length > 1 ? bitsOf(context.builder, result) : result[0]);
    if (result) storeCell(context, RESULT, result);
    return context.builder.word(RETURNED);
  }
}
