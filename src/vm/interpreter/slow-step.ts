// Runs one instruction that the interpreter's loop has left: a rare or costly one, an unusual case, or a fault.

import { pointerBits } from '../cells.js';
import type { Machine } from '../machine.js';
import { exactAddress } from '../memory/arena.js';
import { RESULT } from '../routine.js';
import {
  ACCESS_WORDS,
  type Bytecode,
  CALL_WORDS,
  Code,
  CountKind,
  HEAT_WORDS,
  IndexCheck,
  PointerSide,
} from './codes.js';

/** How the interpreter hands work to compiled code. */
export interface Accelerator {
  /** By counter: how many more calls or loop turns it takes before `takeOver` is tried. */
  readonly heat: Int32Array;
  /**
   * Runs a call or a loop, if it can. Gives the block to go on at, `DECLINED`, or 0 once the call has left its result in
   * the frame. `callers` gives the counters around the interpreted calls that led here, innermost first.
   */
  takeOver(counter: number, frame: number, depth: number, callers: () => Iterable<number>): number;
}

export const DECLINED = -1;
const MOST_CALLERS = 32;

/** The next instruction, the word at which its frame starts, and the number of calls in progress. */
export class Cursor {
  pc = 0;
  fp = 0;
  depth = 0;

  moveTo(pc: number, fp: number, depth: number): void {
    this.pc = pc;
    this.fp = fp;
    this.depth = depth;
  }
}

/** Compiled code may enter the interpreter again meanwhile, so the whole cursor is set afterwards. */
export function slowStep(machine: Machine, bytecode: Bytecode, cursor: Cursor, accelerator?: Accelerator): void {
  const { code, sites, entries } = bytecode;
  const { pc, fp, depth } = cursor;
  const instruction: Code = code[pc];
  machine.moveTo(sites[pc], fp << 2);
  if (instruction === Code.Heat) {
    const block =
      accelerator?.takeOver(code[pc + 1], fp << 2, depth, () => countersAround(machine, bytecode, fp)) ?? DECLINED;
    const next = block === DECLINED ? pc + HEAT_WORDS : block === 0 ? pc + 3 : bytecode.starts[code[pc + 2]][block];
    return cursor.moveTo(next, fp, depth);
  }
  if (instruction !== Code.Call && instruction !== Code.CallPointer && instruction !== Code.CallExternal) {
    return cursor.moveTo(executeInPlace(machine, bytecode, pc, fp, depth), fp, depth);
  }

  const { words } = machine.arena;
  const [dest, calleeFp, third] = [code[pc + 1], fp + code[pc + 2], code[pc + 3]];
  const callee =
    instruction === Code.CallPointer
      ? machine.calleeOf(words[fp + third + 1], words[fp + third], code[pc + 4]).id
      : third;
  if (callee < entries.length) {
    words[calleeFp] = sites[pc];
    words[calleeFp + 1] = pc;
    machine.checkRoom(machine.routines[callee], calleeFp << 2, depth + 1);
    return cursor.moveTo(entries[callee], calleeFp, depth + 1);
  }
  machine.callExternal(callee, calleeFp << 2);
  if (dest !== 0) {
    words[fp + dest] = words[calleeFp + (RESULT >> 2)];
    words[fp + dest + 1] = words[calleeFp + (RESULT >> 2) + 1];
  }
  cursor.moveTo(pc + CALL_WORDS, fp, depth);
}

function countersAround({ arena: { words } }: Machine, { code, sites }: Bytecode, innermost: number): number[] {
  const counters: number[] = [];
  for (let fp = innermost; words[fp + 1] !== 0 && counters.length < MOST_CALLERS; fp -= code[words[fp + 1] + 2])
    counters.push(sites[words[fp + 1] + 1]);
  return counters;
}

