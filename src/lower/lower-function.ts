// Lowers one function: its arguments, its blocks, the reads that its places imply, and its terminators.

import { isAggregate } from '../mir/types.js';
import type { TypedOperation } from '../verify/verified.js';
import { type CarriedBytes, findCarriedBytes, NO_CARRIED_BYTES } from './carried-bytes.js';
import { type CopyPlan, planCopies } from './copies.js';
import { Frame } from './frame.js';
import { endOnlyLiveVariables } from './homes.js';
import type { Linker } from './link.js';
import { LOWERINGS } from './lower-operation.js';
import { removeMoves } from './moves.js';
import { constant, scalarOf } from './operands.js';
import type { BasicBlock, DefinedFunction, Exit, Register, Storage } from './program.js';
import { asValue, inMemory, Writer } from './writer.js';

export interface Instrumentation {
  /** Whether to emit what an engine needs to catch uninitialized reads. */
  readonly tracksInitialization: boolean;
  readonly countsSteps?: boolean;
  /** A probe before each block's first operation, or before every operation. The latter keeps every temporary. */
  readonly probes?: 'blocks' | 'operations';
}

const KEEP_EVERY_COPY: CopyPlan = { lastUses: new Map(), unchanged: new Set(), passed: new Set() };

export function lowerFunction(
  owner: DefinedFunction,
  linker: Linker,
  options: Instrumentation,
): Pick<DefinedFunction, 'body' | 'layout'> {
  return new FunctionLowering(owner, linker, options).lower();
}

class FunctionLowering {
  private readonly isObserved: boolean;
  private readonly frame: Frame;
  private readonly writer: Writer;
  private readonly copies: CopyPlan;
  private readonly carried: CarriedBytes;
  /** Places whose value is their own memory, not a copy. */
  private readonly borrowed = new Set<TypedOperation>();
  private readonly resultAddress: Register | undefined;

  constructor(
    private readonly owner: DefinedFunction,
    linker: Linker,
    private readonly options: Instrumentation,
  ) {
    this.isObserved = options.probes === 'operations';
    this.carried = options.tracksInitialization ? findCarriedBytes(owner.source) : NO_CARRIED_BYTES;
    this.frame = new Frame(
      owner.source,
      this.isObserved ? 'always' : options.tracksInitialization ? 'needed' : 'never',
      this.carried.variables,
    );
    this.writer = new Writer(owner, this.frame, linker, options.tracksInitialization);
    this.copies = this.isObserved ? KEEP_EVERY_COPY : planCopies(owner.source);
    this.resultAddress = isAggregate(owner.type.returns) ? this.frame.register('address') : undefined;
  }

  lower(): Pick<DefinedFunction, 'body' | 'layout'> {
    const { frame, writer, resultAddress } = this;
    const { source, site } = this.owner;
    const homes = [...frame.homes.values()];
    for (const home of homes) writer.emit({ op: 'move', dest: home, a: constant('pointer', 0n) });
    const parameters = source.parameters.map((parameter) => {
      writer.moveTo(parameter.at, undefined, parameter);
      return writer.receive(parameter);
    });
    if (resultAddress) parameters.unshift(resultAddress);
    const entry: BasicBlock = {
      instructions: writer.takeInstructions(),
      terminator: { op: 'jump', targets: [1], site },
    };
    const blocks = [entry, ...source.graph.order.map((block) => this.lowerBlock(block))];
    const whole = { registers: frame.registers, parameters, homes, frameBytes: frame.bytes, blocks };
    // Ending a variable costs something only where it is checked.
    const body = this.options.tracksInitialization ? endOnlyLiveVariables(whole) : whole;
    if (!this.isObserved) return { body: removeMoves(body), layout: undefined };
    return { body, layout: { variables: frame.variables, places: writer.places, values: writer.values } };
  }

  private lowerBlock(block: number): BasicBlock {
    const { writer, options } = this;
    const { source, operations } = this.owner.source.blocks[block];
    for (const operation of operations) {
      const isFirst = operation === operations[0];
      writer.moveTo(operation.source, { block: source.label, operation: operation.index }, operation.variable);
      if (isFirst && options.countsSteps) writer.emit({ op: 'count-steps', steps: operations.length });
      if (this.isObserved || (isFirst && options.probes)) writer.emit({ op: 'probe', operation });
      const exit = this.lowerOperation(operation);
      for (const owner of this.copies.lastUses.get(operation) ?? []) this.release(owner);
      // A spread followed by a new property would get a hidden class of its own each time, in Node 20.
      if (exit)
        return { instructions: writer.takeInstructions(), terminator: Object.assign(exit, { site: writer.site }) };
    }
    throw new Error(`${source.label} has no terminator`);
  }

  private lowerOperation(operation: TypedOperation): Exit | undefined {
    const { writer } = this;
    const { source, operands, index, block } = operation;
    const { graph } = this.owner.source;
    // The entry block of the lowered function comes before all of MIR's.
    const target = (edge: number): number => graph.rank[graph.successors[block][edge]] + 1;
    switch (source.opcode) {
      case 'jump':
        return { op: 'jump', targets: [target(0)] };
      case 'jump-conditional':
        return { op: 'branch', a: writer.operandOf(operands[0]), targets: [target(0), target(1)] };
      case 'return-void':
        return { op: 'return', targets: [] };
      case 'return':
        if (this.resultAddress === undefined) return { op: 'return', a: writer.operandOf(operands[0]), targets: [] };
        writer.store(inMemory(this.resultAddress), writer.valueOf(operands[0]), operands[0].type);
        return { op: 'return', targets: [] };
      default: {
        const made = LOWERINGS[source.opcode](writer, operation);
        // A part of a class or array value is read like a place, but only scalars need it: the value never changes.
        const needsRead = operation.isPlace || (made?.kind === 'memory' && !isAggregate(operation.type));
        if (needsRead) writer.places[index] = made;
        if (made && (operation.isRead || !needsRead))
          writer.values[index] = needsRead ? this.read(made, operation) : made;
        return undefined;
      }
    }
  }

  private read(place: Storage, operation: TypedOperation): Storage {
    const { writer } = this;
    const { type } = operation;
    if (place.kind === 'value') return place;
    if (place.isSet && operation.mayBeUnset) writer.emit({ op: 'require-set', a: place.isSet });
    if (place.kind === 'variable') {
      return asValue(writer.compute(place.register.type, (dest) => ({ op: 'move', dest, a: place.register })));
    }
    const { address } = place;
    if (!isAggregate(type) && !this.carried.reads.has(operation))
      return asValue(writer.compute(scalarOf(type), (dest) => ({ op: 'read', dest, address })));
    // Reading a class from the frame can't fault, so its user may as well read the original.
    // But a callee may go on reading what it is given, and a pointer could change that meanwhile.
    const mayChange =
      this.options.tracksInitialization && place.home !== undefined && this.copies.passed.has(operation);
    if (address.base.type === 'address' && this.copies.unchanged.has(operation) && !mayChange) {
      this.borrowed.add(operation);
      return { kind: 'memory', address };
    }
    const copy = inMemory(this.frame.takeSlot(type));
    writer.copy(copy.address, address, type);
    return copy;
  }

  private release(owner: TypedOperation): void {
    const value = this.writer.values[owner.index];
    if (value?.kind !== 'memory' || value.address.base.kind !== 'frame' || this.borrowed.has(owner)) return;
    this.frame.giveBack(value.address.base);
  }
}
