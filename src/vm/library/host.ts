// Lets a program call functions that its embedder wrote in JavaScript.

import type { HostFunction, HostPointer, HostValue } from '../../host/host.js';
import { scalarOf } from '../../lower/operands.js';
import type { Type } from '../../mir/types.js';
import { pointerBits } from '../cells.js';
import type { Machine } from '../machine.js';
import { type Call, readString } from './call.js';

class Pointer implements HostPointer {
  readonly #machine: Machine;
  readonly #bits: bigint;

  constructor(machine: Machine, bits: bigint) {
    this.#machine = machine;
    this.#bits = bits;
  }

  static bitsOf(value: unknown, machine: Machine): bigint | undefined {
    if (value === null) return pointerBits(0, 0);
    return value instanceof Pointer && value.#machine === machine ? value.#bits : undefined;
  }

  get #memory(): Machine['memory'] {
    if (this.#machine.isOver) throw new Error("a pointer can't be used after its run has ended");
    return this.#machine.memory;
  }

  read(size: number): Uint8Array {
    if (!Number.isInteger(size) || size < 0) throw new RangeError(`can't read ${size} bytes`);
    const address = this.#memory.readable(...this.#memory.split(this.#bits), size);
    return this.#memory.arena.bytes.slice(address, address + size);
  }

  readString(): string {
    return new TextDecoder().decode(readString(this.#memory, ...this.#memory.split(this.#bits)).slice());
  }

  write(bytes: Uint8Array): void {
    this.#memory.arena.bytes.set(bytes, this.#memory.writable(...this.#memory.split(this.#bits), bytes.length));
  }
}

export function callHost(host: HostFunction, call: Call): void {
  const { name, type, machine } = call;
  // The function may print too.
  machine.terminal.flush();
  const args = type.parameters.map((parameter, index) => toHost(call.value(index), parameter, machine));
  const result = (host as (...args: HostValue[]) => unknown)(...args);
  if (type.returns.kind === 'void') return;
  const value = fromHost(result, type.returns, machine);
  if (value === undefined)
    throw new TypeError(`the host function ${name} must return ${type.returns.name}, but gave ${typeof result}`);
  call.give(value);
}

function toHost(value: bigint | number, type: Type, machine: Machine): HostValue {
  if (scalarOf(type) === 'pointer') return value === 0n ? null : new Pointer(machine, BigInt(value));
  if (type.kind === 'bool') return value !== 0n;
  return type.kind === 'integer' && type.size === 8 ? value : Number(value);
}

function fromHost(value: unknown, type: Type, machine: Machine): bigint | number | undefined {
  if (scalarOf(type) === 'pointer') return Pointer.bitsOf(value, machine);
  if (type.kind === 'bool') return typeof value === 'boolean' ? BigInt(value) : undefined;
  if (typeof value === 'bigint') return value;
  if (typeof value !== 'number') return undefined;
  return type.kind === 'float' ? value : Number.isFinite(value) ? BigInt(Math.trunc(value)) : undefined;
}
