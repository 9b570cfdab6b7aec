// The interpreter's dispatch loop. Its calls push frames in the arena, never on JavaScript's stack.
//
// `fp` is the frame's address in words. A 64-bit integer is two 32-bit halves, low first, which is twice as fast as
// BigInt. An instruction reads all its inputs before it writes, since its result may share a cell with one of them.

import { pointerBits } from '../cells.js';
import type { Machine } from '../machine.js';
import { BASE, HANDLE, READY, SIZE } from '../memory/allocations.js';
import { CONTROL } from '../memory/arena.js';
import { RESULT } from '../routine.js';
import { type Bytecode, CALL_WORDS, Code, CountKind, Transfer } from './codes.js';
import { advance, checkAccess, executeRare } from './rare.js';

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
  const { words, singles, doubles, bytes, data, shadow, table } = machine.arena;
  const { maxDepth } = machine.options;
  const frameSizes = Int32Array.from(routines, ({ frameBytes }) => Math.min(frameBytes, 2 ** 30));
  const heat = accelerator?.heat ?? new Int32Array(0);
  // The bundler makes variables of a module's constants, so the loop uses copies.
  const [tableMask, stackLimit, stepsLeft] = [CONTROL.tableMask >> 2, CONTROL.stackLimit >> 2, CONTROL.stepsLeft >> 3];
  const [handleWord, baseWord, sizeWord, readyWord] = [HANDLE, BASE, SIZE, READY];
  const [resultWord, callWords] = [RESULT >> 2, CALL_WORDS];

  // The loop returns after a slice of instructions and is called again. Code that V8 swaps in under a running loop
  // doesn't treat the closure's arrays as constants, and is slower than the code that it makes for a new call.
  const slice = 1000;
  // These masks change no index. They show V8 that an index is in range, which spares it a way to deoptimize at each access.
  const [pcMask, cellMask, entryMask] = [code.length / 2 - 1, 2 ** 28 - 1, table.length - 4];
  const paused = new Int32Array(3);
  const pause = (pc: number, fp: number, depth: number): void => {
    paused[0] = pc;
    paused[1] = fp;
    paused[2] = depth;
  };

  /** Tells the machine where it is, before something that may fault. */
  const at = (pc: number, fp: number): Machine => {
    machine.moveTo(sites[pc], fp << 2);
    return machine;
  };

  /** Runs a slice of instructions from `paused`, and tells whether the outermost call has returned. */
  const execute = (): boolean => {
    let pc = paused[0];
    let fp = paused[1];
    let depth = paused[2];
    for (let left = slice; left > 0; left--) {
      // Most instructions have these fields. Working them out here keeps each case short.
      pc &= pcMask;
      const d = (fp + code[pc + 1]) & cellMask;
      const a = (fp + code[pc + 2]) & cellMask;
      const b = (fp + code[pc + 3]) & cellMask;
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
        case Code.AddImmediate32:
          words[d] = words[a] + code[pc + 3];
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
        case Code.IfBelowImmediate32:
          pc = words[d] >>> 0 < code[pc + 2] >>> 0 ? code[pc + 3] : code[pc + 4];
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
          const offset = words[a] + (words[b] >>> 0) * code[pc + 4];
          const isPlain = (offset | 0) === offset && code[pc + 5] === CountKind.Unsigned32;
          words[d] = isPlain ? offset | 0 : advance(at(pc, fp), a, b, code[pc + 4], code[pc + 5]);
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

        // These share one case because V8 inlines next to nothing into a function of this size.
        case Code.Read:
        case Code.Write:
        case Code.ReadFrame:
        case Code.WriteFrame: {
          let address = (Math.imul(words[b], code[pc + 4]) + code[pc + 5]) | 0;
          const size = code[pc + 6];
          passed: {
            quickly: if (words[b] >>> 0 <= code[pc + 7] >>> 0) {
              if (instruction >= Code.ReadFrame) {
                address = (address + (code[pc + 2] === 0 ? fp << 2 : words[a])) | 0;
              } else {
                const offset = (words[a] + address) | 0;
                const handle = words[a + 1];
                const entry = ((handle & words[tableMask]) << 2) & entryMask;
                if (offset < 0 || table[entry + handleWord] !== handle) break quickly;
                const ready = table[entry + readyWord];
                address = (table[entry + baseWord] + offset) | 0;
                if (offset <= ((ready - size) | 0)) break passed;
                // An access at the ready length takes the slow path, which lengthens it.
                if (offset <= ready || ready < 0 || offset > ((table[entry + sizeWord] - size) | 0)) break quickly;
              }
              // Two words cover 4 or 8 bytes, and initialized ones need no marking.
              if (size >= 4 && (shadow.getInt32(address, true) & shadow.getInt32(address + size - 4, true)) === -1)
                break passed;
              if (code[pc + 8] >= Transfer.Store8) {
                memory.markInitialized(address, size);
                break passed;
              }
              if (memory.isInitialized(address, size)) break passed;
            }
            address = checkAccess(machine, bytecode, pc, fp) | 0;
          }
          const transfer: Transfer = code[pc + 8];
          pc += 10;
          switch (transfer) {
            case Transfer.LoadUnsigned8:
              words[d] = bytes[address];
              continue;
            case Transfer.Load16:
              words[d] = data.getUint16(address, true);
              continue;
            case Transfer.Load32:
              words[d] = data.getInt32(address, true);
              continue;
            case Transfer.LoadDouble: {
              const double = data.getFloat64(address, true);
              doubles[d >> 1] = double;
              if (double === double) continue;
            }
            // falls through
            case Transfer.Load64:
              words[d] = data.getInt32(address, true);
              words[d + 1] = data.getInt32(address + 4, true);
              continue;
            case Transfer.Store8:
              bytes[address] = words[d];
              continue;
            case Transfer.Store16:
              data.setInt16(address, words[d], true);
              continue;
            case Transfer.Store32:
              data.setInt32(address, words[d], true);
              continue;
            case Transfer.StoreDouble: {
              const double = doubles[d >> 1];
              data.setFloat64(address, double, true);
              if (double === double) continue;
            }
            // falls through
            case Transfer.Store64:
              data.setInt32(address, words[d], true);
              data.setInt32(address + 4, words[d + 1], true);
              continue;
          }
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
            pc += callWords;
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
            result = (fp + resultWord) & cellMask;
          } else {
            pc += 3;
            continue;
          }
          const call = words[(fp & cellMask) + 1] & pcMask;
          const dest = call === 0 ? resultWord : code[call + 1];
          if (call !== 0) fp = (fp - code[call + 2]) | 0;
          if (dest !== 0) {
            words[(fp + dest) & cellMask] = words[result];
            words[((fp + dest) & cellMask) + 1] = words[result + 1];
          }
          if (call === 0) return true;
          depth = (depth - 1) | 0;
          pc = call + callWords;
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
    pause(pc, fp, depth);
    return false;
  };

  return (id, frame, depth) => {
    machine.checkRoom(routines[id], frame, depth);
    words[(frame >> 2) + 1] = 0;
    pause(entries[id], frame >> 2, depth);
    while (!execute());
  };
}

/** The high half of the unsigned product, from 16-bit pieces whose products fit 32 bits. */
function highProduct(a: number, b: number): number {
  const lows = Math.imul(a & 0xffff, b & 0xffff) >>> 16;
  const first = (Math.imul(a >>> 16, b & 0xffff) + lows) | 0;
  const second = (Math.imul(a & 0xffff, b >>> 16) + (first & 0xffff)) | 0;
  return (Math.imul(a >>> 16, b >>> 16) + (first >>> 16) + (second >>> 16)) | 0;
}
