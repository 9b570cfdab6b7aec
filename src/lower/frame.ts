// Decides where a function keeps its variables and its copies of classes and arrays: in registers or in its frame.

import { alignUp, isAggregate, type Type } from '../mir/types.js';
import { append } from '../mir/lists.js';
import type { TypedOperation, Variable, VerifiedFunction } from '../verify/verified.js';
import { scalarOf } from './operands.js';
import type { FrameAddress, Register, Scalar, Storage } from './program.js';

/** A larger variable is allocated when it is declared, so that a function pays only for those that are live. */
const LARGEST_SLOT = 64 * 1024;

/** `needed`: only where a read may come before any store. `always`: for an observer, which may look at any time. */
export type SetFlags = 'never' | 'needed' | 'always';

export class Frame {
  readonly registers: Register[] = [];
  /** By `Variable.index`. */
  readonly variables: readonly Exclude<Storage, { kind: 'value' }>[];
  /** By name, because a `declare` ends whichever variable of that name came before. */
  readonly homes = new Map<string, Register>();
  /** Variables in registers that may be read before they are stored to. */
  readonly maybeUnset = new Set<Variable>();
  bytes = 0;
  private readonly storedTo = new Set<Variable | undefined>();
  private slots = 0;
  private readonly variableSlots = new Map<string, FrameAddress[]>();
  private readonly spareSlots = new Map<Type, FrameAddress[]>();

  /** `carriers` may hold uninitialized bytes without a fault, so they need a shadow. */
  constructor(source: VerifiedFunction, flags: SetFlags, carriers: ReadonlySet<Variable>) {
    for (const block of source.graph.order) source.blocks[block].operations.forEach(this.noteUse);
    this.variables = source.variables.map((variable) => {
      const isParameter = variable.index < source.parameters.length;
      if (
        isParameter &&
        flags === 'needed' &&
        isAggregate(variable.type) &&
        !variable.isAddressTaken &&
        !this.storedTo.has(variable)
      )
        return { kind: 'memory', address: { base: this.register('address'), offset: 0 } };
      if (variable.isAddressTaken || isAggregate(variable.type)) return this.inMemory(variable, isParameter);
      const hasFlag = !isParameter && (flags === 'always' || (flags === 'needed' && this.maybeUnset.has(variable)));
      if (carriers.has(variable))
        return { ...this.inMemory(variable, isParameter), isSet: hasFlag ? this.register('bool') : undefined };
      const register = this.register(scalarOf(variable.type), variable.name);
      return { kind: 'variable', register, isSet: hasFlag ? this.register('bool') : undefined };
    });
  }

  register(type: Scalar, variable?: string): Register {
    const register: Register = { kind: 'register', type, id: this.registers.length, variable };
    this.registers.push(register);
    return register;
  }

  takeSlot(type: Type): FrameAddress {
    return this.spareSlots.get(type)?.pop() ?? this.newSlot(type);
  }

  giveBack(slot: FrameAddress): void {
    append(this.spareSlots, slot.slot.type, slot);
  }

  private readonly noteUse = ({ source, operands, variable, mayBeUnset, isRead }: TypedOperation): void => {
    if (source.opcode === 'store') this.storedTo.add(operands[0].variable);
    if (variable && mayBeUnset && isRead) this.maybeUnset.add(variable);
  };

  private inMemory({ name, type, isAddressTaken }: Variable, isParameter: boolean): Storage & { kind: 'memory' } {
    const isLarge = type.size > LARGEST_SLOT && !isParameter;
    const home = isAddressTaken || isLarge ? (this.homes.get(name) ?? this.register('pointer')) : undefined;
    if (home) this.homes.set(name, home);
    if (home && isLarge) return { kind: 'memory', address: { base: home, offset: 0 }, home };
    // Variables of one name are never in scope together, so they can share a slot.
    let slot = this.variableSlots.get(name)?.find((earlier) => earlier.slot.type === type);
    if (slot === undefined) append(this.variableSlots, name, (slot = this.newSlot(type)));
    return { kind: 'memory', address: { base: slot, offset: 0 }, home };
  }

  private newSlot(type: Type): FrameAddress {
    const offset = this.bytes;
    // Even an empty variable gets bytes of its own, so that its address is distinct.
    this.bytes = alignUp(offset + Math.max(type.size, 1), 8);
    return { kind: 'frame', type: 'address', offset, slot: { id: this.slots++, offset, type } };
  }
}
