// The state of one function while it is lowered, and the moves between registers and memory that its operations share.

import type { Located } from '../mir/finding.js';
import { isAggregate, type Type } from '../mir/types.js';
import type { TypedOperation, Variable } from '../verify/verified.js';
import type { Frame } from './frame.js';
import type { InBody, Linker } from './link.js';
import { constant, scalarOf } from './operands.js';
import type {
  Action,
  Address,
  DefinedFunction,
  Instruction,
  Operand,
  Register,
  Scalar,
  Site,
  Storage,
} from './program.js';

export class Writer {
  /** By `TypedOperation.index`. */
  readonly places: (Storage | undefined)[];
  readonly values: (Storage | undefined)[];
  private instructions: Instruction[] = [];
  private at: Located;
  private inBody: InBody | undefined;
  private variable: Variable | undefined;
  private cachedSite: Site | undefined;

  constructor(
    readonly owner: DefinedFunction,
    readonly frame: Frame,
    readonly linker: Linker,
    private readonly tracksInitialization: boolean,
  ) {
    const count = owner.source.blocks.reduce((sum, { operations }) => sum + operations.length, 0);
    this.places = new Array<Storage | undefined>(count);
    this.values = new Array<Storage | undefined>(count);
    this.at = owner.source.source;
  }

  /** Says which MIR the next instructions come from. */
  moveTo(at: Located, inBody?: InBody, variable?: Variable): void {
    this.at = at;
    this.inBody = inBody;
    this.variable = variable;
    this.cachedSite = undefined;
  }

  get site(): Site {
    const { name, file } = this.owner;
    return (this.cachedSite ??= this.linker.addSite(this.at, file, name, this.inBody, this.variable));
  }

  emit(action: Action): void {
    const instruction = action as Action & { site: Site };
    instruction.site = this.site;
    this.instructions.push(instruction);
  }

  /** Emits an instruction that computes a new register. */
  compute(type: Scalar, make: (dest: Register) => Action): Register {
    const dest = this.frame.register(type);
    this.emit(make(dest));
    return dest;
  }

  takeInstructions(): Instruction[] {
    const taken = this.instructions;
    this.instructions = [];
    return taken;
  }

  placeOf(operation: TypedOperation): Storage {
    return this.places[operation.index] ?? this.valueOf(operation);
  }

  valueOf({ index, source }: TypedOperation): Storage {
    const value = this.values[index];
    if (value === undefined) throw new Error(`the ${source.opcode} at line ${source.line} has no value`);
    return value;
  }

  /** A scalar's value, or the address of a class or an array. */
  operandOf(operation: TypedOperation): Operand {
    const value = this.valueOf(operation);
    return value.kind === 'memory'
      ? this.locate(value.address)
      : value.kind === 'value'
        ? value.operand
        : value.register;
  }

  locate(address: Address): Operand {
    const { base, index, offset } = address;
    if (index === undefined && offset === 0) return base;
    if (index === undefined && base.kind === 'frame') return { ...base, offset: base.offset + offset };
    return this.compute(base.type, (dest) => ({ op: 'locate', dest, address }));
  }

  copy(to: Address, from: Address, type: Type): void {
    if (type.size > 0) this.emit({ op: 'copy', to, from, size: type.size, type });
  }

  store(place: Storage, value: Storage, type: Type): void {
    if (place.kind === 'memory' && value.kind === 'memory') {
      // A copy can make bytes uninitialized again, which the variable's allocation must hear of.
      this.copy({ ...place.address, base: place.home ?? place.address.base }, value.address, type);
    } else if (place.kind === 'memory' && value.kind === 'value') {
      this.emit({ op: 'write', address: place.address, a: value.operand });
    } else if (place.kind === 'variable' && value.kind === 'value') {
      this.emit({ op: 'move', dest: place.register, a: value.operand });
    } else {
      throw new Error(`can't store a ${value.kind} into a ${place.kind}`);
    }
    if (place.isSet) this.emit({ op: 'move', dest: place.isSet, a: constant('bool', 1n) });
  }

  /** Ends any variable of this name that pointers can reach. */
  endVariable(name: string): void {
    const home = this.frame.homes.get(name);
    if (home) this.emit({ op: 'end-variable', dest: home, a: home });
  }

  beginVariable(variable: Variable): void {
    const storage = this.frame.variables[variable.index];
    const { size } = variable.type;
    if (storage.isSet) this.emit({ op: 'move', dest: storage.isSet, a: constant('bool', 0n) });
    if (storage.kind === 'variable') {
      const { register, isSet } = storage;
      if (isSet ?? this.frame.maybeUnset.has(variable))
        this.emit({ op: 'move', dest: register, a: constant(register.type, 0n) });
      return;
    }
    const slot = storage.address.base.kind === 'frame' ? storage.address.base : undefined;
    if (storage.home) this.emit({ op: 'begin-variable', dest: storage.home, slot, size });
    else if (slot && size > 0 && this.tracksInitialization) this.emit({ op: 'clear', slot, size });
  }

  /** Starts an argument's variable, and gives back the register in which it arrives. */
  receive(parameter: Variable): Register {
    const storage = this.frame.variables[parameter.index];
    if (storage.kind === 'variable') return storage.register;
    // A class or an array that is only read stays where the caller has it.
    if (storage.address.base.kind === 'register' && !storage.home) return storage.address.base;
    const arriving = this.frame.register(scalarOf(parameter.type));
    if (storage.home) this.beginVariable(parameter);
    const value = isAggregate(parameter.type) ? inMemory(arriving) : asValue(arriving);
    this.store(storage, value, parameter.type);
    return arriving;
  }
}

export function asValue(operand: Operand): Storage {
  return { kind: 'value', operand };
}

export function inMemory(base: Operand): Storage & { kind: 'memory' } {
  return { kind: 'memory', address: { base, offset: 0 } };
}