/** Runs an instruction that stays in its frame, and gives the index of the next one. */
function executeInPlace(machine: Machine, bytecode: Bytecode, pc: number, fp: number, depth: number): number {
  const { code } = bytecode;
  const { memory, frame, site } = machine;
  const { words } = machine.arena;
  const first = code[pc + 1];
  const instruction: Code = code[pc];
  switch (instruction) {
    // The loop leaves these only when they fail.
    case Code.DivideSigned32:
    case Code.DivideUnsigned32:
    case Code.ModuloSigned32:
    case Code.ModuloUnsigned32:
      throw machine.divisionByZero();
    case Code.Element: {
      const index = fp + code[pc + 2];
      throw machine.badIndex(pointerBits(code[pc + 5] === 0 ? 0 : words[index + 1], words[index]), code[pc + 3]);
    }
    case Code.RequireSet:
      throw machine.unsetVariable();
    case Code.CountSteps:
      throw machine.outOfSteps();

    case Code.Advance: {
      const pointer = fp + code[pc + 2];
      words[fp + first] = advance(machine, pointer, fp + code[pc + 3], code[pc + 4], code[pc + 5]);
      words[fp + first + 1] = words[pointer + 1];
      return pc + 6;
    }
    case Code.Read:
    case Code.Write:
    case Code.ReadFrame:
    case Code.WriteFrame: {
      const [address, cell, size] = [checkAccess(machine, bytecode, pc, fp), (fp + first) << 2, code[pc + 6]];
      const [to, from] = instruction === Code.Write ? [address, cell] : [cell, address];
      if (to === cell) words[fp + first] = 0;
      machine.arena.bytes.copyWithin(to, from, from + size);
      return pc + ACCESS_WORDS;
    }
    case Code.DivideSigned64:
    case Code.DivideUnsigned64:
    case Code.ModuloSigned64:
    case Code.ModuloUnsigned64:
      divide(machine, instruction, (fp + first) >> 1, (fp + code[pc + 2]) >> 1, (fp + code[pc + 3]) >> 1);
      return pc + 4;
    case Code.Copy: {
      const side: PointerSide = code[pc + 8];
      const to = startAt(machine, code, pc + 1, fp, side === PointerSide.To);
      const from = startAt(machine, code, pc + 4, fp, side === PointerSide.From);
      const size = code[pc + 7];
      if (side === PointerSide.To) memory.copyInto(words[fp + first + 1], to, from, size);
      else
        memory.copy(
          to,
          side === PointerSide.From ? memory.source(words[fp + code[pc + 4] + 1], from, size) : from,
          size,
        );
      return pc + 9;
    }
    case Code.Clear:
      memory.markUninitialized(frame + first, code[pc + 2]);
      return pc + 3;
    case Code.BeginVariable:
      words[fp + first] = frame + code[pc + 2];
      words[fp + first + 1] = memory.beginVariable(frame + code[pc + 2], code[pc + 3], site);
      return pc + 4;
    case Code.BeginLarge:
      machine.arena.longs[(fp + first) >> 1] = memory.pointerTo(
        memory.beginLargeVariable(code[pc + 3], frame + code[pc + 2], site),
      );
      return pc + 4;
    case Code.EndVariable:
      memory.endVariable(words[fp + first + 1], site);
      words[fp + first] = words[fp + first + 1] = 0;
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

/** The address that the three fields at `at` name; or if their base is a pointer, the offset in its allocation. */
function startAt(
  { arena: { words }, memory }: Machine,
  code: Int32Array,
  at: number,
  fp: number,
  isPointer: boolean,
): number {
  const cell = fp + code[at];
  const base = isPointer ? memory.offsetOf(words[cell + 1], words[cell]) : code[at] === 0 ? fp << 2 : words[cell];
  return base + (code[at + 1] === 0 ? 0 : words[fp + code[at + 1]]) + code[at + 2];
}

/** The address of the pointer at word `pointer`, moved by the count at word `count`. */
function advance(machine: Machine, pointer: number, count: number, stride: number, kind: CountKind): number {
  const { words } = machine.arena;
  const [low, high] = [words[count], words[count + 1]];
  const isWide = kind === CountKind.Signed64 || kind === CountKind.Unsigned64;
  // A count too large to be exact is also far too large to keep a pointer within reach of its allocation.
  const upper = isWide ? (kind === CountKind.Signed64 ? high : high >>> 0) * 2 ** 32 : 0;
  const moved = exactAddress(words[pointer]) + (upper + (kind === CountKind.Signed32 ? low : low >>> 0)) * stride;
  if (exactAddress(moved) === moved) return moved | 0;
  // Null stays null however far it is moved, so that its use is still a null-dereference.
  const isNear = !isWide || high === 0 || (high === -1 && kind === CountKind.Signed64);
  if (words[pointer + 1] === 0) return (words[pointer] + (isNear ? Math.imul(low, stride) : 0)) | 0;
  throw machine.memory.diagnosis.astray(words[pointer + 1]);
}

/** The address that an access reaches, where the quick check wasn't enough. One in the frame comes only to fault. */
function checkAccess(machine: Machine, { code, sites }: Bytecode, pc: number, fp: number): number {
  const { words } = machine.arena;
  const [pointer, index, stride, size] = [fp + code[pc + 2], fp + code[pc + 3], code[pc + 4], code[pc + 6]];
  const instruction: Code = code[pc];
  const check: IndexCheck = code[pc + 9];
  machine.moveTo(sites[pc + 1], fp << 2);
  if (check === IndexCheck.Element && words[index] >>> 0 > code[pc + 7])
    throw machine.badIndex(BigInt(words[index] >>> 0), code[pc + 7] + 1);
  const isMoved = check === IndexCheck.Advance;
  const address = isMoved ? advance(machine, pointer, index, stride, CountKind.Unsigned32) : words[pointer];
  machine.site = sites[pc];
  if (instruction === Code.ReadFrame) throw machine.unsetVariable();
  const start = machine.memory.offsetOf(words[pointer + 1], address) + (isMoved ? 0 : words[index] * stride);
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
