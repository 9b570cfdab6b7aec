// Finds MIR's variables and temporaries in a running machine, and reads them without faulting or changing anything.

import { castInteger, scalarOf } from '../lower/operands.js';
import type { Callee, Operand, Register, Scalar, Storage } from '../lower/program.js';
import { hasShape } from '../mir/module.js';
import { OPCODES } from '../mir/opcodes.js';
import type { Type } from '../mir/types.js';
import type { TypedOperation, Variable } from '../verify/verified.js';
import { readCell, splitPointer } from '../vm/cells.js';
import type { Activation, Machine } from '../vm/machine.js';
import { BASE, SIZE } from '../vm/memory/allocations.js';
import type { Arena } from '../vm/memory/arena.js';
import { handleOfStatic, staticIdOf } from '../vm/memory/handles.js';

/** Where a value lies. It holds only numbers, which are the same when the run is replayed. */
export type Spot =
  | { readonly kind: 'constant'; readonly bits: bigint | number }
  /** A register, and the one that says whether it has been stored to. */
  | { readonly kind: 'cell'; readonly cell: number; readonly flagCell?: number }
  /** Bytes of a frame that no pointer can reach. */
  | { readonly kind: 'frame'; readonly offset: number }
  | { readonly kind: 'allocation'; readonly handle: number; readonly offset: number };

export interface Value {
  readonly type: Type;
  readonly spot: Spot;
}

/** Why there is nothing to show, such as `uninitialized` or `freed`. */
export type Absence = string;

export type Call = Pick<Activation, 'routine' | 'frame'>;

export function valueOfVariable(machine: Machine, call: Call, { index, type }: Variable): Value | undefined {
  return locate(machine, call, call.routine.defined.layout?.variables[index], type);
}

/** The place that the operation made, if it made one. */
export function placeMadeBy(machine: Machine, call: Call, { index, type }: TypedOperation): Value | undefined {
  return locate(machine, call, call.routine.defined.layout?.places[index], type);
}

/** A place has a value only if some operation reads it. */
export function valueMadeBy(machine: Machine, call: Call, { index, type }: TypedOperation): Value | undefined {
  return locate(machine, call, call.routine.defined.layout?.values[index], type);
}

/** The names and operands of an anonymous structure, which has no storage of its own. */
export function fieldsOf({ source, operands }: TypedOperation): [string, TypedOperation][] | undefined {
  return hasShape(source, 'fields') ? source.fields.map((name, index) => [name, operands[index]]) : undefined;
}

export function isCall({ source }: TypedOperation): boolean {
  return OPCODES[source.opcode].family === 'call';
}

export function isReturn({ source: { opcode } }: TypedOperation): boolean {
  return opcode === 'return' || opcode === 'return-void';
}

/** The function that a call is about to enter, if its pointer names one. */
export function calleeOf(machine: Machine, call: Call, { operands }: TypedOperation): Callee | undefined {
  const pointer = valueMadeBy(machine, call, operands[0]);
  const bits = pointer && readScalar(machine, pointer);
  if (typeof bits !== 'bigint') return undefined;
  const named = machine.program.statics.at(staticIdOf(splitPointer(bits)[0]));
  return named && 'signature' in named ? named : undefined;
}

function locate(
  machine: Machine,
  { routine, frame }: Call,
  storage: Storage | undefined,
  type: Type,
): Value | undefined {
  if (storage === undefined) return undefined;
  const { arena, memory } = machine;
  const cellOf = ({ id }: Register): number => frame + routine.cells[id];
  const bitsOf = (operand: Operand): bigint | number => {
    if (operand.kind === 'register') return readCell(arena, cellOf(operand), operand.type);
    if (operand.kind === 'static') return memory.pointerTo(handleOfStatic(operand.target.id));
    return operand.kind === 'frame' ? frame + routine.variablesOffset + operand.offset : operand.value;
  };
  if (storage.kind === 'value') return { type, spot: { kind: 'constant', bits: bitsOf(storage.operand) } };
  if (storage.kind === 'variable') {
    const { register, isSet } = storage;
    return { type, spot: { kind: 'cell', cell: cellOf(register), flagCell: isSet && cellOf(isSet) } };
  }
  const { index, offset } = storage.address;
  const base = storage.home ?? storage.address.base;
  const distance = offset + (index ? Number(bitsOf(index)) : 0);
  if (base.type !== 'pointer') return { type, spot: { kind: 'frame', offset: Number(bitsOf(base)) + distance } };
  return partOf(pointee(machine, BigInt(bitsOf(base)), type), distance, type);
}

export function pointee({ memory }: Machine, pointer: bigint, type: Type): Value {
  const [handle, offset] = memory.split(pointer);
  return { type, spot: { kind: 'allocation', handle, offset } };
}

/** What lies so many bytes into something in memory. */
export function partOf({ spot }: Value, distance: number, type: Type): Value {
  if (!('offset' in spot)) throw new Error(`a ${spot.kind} has no parts`);
  return { type, spot: { ...spot, offset: spot.offset + distance } };
}

export const OUT_OF_BOUNDS: Absence = 'out of bounds';

const ABSENCES = {
  null: 'behind a null pointer',
  freed: 'freed',
  ended: 'out of scope',
  unknown: 'in no allocation',
} as const;

/** What a handle that is not live names. The VM's own diagnosis also searches the graves, which takes long. */
export function deadState({ memory }: Machine, handle: number): keyof typeof ABSENCES {
  if (handle === 0) return 'null';
  if (!memory.allocations.wasIssued(handle)) return 'unknown';
  return handle < 0 ? 'ended' : 'freed';
}

/** The arena's address of something in memory, if all of it can be reached. */
export function addressOf(machine: Machine, { type, spot }: Value): number | Absence {
  if (!('offset' in spot)) throw new Error(`a ${spot.kind} has no address`);
  if (spot.kind === 'frame') return spot.offset;
  const { table } = machine.arena;
  const entry = machine.memory.allocations.find(spot.handle);
  if (entry < 0) return ABSENCES[deadState(machine, spot.handle)];
  const isInside = spot.offset >= 0 && spot.offset + type.size <= table[entry + SIZE];
  return isInside ? table[entry + BASE] + spot.offset : OUT_OF_BOUNDS;
}

/** A number for a float, and a bigint for any other scalar. */
export function readScalar(machine: Machine, value: Value): bigint | number | Absence {
  const { arena } = machine;
  const { type, spot } = value;
  if (spot.kind === 'constant') return spot.bits;
  if (spot.kind === 'cell') {
    const isSet = spot.flagCell === undefined || readCell(arena, spot.flagCell, 'bool') !== 0n;
    return isSet ? readCell(arena, spot.cell, scalarOf(type)) : 'uninitialized';
  }
  const address = addressOf(machine, value);
  if (typeof address === 'string') return address;
  if (machine.memory.isInitialized(address, type.size)) return readMemory(arena, address, scalarOf(type), type.size);
  const bytes = Array.from({ length: type.size }, (_, index) =>
    arena.shadowBytes[address + index] === 0 ? '??' : arena.bytes[address + index].toString(16).padStart(2, '0'),
  );
  return bytes.every((byte) => byte === '??') ? 'uninitialized' : `partly uninitialized: ${bytes.join(' ')}`;
}

function readMemory({ data, bytes }: Arena, address: number, type: Scalar, size: number): bigint | number {
  if (type === 'f32') return data.getFloat32(address, true);
  if (type === 'f64') return data.getFloat64(address, true);
  const bits = bytes.subarray(address, address + size).reduceRight((high, byte) => (high << 8n) | BigInt(byte), 0n);
  return castInteger(bits, type);
}
