// The interpreter's dispatch loop. Its calls push frames in the arena, never on JavaScript's stack.
//
// `fp` is the frame's address in words. A 64-bit integer is two 32-bit halves, low first, which is twice as fast as
// BigInt. An instruction reads all its inputs before it writes, since its result may share a cell with one of them.

import { pointerBits } from '../cells.js';
import type { Machine } from '../machine.js';
import { BASE, HANDLE, READY } from '../memory/allocations.js';
import { CONTROL } from '../memory/arena.js';
import { RESULT } from '../routine.js';
import { type Bytecode, CALL_WORDS, Code, CountKind } from './codes.js';
import { executeRare } from './rare.js';

/** How the interpreter hands work to compiled code. */
export interface Accelerator {
  /** By function id: how many more calls and loop turns it takes before `finish` is tried. */
  readonly heat: Int32Array;
  /** Runs the rest of a call from the start of a block, if it can, and leaves the result in the frame. */
  finish(id: number, block: number, frame: number, depth: number): boolean;
}

/** Runs one call to its end. Its frame holds the call site and the arguments, and gets the result. */
export type Interpret = (id: number, frame: number, depth: number) => void;

/** The arrays are constants of a closure, which lets V8 build their addresses and lengths into the machine code. */
export function createInterpreter(machine: Machine, bytecode: Bytecode, accelerator?: Accelerator): Interpret {
  const { code, sites, entries } = bytecode;
  const { memory, routines } = machine;
  const { words, singles, doubles, bytes, data, table } = machine.arena;
  const { maxDepth } = machine.options;
  const frameSizes = Float64Array.from(routines, ({ frameBytes }) => frameBytes);
  const heat = accelerator?.heat ?? new Int32Array(0);
  const [tableMask, stackLimit, stepsLeft] = [CONTROL.tableMask >> 2, CONTROL.stackLimit >> 2, CONTROL.stepsLeft >> 3];
  const [handleWord, baseWord, readyWord, resultWord] = [HANDLE, BASE, READY, RESULT >> 2];

  /** Tells the machine where it is, before something that may fault. */
  const at = (pc: number, fp: number): Machine => {
    machine.moveTo(sites[pc], fp << 2);
    return machine;
  };

  /** The address that a `Read` or a `Write` reaches, once it is checked. */
  const checked = (pc: number, fp: number, isWrite: boolean): number => {
    const pointer = fp + code[pc + 2];
    const handle = words[pointer + 1];
    const offset = words[pointer] + code[pc + 3] + (code[pc + 4] === 0 ? 0 : words[fp + code[pc + 4]]);
    const size = code[pc + 5];
    const entry = (handle & words[tableMask]) << 2;
    if (table[entry + handleWord] === handle && offset >= 0 && offset + size <= table[entry + readyWord]) {
      return table[entry + baseWord] + offset;
    }
    at(pc, fp);
    return isWrite ? memory.writable(handle, offset, size) : memory.readable(handle, offset, size);
  };

  /** The address that a `ReadFrame` or a `WriteFrame` reaches. It is in bounds by construction. */
  const inFrame = (pc: number, fp: number): number => {
    const base = code[pc + 2] === 0 ? fp << 2 : words[fp + code[pc + 2]];
    return base + code[pc + 3] + (code[pc + 4] === 0 ? 0 : words[fp + code[pc + 4]]);
  };

  /** Floats move as integers, which keeps every bit of a NaN. */
  const load = (cell: number, address: number, size: number): void => {
    if (size >= 4) words[cell] = data.getInt32(address, true);
    else words[cell] = size === 1 ? bytes[address] : data.getUint16(address, true);
    if (size === 8) words[cell + 1] = data.getInt32(address + 4, true);
  };

  const store = (cell: number, address: number, size: number): void => {
    if (size >= 4) data.setInt32(address, words[cell], true);
    else if (size === 1) bytes[address] = words[cell];
    else data.setInt16(address, words[cell], true);
    if (size === 8) data.setInt32(address + 4, words[cell + 1], true);
  };

  const execute = (start: number, firstFrame: number, firstDepth: number): void => {
    let [pc, fp, depth] = [start | 0, firstFrame >> 2, firstDepth | 0];
    for (;;) {
      // Most instructions have these fields. Working them out here keeps each case short.
      const d = (fp + code[pc + 1]) | 0;
      const a = (fp + code[pc + 2]) | 0;
      const b = (fp + code[pc + 3]) | 0;
      const instruction: Code = code[pc];
      let callee: number;
      let result: number;

      // A case that breaks is an instruction of four words.
      switch (instruction) {
        case Code.Move:
          words[d] = words[a];
          words[d + 1] = words[a + 1];
          pc += 3;
          continue;
        case Code.Constant:
          words[d] = code[pc + 2];
          words[d + 1] = code[pc + 3];
          break;
        case Code.FrameAddress:
          words[d] = (fp << 2) + code[pc + 2];
          pc += 3;
          continue;

        case Code.Add32:
          words[d] = words[a] + words[b];
          break;
        case Code.Subtract32:
          words[d] = words[a] - words[b];
          break;
        case Code.Multiply32:
          words[d] = Math.imul(words[a], words[b]);
          break;
        case Code.And32:
          words[d] = words[a] & words[b];
          break;
        case Code.Or32:
          words[d] = words[a] | words[b];
          break;
        case Code.Xor32:
          words[d] = words[a] ^ words[b];
          break;
        case Code.ShiftLeft32:
          words[d] = words[a] << words[b];
          break;
        case Code.ShiftRight32:
          words[d] = words[a] >>> words[b];
          break;
        case Code.DivideSigned32:
          if (words[b] === 0) throw at(pc, fp).divisionByZero();
          words[d] = (words[a] / words[b]) | 0;
          break;
        case Code.DivideUnsigned32:
          if (words[b] === 0) throw at(pc, fp).divisionByZero();
          words[d] = ((words[a] >>> 0) / (words[b] >>> 0)) >>> 0;
          break;
        case Code.ModuloSigned32:
          if (words[b] === 0) throw at(pc, fp).divisionByZero();
          words[d] = (words[a] % words[b]) | 0;
          break;
        case Code.ModuloUnsigned32:
          if (words[b] === 0) throw at(pc, fp).divisionByZero();
          words[d] = ((words[a] >>> 0) % (words[b] >>> 0)) >>> 0;
          break;

        case Code.Add64: {
          const low = (words[a] + words[b]) | 0;
          words[d + 1] = words[a + 1] + words[b + 1] + Number(low >>> 0 < words[a] >>> 0);
          words[d] = low;
          break;
        }
        case Code.Subtract64:
          words[d + 1] = words[a + 1] - words[b + 1] - Number(words[a] >>> 0 < words[b] >>> 0);
          words[d] = words[a] - words[b];
          break;
        case Code.Multiply64: {
          const crossTerms = Math.imul(words[a], words[b + 1]) + Math.imul(words[a + 1], words[b]);
          words[d + 1] = highProduct(words[a], words[b]) + crossTerms;
          words[d] = Math.imul(words[a], words[b]);
          break;
        }
        case Code.And64:
          words[d + 1] = words[a + 1] & words[b + 1];
          words[d] = words[a] & words[b];
          break;
        case Code.Or64:
          words[d + 1] = words[a + 1] | words[b + 1];
          words[d] = words[a] | words[b];
          break;
        case Code.Xor64:
          words[d + 1] = words[a + 1] ^ words[b + 1];
          words[d] = words[a] ^ words[b];
          break;
        // JavaScript takes a count modulo 32, so the bits that cross between the halves move in two shifts.
        case Code.ShiftLeft64: {
          const count = words[b];
          const low = words[a] << count;
          words[d + 1] = count & 32 ? low : (words[a + 1] << count) | ((words[a] >>> 1) >>> ~count);
          words[d] = count & 32 ? 0 : low;
          break;
        }
        case Code.ShiftRight64: {
          const count = words[b];
          const high = (words[a + 1] >>> count) | 0;
          words[d] = count & 32 ? high : (words[a] >>> count) | ((words[a + 1] << 1) << ~count);
          words[d + 1] = count & 32 ? 0 : high;
          break;
        }

        case Code.AddFloat:
          doubles[d >> 1] = doubles[a >> 1] + doubles[b >> 1];
          break;
        case Code.SubtractFloat:
          doubles[d >> 1] = doubles[a >> 1] - doubles[b >> 1];
          break;
        case Code.MultiplyFloat:
          doubles[d >> 1] = doubles[a >> 1] * doubles[b >> 1];
          break;
        case Code.DivideFloat:
          doubles[d >> 1] = doubles[a >> 1] / doubles[b >> 1];
          break;

        case Code.NarrowSigned:
          words[d] = (words[a] << code[pc + 3]) >> code[pc + 3];
          break;
        case Code.NarrowUnsigned:
          words[d] = (words[a] << code[pc + 3]) >>> code[pc + 3];
          break;
        case Code.ExtendSigned:
        case Code.ExtendUnsigned:
          words[d + 1] = instruction === Code.ExtendSigned ? words[a] >> 31 : 0;
          words[d] = words[a];
          pc += 3;
          continue;
        case Code.ToDouble:
          doubles[d >> 1] = singles[a];
          pc += 3;
          continue;
        case Code.ToSingle:
          singles[d] = doubles[a >> 1];
          pc += 3;
          continue;

        // A branch's operands are its first two fields, which are d and a here.
        case Code.Jump:
          pc = code[pc + 1];
          continue;
        case Code.IfNotZero:
          pc = words[d] !== 0 ? code[pc + 2] : code[pc + 3];
          continue;
        case Code.IfEqual32:
          pc = words[d] === words[a] ? code[pc + 3] : code[pc + 4];
          continue;
        case Code.IfLessSigned32:
          pc = words[d] < words[a] ? code[pc + 3] : code[pc + 4];
          continue;
        case Code.IfLessUnsigned32:
          pc = words[d] >>> 0 < words[a] >>> 0 ? code[pc + 3] : code[pc + 4];
          continue;
        case Code.IfEqual64:
          pc = words[d] === words[a] && words[d + 1] === words[a + 1] ? code[pc + 3] : code[pc + 4];
          continue;
        case Code.IfLessSigned64:
        case Code.IfLessUnsigned64: {
          // Flipping the sign bits turns an unsigned comparison into a signed one.
          const flip = instruction === Code.IfLessUnsigned64 ? 1 << 31 : 0;
          const isLess =
            words[d + 1] === words[a + 1]
              ? words[d] >>> 0 < words[a] >>> 0
              : (words[d + 1] ^ flip) < (words[a + 1] ^ flip);
          pc = isLess ? code[pc + 3] : code[pc + 4];
          continue;
        }
        case Code.IfEqualFloat:
          pc = doubles[d >> 1] === doubles[a >> 1] ? code[pc + 3] : code[pc + 4];
          continue;
        case Code.IfLessFloat:
          pc = doubles[d >> 1] < doubles[a >> 1] ? code[pc + 3] : code[pc + 4];
          continue;
        case Code.IfLessOrEqualFloat:
          pc = doubles[d >> 1] <= doubles[a >> 1] ? code[pc + 3] : code[pc + 4];
          continue;

        case Code.Advance: {
          const offset = words[a] + countOf(words[b], words[b + 1], code[pc + 5]) * code[pc + 4];
          const fits = offset >= -(2 ** 31) && offset < 2 ** 31;
          // Null stays null however far it is moved, so that its use is still a null-dereference.
          if (!fits && words[a + 1] !== 0) throw at(pc, fp).memory.diagnosis.astray(words[a + 1]);
          words[d] = fits ? offset : words[a];
          words[d + 1] = words[a + 1];
          pc += 6;
          continue;
        }
        case Code.Element: {
          const high = code[pc + 5] === 0 ? 0 : words[a + 1];
          if (high !== 0 || words[a] >>> 0 >= code[pc + 3])
            throw at(pc, fp).badIndex(pointerBits(high, words[a]), code[pc + 3]);
          words[d] = Math.imul(words[a], code[pc + 4]);
          pc += 6;
          continue;
        }
        case Code.Read:
          load(d, checked(pc, fp, false), code[pc + 5]);
          pc += 6;
          continue;
        case Code.Write:
          store(d, checked(pc, fp, true), code[pc + 5]);
          pc += 6;
          continue;
        case Code.ReadFrame: {
          const address = inFrame(pc, fp);
          if (!memory.isInitialized(address, code[pc + 5])) throw at(pc, fp).unsetVariable();
          load(d, address, code[pc + 5]);
          pc += 6;
          continue;
        }
        case Code.WriteFrame: {
          const address = inFrame(pc, fp);
          memory.markInitialized(address, code[pc + 5]);
          store(d, address, code[pc + 5]);
          pc += 6;
          continue;
        }

        // A call's second field is the size of this frame, so `a` is the callee's frame.
        case Code.Call:
        case Code.CallPointer:
        case Code.CallExternal:
          callee =
            instruction === Code.CallPointer
              ? at(pc, fp).calleeOf(words[b + 1], words[b], code[pc + 4]).id
              : code[pc + 3];
          if (callee >= entries.length) {
            at(pc, fp).callExternal(callee, a << 2);
            if (d !== fp) {
              words[d] = words[a + resultWord];
              words[d + 1] = words[a + resultWord + 1];
            }
            pc += CALL_WORDS;
            continue;
          }
          words[a] = sites[pc];
          words[a + 1] = pc;
          fp = a;
          if (++depth > maxDepth || (fp << 2) + frameSizes[callee] > words[stackLimit]) {
            machine.checkRoom(routines[callee], fp << 2, depth);
          }
          pc = entries[callee];
          continue;
        case Code.Heat:
        case Code.Return: {
          if (instruction === Code.Return) {
            result = d;
          } else if (heat[code[pc + 1]]-- <= 0 && accelerator?.finish(code[pc + 1], code[pc + 2], fp << 2, depth)) {
            result = fp + resultWord;
          } else {
            pc += 3;
            continue;
          }
          const call = words[fp + 1];
          const dest = call === 0 ? resultWord : code[call + 1];
          if (call !== 0) fp -= code[call + 2];
          if (dest !== 0) {
            words[fp + dest] = words[result];
            words[fp + dest + 1] = words[result + 1];
          }
          if (call === 0) return;
          depth--;
          pc = call + CALL_WORDS;
          continue;
        }
        case Code.CountSteps:
          if ((doubles[stepsLeft] -= code[pc + 1]) < 0) throw at(pc, fp).outOfSteps();
          pc += 2;
          continue;
        default:
          pc = executeRare(machine, bytecode, pc, fp, depth) | 0;
          continue;
      }
      pc += 4;
    }
  };

  return (id, frame, depth) => {
    machine.checkRoom(routines[id], frame, depth);
    words[(frame >> 2) + 1] = 0;
    execute(entries[id], frame, depth);
  };
}

/** The high half of the unsigned product, from 16-bit pieces whose products fit 32 bits. */
function highProduct(a: number, b: number): number {
  const lows = Math.imul(a & 0xffff, b & 0xffff) >>> 16;
  const first = (Math.imul(a >>> 16, b & 0xffff) + lows) | 0;
  const second = (Math.imul(a & 0xffff, b >>> 16) + (first & 0xffff)) | 0;
  return (Math.imul(a >>> 16, b >>> 16) + (first >>> 16) + (second >>> 16)) | 0;
}

/** A count too large to be exact is also far too large to keep a pointer within reach of its allocation. */
function countOf(low: number, high: number, kind: CountKind): number {
  if (kind === CountKind.Unsigned32) return low >>> 0;
  if (kind === CountKind.Signed32) return low;
  return (kind === CountKind.Signed64 ? high : high >>> 0) * 2 ** 32 + (low >>> 0);
}
