// The instructions that are seldom hot, or cost so much that a call makes no difference. They stay out of the main
// loop so that V8 can optimize that quickly.

import type { Machine } from '../machine.js';
import { type Bytecode, Code, CountKind, IndexCheck, PointerSide } from './codes.js';

/** Runs the instruction at `pc` in the frame at word `fp`, and gives the index of the next one. */
export function executeRare(
  machine: Machine,
  { code, sites }: Bytecode,
  pc: number,
  fp: number,
  depth: number,
): number {
  const { memory } = machine;
  const { words } = machine.arena;
  const [frame, site] = [fp << 2, sites[pc]];
  const first = code[pc + 1];
  const instruction: Code = code[pc];
  machine.moveTo(site, frame);
  switch (instruction) {
    case Code.DivideSigned64:
    case Code.DivideUnsigned64:
    case Code.ModuloSigned64:
    case Code.ModuloUnsigned64:
      divide(machine, instruction, (fp + first) >> 1, (fp + code[pc + 2]) >> 1, (fp + code[pc + 3]) >> 1);
      return pc + 4;
    case Code.Copy: {
      const toOffset = offsetAt(words, code, pc + 1, fp);
      const fromOffset = offsetAt(words, code, pc + 4, fp);
      const [to, from, size] = [fp + first, fp + code[pc + 4], code[pc + 7]];
      const side: PointerSide = code[pc + 8];
      if (side === PointerSide.To) memory.copyInto(words[to + 1], toOffset, fromOffset, size);
      else if (side === PointerSide.From) memory.copy(toOffset, memory.source(words[from + 1], fromOffset, size), size);
      else memory.copy(toOffset, fromOffset, size);
      return pc + 9;
    }
    case Code.Clear:
      memory.markUninitialized(frame + first, code[pc + 2]);
      return pc + 3;
    case Code.RequireSet:
      if (words[fp + first] === 0) throw machine.unsetVariable();
      return pc + 2;
    case Code.BeginVariable:
      words[fp + first + 1] = memory.beginVariable(frame + code[pc + 2], code[pc + 3], site);
      return pc + 4;
    case Code.BeginLarge:
      words[fp + first + 1] = memory.beginLargeVariable(code[pc + 3], frame + code[pc + 2], site);
      return pc + 4;
    case Code.EndVariable:
      memory.endVariable(words[fp + first + 1], site);
      words[fp + first + 1] = 0;
      return pc + 2;
    case Code.EndVariables: {
      const { cells, defined } = machine.routines[first];
      for (const { id } of defined.body.homes) memory.endVariable(words[fp + (cells[id] >> 2) + 1], site);
      return pc + 2;
    }
    case Code.Probe: {
      const routine = machine.routines[first];
      machine.observer?.(routine.defined.source.blocks[code[pc + 2]].operations[code[pc + 3]], routine, depth);
      return pc + 4;
    }
    default:
      throw new Error(`unknown instruction ${instruction} at ${pc}`);
  }
}

/** The sum of the base, the index and the offset that the three fields at `at` name. */
function offsetAt(words: Int32Array, code: Int32Array, at: number, fp: number): number {
  const base = code[at] === 0 ? fp << 2 : words[fp + code[at]];
  return base + (code[at + 1] === 0 ? 0 : words[fp + code[at + 1]]) + code[at + 2];
}

/** The offset of the pointer at word `pointer`, moved by the count at word `count`. */
export function advance(machine: Machine, pointer: number, count: number, stride: number, kind: CountKind): number {
  const { words } = machine.arena;
  const [low, high] = [words[count], words[count + 1]];
  const isWide = kind === CountKind.Signed64 || kind === CountKind.Unsigned64;
  // A count too large to be exact is also far too large to keep a pointer within reach of its allocation.
  const upper = isWide ? (kind === CountKind.Signed64 ? high : high >>> 0) * 2 ** 32 : 0;
  const offset = words[pointer] + (upper + (kind === CountKind.Signed32 ? low : low >>> 0)) * stride;
  if ((offset | 0) === offset) return offset | 0;
  // Null stays null however far it is moved, so that its use is still a null-dereference.
  if (words[pointer + 1] === 0) return words[pointer];
  throw machine.memory.diagnosis.astray(words[pointer + 1]);
}

/** The address that an access reaches, where the quick check wasn't enough. One in the frame comes only to fault. */
export function checkAccess(machine: Machine, { code, sites }: Bytecode, pc: number, fp: number): number {
  const { words } = machine.arena;
  const [pointer, index, stride, size] = [fp + code[pc + 2], fp + code[pc + 3], code[pc + 4], code[pc + 6]];
  const instruction: Code = code[pc];
  const check: IndexCheck = code[pc + 9];
  machine.moveTo(sites[pc + 1], fp << 2);
  if (check === IndexCheck.Element && words[index] >>> 0 > code[pc + 7])
    throw machine.badIndex(BigInt(words[index] >>> 0), code[pc + 7] + 1);
  const start =
    check === IndexCheck.Advance
      ? advance(machine, pointer, index, stride, CountKind.Unsigned32)
      : words[pointer] + words[index] * stride;
  machine.site = sites[pc];
  if (instruction === Code.ReadFrame) throw machine.unsetVariable();
  return instruction === Code.Write
    ? machine.memory.writable(words[pointer + 1], start + code[pc + 5], size)
    : machine.memory.readable(words[pointer + 1], start + code[pc + 5], size);
}

/** BigInt's `/` and `%` truncate as C's do, and the store wraps MIN / -1. */
function divide(machine: Machine, instruction: Code, dest: number, left: number, right: number): void {
  const { longs } = machine.arena;
  const isSigned = instruction === Code.DivideSigned64 || instruction === Code.ModuloSigned64;
  const a = isSigned ? longs[left] : BigInt.asUintN(64, longs[left]);
  const b = isSigned ? longs[right] : BigInt.asUintN(64, longs[right]);
  if (b === 0n) throw machine.divisionByZero();
  longs[dest] = instruction === Code.DivideSigned64 || instruction === Code.DivideUnsigned64 ? a / b : a % b;
}
