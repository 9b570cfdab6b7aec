// The state of a translation at one instruction: what each register and each slot holds there.

import type { Proved } from '../../check/alone.js';
import type { Operand, Register, Site, Slot } from '../../lower/program.js';
import { LIMITS } from '../../mir/limits.js';
import type { Machine } from '../machine.js';
import { STACK_START } from '../memory/arena.js';
import { handleOfStatic } from '../memory/handles.js';
import { CELL } from '../routine.js';
import type { Trap } from '../trap.js';
import { i32 } from '../wasm/code.js';
import type { Builder } from './builder.js';
import type { Point, Scope } from './linkage.js';
import { type Held, wasmTypeOf } from './scalars.js';
import { hasFewParts, type SlotState } from './slots.js';
import type { Node } from './ssa.js';
import type { Survey } from './survey.js';

/** What lasts from one attempt at a translation to the next. */
export type SlotStates = Map<Scope, (SlotState | undefined)[]>;

/** The variable that a handle is known to name. */
export interface OwnVariable {
  readonly slot: SlotState;
  /** The index in `variables` of its home. */
  readonly home: number;
  /** Where it begins. */
  readonly site: Site;
}

export class Context {
  site: Site;
  /** The long-lived registers and the promoted slots of each scope in progress. One that isn't defined here is dead. */
  variables: (Held | undefined)[] = [];
  readonly frame: Node;
  /** By node: the slot that it is the address of, and the variable that it is the handle of. */
  readonly slotAddresses = new Map<Node, SlotState>();
  readonly ownVariables = new Map<Node, OwnVariable>();
  private readonly addresses = new Map<SlotState, Node>();
  /** By level and register id. They need no phis. */
  private readonly shortLived: (Held | undefined)[][] = [];

  constructor(
    readonly machine: Machine,
    readonly survey: Survey,
    readonly builder: Builder,
    public scope: Scope,
    private readonly slots: SlotStates,
  ) {
    this.site = scope.routine.defined.site;
    this.frame = builder.frame;
  }

  variableOf({ id }: Register, { firstVariable, routine }: Scope = this.scope): number {
    return firstVariable + routine.cells[id] / CELL;
  }

  held(operand: Operand): Held {
    const { builder, scope } = this;
    switch (operand.kind) {
      case 'register': {
        const { id } = operand;
        const held = scope.routine.isLongLived[id]
          ? this.variables[this.variableOf(operand)]
          : this.shortLived[scope.level][id];
        if (held === undefined) throw new Error(`register ${id} of ${scope.routine.defined.name} has no value`);
        return held;
      }
      case 'static':
        return [
          builder.word(this.machine.memory.statics.addresses[operand.target.id]),
          builder.word(handleOfStatic(operand.target.id)),
        ];
      case 'frame':
        return [
          builder.apply(
            i32.add,
            this.addressOf(this.slotOf(operand.slot)),
            builder.word(operand.offset - operand.slot.offset),
          ),
        ];
      case 'constant': {
        const { type, value } = operand;
        if (type === 'pointer') return [builder.word(0), builder.word(0)];
        const held = wasmTypeOf(type);
        if (held === 'i32') return [builder.word(Number(value))];
        const signed = typeof value === 'bigint' ? BigInt.asIntN(64, value) : value;
        return [
          builder.constant(
            held,
            typeof signed === 'bigint' && !Number.isSafeInteger(Number(signed)) ? signed : Number(signed),
          ),
        ];
      }
    }
  }

  /** Of anything but a pointer. */
  node(operand: Operand): Node {
    return this.held(operand)[0];
  }

  assign(dest: Register, held: Held, scope = this.scope): void {
    if (scope.routine.isLongLived[dest.id]) this.variables[this.variableOf(dest, scope)] = held;
    else (this.shortLived[scope.level] ??= new Array<Held | undefined>(scope.routine.cells.length))[dest.id] = held;
  }

  slotOf(slot: Slot, scope = this.scope): SlotState {
    let states = this.slots.get(scope);
    if (states === undefined) this.slots.set(scope, (states = []));
    const { routine } = scope;
    return (states[slot.id] ??= {
      type: slot.type,
      variable: scope.firstVariable + routine.scratch / CELL + slot.id,
      offset: scope.offset + routine.variablesOffset + slot.offset,
      isPromoted: hasFewParts(slot.type) && !this.survey.factsOf(routine.defined).indexed.has(slot),
      isListed: false,
    });
  }

  /** Keeps the slot in memory, and gives its variable an entry in the table. */
  list(slot: Slot, scope = this.scope): SlotState {
    return Object.assign(this.slotOf(slot, scope), { isListed: true, isPromoted: false });
  }

  /** One node for the whole function. That of a promoted slot must turn out not to be needed. */
  addressOf(slot: SlotState): Node {
    let node = this.addresses.get(slot);
    if (node) return node;
    node = this.builder.make(slot.isPromoted ? 'virtual' : 'frame', 'i32', [], this.frame.block);
    node.value = slot.offset;
    node.bounds = [{ block: this.frame.block, most: STACK_START + LIMITS.stackBytes }];
    this.addresses.set(slot, node);
    this.slotAddresses.set(node, slot);
    return node;
  }

  /** The variable that a handle names, if that is known, and it has not ended since. */
  liveVariable(handle: Node): OwnVariable | undefined {
    const variable = this.ownVariables.get(handle);
    return variable && this.variables[variable.home]?.[1] === handle ? variable : undefined;
  }

  /** Whether `check` has shown that this check of the current operation passes. */
  isProved(check: keyof Proved): boolean {
    return this.survey.provedIn(this.scope.routine)[check].has(this.site.operation);
  }

  point(action: Point['action']): Point {
    return { site: this.site, scope: this.scope, action };
  }

  fault(trap: (x: number, y: number, z: number) => Trap): Point {
    return this.point((x, y, z) => {
      throw trap(x, y, z);
    });
  }
}
