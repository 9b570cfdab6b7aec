// The interpreter's dispatch loop. Its calls push frames in the arena, never on JavaScript's stack.
//
// The loop does only the usual case of the common instructions. It leaves anything else, faults included, to
// slow-step.ts. So it calls no function, which lets V8 keep its variables in registers.
//
// `fp` is the frame's address in words. A 64-bit integer is two 32-bit halves, low first, which is twice as fast as
// BigInt. An instruction reads all its inputs before it writes, since its result may share a cell with one of them.

import { type Machine, MISSES_TO_NEED_SHADOW } from '../machine.js';
import { BASE, HANDLE, READY, SIZE } from '../memory/allocations.js';
import { CONTROL, MIDDLE } from '../memory/arena.js';
import { RESULT } from '../routine.js';
import {
  ACCESS_WORDS,
  type Bytecode,
  CALL_WORDS,
  Code,
  CountKind,
  HEAT_WORDS,
  PointerSide,
  Transfer,
} from './codes.js';
import { type Accelerator, Cursor, slowStep } from './slow-step.js';

export interface Interpreter {
  /** Begins a call, whose frame holds the call site and the arguments. */
  start(id: number, frame: number, depth: number): void;
  /** Runs it to its end, and leaves the result in its frame. */
  finish(): void;
}

/** The arrays are constants of a closure, which lets V8 build their addresses and lengths into the machine code. */
export function createInterpreter(machine: Machine, bytecode: Bytecode, accelerator?: Accelerator): Interpreter {
  const { code, sites, entries } = bytecode;
  const { routines, missedReady } = machine;
  const { words, singles, doubles, bytes, data, shadow, shadowBytes, shadowWords, table } = machine.arena;
  const { maxDepth } = machine.options;
  const frameSizes = Int32Array.from(routines, ({ frameBytes }) => Math.min(frameBytes, 2 ** 30));
  const heat = accelerator?.heat ?? new Int32Array(0);
  // The bundler makes variables of a module's constants, so the loop uses copies.
  const [tableMask, stackLimit, stepsLeft] = [CONTROL.tableMask >> 2, CONTROL.stackLimit >> 2, CONTROL.stepsLeft >> 3];
  const [handleWord, baseWord, sizeWord, readyWord] = [HANDLE, BASE, SIZE, READY];
  const [resultWord, accessWords, callWords, heatWords] = [RESULT >> 2, ACCESS_WORDS, CALL_WORDS, HEAT_WORDS];
  // These masks change no index. They show V8 that an index is in range, which spares it a way to deoptimize at each access.
  const [pcMask, cellMask, entryMask] = [code.length / 2 - 1, 2 ** 28 - 1, table.length - 4];
  const [slice, shortRange, missesToCatchUp, middle] = [200, 256, MISSES_TO_NEED_SHADOW, MIDDLE];
  const cursor = new Cursor();
  // Like the depth, it is kept in memory, since as a variable it would be saved and restored at every instruction.
  const branchesLeft = CONTROL.branchesLeft >> 2;

  // V8 inlines these. Written out in `execute`, their loops would stop it from treating the arrays as constants.
  const areSet = (first: number, count: number): boolean => {
    let all = -1;
    for (let done = 0; done < count; done++) all &= shadowWords[(first + done) | 0];
    return all === -1;
  };
  const clearWords = (first: number, count: number): void => {
    for (let done = 0; done < count; done++) shadowWords[(first + done) | 0] = 0;
  };
  const copyWords = (to: number, from: number, count: number, known: number): void => {
    for (let done = 0; done < count; done++) {
      words[(to + done) | 0] = words[(from + done) | 0];
      shadowWords[(to + done) | 0] = shadowWords[(from + done) | 0] | known;
    }
  };

  /** Runs for a slice of branches, or until it has run a slow instruction. Tells whether the outermost call has returned. */
  const execute = (): boolean => {
    let pc: number;
    let next = cursor.pc | 0;
    let fp = cursor.fp | 0;
    words[branchesLeft] = slice;
    quickly: for (;;) {
      // Most instructions have these fields, and this length. Working them out here keeps each case short.
      pc = next & pcMask;
      next = pc + 4;
      const d = (fp + code[pc + 1]) & cellMask;
      const a = (fp + code[pc + 2]) & cellMask;
      const b = (fp + code[pc + 3]) & cellMask;
      const instruction: Code = code[pc];

      // A case that breaks is a branch.
      switch (instruction) {
        case Code.Move:
          words[d] = words[a];
          words[d + 1] = words[a + 1];
          next = pc + 3;
          continue;
        case Code.Constant:
          words[d] = code[pc + 2];
          words[d + 1] = code[pc + 3];
          continue;
        case Code.FrameAddress:
          words[d] = (fp << 2) + code[pc + 2];
          next = pc + 3;
          continue;

        case Code.Add32:
          words[d] = words[a] + words[b];
          continue;
        case Code.AddImmediate32:
          words[d] = words[a] + code[pc + 3];
          continue;
        case Code.Subtract32:
          words[d] = words[a] - words[b];
          continue;
        case Code.Multiply32:
          words[d] = Math.imul(words[a], words[b]);
          continue;
        case Code.And32:
          words[d] = words[a] & words[b];
          continue;
        case Code.Or32:
          words[d] = words[a] | words[b];
          continue;
        case Code.Xor32:
          words[d] = words[a] ^ words[b];
          continue;
        case Code.ShiftLeft32:
          words[d] = words[a] << words[b];
          continue;
        case Code.ShiftRight32:
          words[d] = words[a] >>> words[b];
          continue;
        case Code.DivideSigned32:
          if (words[b] === 0) break quickly;
          words[d] = (words[a] / words[b]) | 0;
          continue;
        case Code.DivideUnsigned32:
          if (words[b] === 0) break quickly;
          words[d] = ((words[a] >>> 0) / (words[b] >>> 0)) >>> 0;
          continue;
        case Code.ModuloSigned32:
          if (words[b] === 0) break quickly;
          words[d] = (words[a] % words[b]) | 0;
          continue;
        case Code.ModuloUnsigned32:
          if (words[b] === 0) break quickly;
          words[d] = ((words[a] >>> 0) % (words[b] >>> 0)) >>> 0;
          continue;

        case Code.Add64: {
          const low = (words[a] + words[b]) | 0;
          words[d + 1] = words[a + 1] + words[b + 1] + Number(low >>> 0 < words[a] >>> 0);
          words[d] = low;
          continue;
        }
        case Code.Subtract64:
          words[d + 1] = words[a + 1] - words[b + 1] - Number(words[a] >>> 0 < words[b] >>> 0);
          words[d] = words[a] - words[b];
          continue;
        case Code.Multiply64: {
          // The carry out of the low halves' product, from 16-bit pieces whose products fit 32 bits.
          const x = words[a];
          const y = words[b];
          const first = (Math.imul(x >>> 16, y & 0xffff) + (Math.imul(x & 0xffff, y & 0xffff) >>> 16)) | 0;
          const second = (Math.imul(x & 0xffff, y >>> 16) + (first & 0xffff)) | 0;
          const carry = (Math.imul(x >>> 16, y >>> 16) + (first >>> 16) + (second >>> 16)) | 0;
          words[d + 1] = carry + Math.imul(x, words[b + 1]) + Math.imul(words[a + 1], y);
          words[d] = Math.imul(x, y);
          continue;
        }
        case Code.And64:
          words[d + 1] = words[a + 1] & words[b + 1];
          words[d] = words[a] & words[b];
          continue;
        case Code.Or64:
          words[d + 1] = words[a + 1] | words[b + 1];
          words[d] = words[a] | words[b];
          continue;
        case Code.Xor64:
          words[d + 1] = words[a + 1] ^ words[b + 1];
          words[d] = words[a] ^ words[b];
          continue;
        // JavaScript takes a count modulo 32, so the bits that cross between the halves move in two shifts.
        case Code.ShiftLeft64: {
          const count = words[b];
          const low = words[a] << count;
          words[d + 1] = count & 32 ? low : (words[a + 1] << count) | ((words[a] >>> 1) >>> ~count);
          words[d] = count & 32 ? 0 : low;
          continue;
        }
        case Code.ShiftRight64: {
          const count = words[b];
          const high = (words[a + 1] >>> count) | 0;
          words[d] = count & 32 ? high : (words[a] >>> count) | ((words[a + 1] << 1) << ~count);
          words[d + 1] = count & 32 ? 0 : high;
          continue;
        }

        case Code.AddFloat:
          doubles[d >> 1] = doubles[a >> 1] + doubles[b >> 1];
          continue;
        case Code.SubtractFloat:
          doubles[d >> 1] = doubles[a >> 1] - doubles[b >> 1];
          continue;
        case Code.MultiplyFloat:
          doubles[d >> 1] = doubles[a >> 1] * doubles[b >> 1];
          continue;
        case Code.DivideFloat:
          doubles[d >> 1] = doubles[a >> 1] / doubles[b >> 1];
          continue;
        case Code.AddSingle:
          singles[d] = singles[a] + singles[b];
          continue;
        case Code.SubtractSingle:
          singles[d] = singles[a] - singles[b];
          continue;
        case Code.MultiplySingle:
          singles[d] = singles[a] * singles[b];
          continue;
        case Code.DivideSingle:
          singles[d] = singles[a] / singles[b];
          continue;
        case Code.SquareRoot:
          doubles[d >> 1] = Math.sqrt(doubles[a >> 1]);
          next = pc + 3;
          continue;

        case Code.NarrowSigned:
          words[d] = (words[a] << code[pc + 3]) >> code[pc + 3];
          continue;
        case Code.NarrowUnsigned:
          words[d] = (words[a] << code[pc + 3]) >>> code[pc + 3];
          continue;
        case Code.ExtendSigned:
        case Code.ExtendUnsigned:
          words[d + 1] = instruction === Code.ExtendSigned ? words[a] >> 31 : 0;
          words[d] = words[a];
          next = pc + 3;
          continue;
        case Code.ToDouble:
          doubles[d >> 1] = singles[a];
          next = pc + 3;
          continue;
        case Code.ToSingle:
          singles[d] = doubles[a >> 1];
          next = pc + 3;
          continue;
        case Code.FromInteger: {
          const kind: CountKind = code[pc + 3];
          let low = words[a];
          let high = kind === CountKind.Signed32 ? low >> 31 : 0;
          if (kind >= CountKind.Unsigned64) high = kind === CountKind.Signed64 ? words[a + 1] : words[a + 1] >>> 0;
          // On the way to an f32, the bits that an f64 can't hold become one that it can, or they would round twice.
          if (code[pc + 4] !== 0 && Math.abs(high) >= 2 ** 21) low = (low | ((low & 0x7ff) + 0x7ff)) & ~0x7ff;
          doubles[d >> 1] = high * 2 ** 32 + (low >>> 0);
          next = pc + 5;
          continue;
        }
        // Storing a number in an Int32Array truncates it, keeps its low bits, and makes 0 of a NaN.
        case Code.Truncate32:
          words[d] = Math.max(code[pc + 3], Math.min(code[pc + 4] >>> 0, doubles[a >> 1]));
          next = pc + 5;
          continue;
        case Code.Truncate64: {
          const least = code[pc + 3] * -(2 ** 63);
          const whole = Math.trunc(Math.max(least, doubles[a >> 1]));
          const isTooLarge = whole >= least + 2 ** 64;
          words[d] = isTooLarge ? -1 : whole;
          words[d + 1] = isTooLarge ? -1 >>> code[pc + 3] : Math.floor(whole / 2 ** 32);
          continue;
        }

        // A branch's operands are its first two fields, which are d and a here.
        case Code.Jump:
          next = code[pc + 1];
          break;
        case Code.IfNotZero:
          next = words[d] !== 0 ? code[pc + 2] : code[pc + 3];
          break;
        case Code.IfEqual32:
          next = words[d] === words[a] ? code[pc + 3] : code[pc + 4];
          break;
        case Code.IfEqualImmediate32:
          next = words[d] === code[pc + 2] ? code[pc + 3] : code[pc + 4];
          break;
        case Code.IfLessSigned32:
          next = words[d] < words[a] ? code[pc + 3] : code[pc + 4];
          break;
        case Code.IfLessUnsigned32:
          next = words[d] >>> 0 < words[a] >>> 0 ? code[pc + 3] : code[pc + 4];
          break;
        case Code.IfBelowImmediate32:
          next = words[d] >>> 0 < code[pc + 2] >>> 0 ? code[pc + 3] : code[pc + 4];
          break;
        case Code.AddThenIfLess: {
          const sum = (words[d] = (words[a] + words[b]) | 0);
          next = sum >>> 0 < words[(fp + code[pc + 4]) & cellMask] >>> 0 ? code[pc + 5] : code[pc + 6];
          break;
        }
        case Code.IfEqual64:
          next = words[d] === words[a] && words[d + 1] === words[a + 1] ? code[pc + 3] : code[pc + 4];
          break;
        case Code.IfLessSigned64:
        case Code.IfLessUnsigned64: {
          // Flipping the sign bits turns an unsigned comparison into a signed one.
          const flip = instruction === Code.IfLessUnsigned64 ? 1 << 31 : 0;
          const isLess =
            words[d + 1] === words[a + 1]
              ? words[d] >>> 0 < words[a] >>> 0
              : (words[d + 1] ^ flip) < (words[a + 1] ^ flip);
          next = isLess ? code[pc + 3] : code[pc + 4];
          break;
        }
        case Code.IfEqualFloat:
          next = doubles[d >> 1] === doubles[a >> 1] ? code[pc + 3] : code[pc + 4];
          break;
        case Code.IfLessFloat:
          next = doubles[d >> 1] < doubles[a >> 1] ? code[pc + 3] : code[pc + 4];
          break;
        case Code.IfLessOrEqualFloat:
          next = doubles[d >> 1] <= doubles[a >> 1] ? code[pc + 3] : code[pc + 4];
          break;

        case Code.Advance: {
          const kind: CountKind = code[pc + 5];
          if (words[b] < 0 || (kind >= CountKind.Unsigned64 && words[b + 1] !== 0)) break quickly;
          const moved = ((words[a] - middle) | 0) + words[b] * code[pc + 4];
          if ((moved | 0) !== moved) break quickly;
          words[d] = (moved | 0) + middle;
          words[d + 1] = words[a + 1];
          next = pc + 6;
          continue;
        }
        case Code.Element:
          if (words[a] >>> 0 >= code[pc + 3] || (code[pc + 5] !== 0 && words[a + 1] !== 0)) break quickly;
          words[d] = Math.imul(words[a], code[pc + 4]);
          next = pc + 6;
          continue;

        // Each of these tries the usual case of the read that follows it, and steps over that if it succeeds.
        case Code.ReadMember32:
        case Code.ReadMember64:
        case Code.ReadMemberDouble: {
          const handle = words[a + 1];
          const entry = ((handle & words[tableMask]) << 2) & entryMask;
          const address = (words[a] + code[pc + 3]) | 0;
          const offset = (address - table[entry + baseWord]) | 0;
          const size = instruction === Code.ReadMember32 ? 4 : 8;
          if (offset < 0 || table[entry + handleWord] !== handle || offset > ((table[entry + readyWord] - size) | 0))
            continue;
          if (instruction === Code.ReadMemberDouble) {
            const double = data.getFloat64(address, true);
            if (double !== double) continue;
            doubles[d >> 1] = double;
          } else {
            words[d] = data.getInt32(address, true);
            if (instruction === Code.ReadMember64) words[d + 1] = data.getInt32(address + 4, true);
          }
          next = pc + 4 + accessWords;
          continue;
        }
        case Code.ReadSlot32: {
          const word = ((code[pc + 2] === 0 ? fp : words[a] >> 2) + code[pc + 3]) & cellMask;
          if (shadowWords[word] !== -1) continue;
          words[d] = words[word];
          next = pc + 4 + accessWords;
          continue;
        }
        case Code.ReadSlotDouble: {
          const word = ((code[pc + 2] === 0 ? fp : words[a] >> 2) + code[pc + 3]) & cellMask;
          const double = doubles[word >> 1];
          if ((shadowWords[word] & shadowWords[word + 1]) !== -1 || double !== double) continue;
          doubles[d >> 1] = double;
          next = pc + 4 + accessWords;
          continue;
        }
        case Code.Read:
        case Code.Write:
        case Code.ReadFrame:
        case Code.WriteFrame: {
          if (words[b] >>> 0 > code[pc + 7] >>> 0) break quickly;
          let address = (Math.imul(words[b], code[pc + 4]) + code[pc + 5]) | 0;
          const size = code[pc + 6];
          checks: {
            // The frame has no ready length to keep up, and neither has entry 0.
            let entry = 0;
            let offset = 0;
            if (instruction >= Code.ReadFrame) {
              address = (address + (code[pc + 2] === 0 ? fp << 2 : words[a])) | 0;
            } else {
              const handle = words[a + 1];
              entry = ((handle & words[tableMask]) << 2) & entryMask;
              address = (words[a] + address) | 0;
              offset = (address - table[entry + baseWord]) | 0;
              if (offset < 0 || table[entry + handleWord] !== handle) break quickly;
              const ready = table[entry + readyWord];
              if (offset <= ((ready - size) | 0)) break checks;
              if (offset > ((table[entry + sizeWord] - size) | 0) || (ready < 0 && instruction === Code.Write))
                break quickly;
            }
            // The first and the last word cover 4 or 8 bytes, as the first and the last byte cover 1 or 2.
            const end = (address + size) | 0;
            if (instruction === Code.Write || instruction === Code.WriteFrame) {
              if (size < 4) shadowBytes[address] = shadowBytes[end - 1] = -1;
              else {
                shadow.setInt32(address, -1, true);
                shadow.setInt32(end - 4, -1, true);
              }
            } else if (size < 4) {
              if ((shadowBytes[address] & shadowBytes[end - 1]) === 0) break quickly;
            } else if ((shadow.getInt32(address, true) & shadow.getInt32(end - 4, true)) !== -1) break quickly;
            if (offset <= table[entry + readyWord]) table[entry + readyWord] = offset + size;
            else if (entry !== 0 && missedReady[sites[pc]]++ < missesToCatchUp) break quickly;
          }
          const transfer: Transfer = code[pc + 8];
          next = pc + accessWords;
          switch (transfer) {
            case Transfer.Load8:
              words[d] = bytes[address];
              continue;
            case Transfer.Load16:
              words[d] = data.getUint16(address, true);
              continue;
            case Transfer.Load32:
              words[d] = data.getInt32(address, true);
              continue;
            case Transfer.LoadDouble:
            case Transfer.Load64:
              if (transfer === Transfer.LoadDouble) {
                const double = (doubles[d >> 1] = data.getFloat64(address, true));
                if (double === double) continue;
              }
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
            default:
              if (transfer === Transfer.StoreDouble) {
                const double = doubles[d >> 1];
                data.setFloat64(address, double, true);
                if (double === double) continue;
              }
              data.setInt32(address, words[d], true);
              data.setInt32(address + 4, words[d + 1], true);
              continue;
          }
        }

        // A call's second field is the size of this frame, so `a` is the callee's frame.
        case Code.CallPointer:
        case Code.Call: {
          let callee = code[pc + 3];
          if (instruction === Code.CallPointer) {
            // A function's entry has its signature for a base, and the low three bytes of its handle count from 1.
            const entry = ((words[b + 1] & words[tableMask]) << 2) & entryMask;
            callee = (words[b + 1] & 0xff_ffff) - 1;
            if (words[b] !== 0 || callee >>> 0 >= entries.length || table[entry + handleWord] !== words[b + 1])
              break quickly;
            if (table[entry + baseWord] !== code[pc + 4]) break quickly;
          }
          if (cursor.depth >= maxDepth || (a << 2) + frameSizes[callee] > words[stackLimit]) break quickly;
          words[a] = sites[pc];
          words[a + 1] = pc;
          fp = a;
          cursor.depth++;
          next = entries[callee];
          continue;
        }
        case Code.Return: {
          const call = words[(fp & cellMask) + 1] & pcMask;
          const dest = call === 0 ? resultWord : code[call + 1];
          if (call !== 0) fp = (fp - code[call + 2]) | 0;
          if (dest !== 0) {
            words[(fp + dest) & cellMask] = words[d];
            words[((fp + dest) & cellMask) + 1] = words[d + 1];
          }
          if (call === 0) return true;
          cursor.depth--;
          next = call + callWords;
          continue;
        }
        case Code.Heat:
          if (heat[code[pc + 1]]-- <= 0) break quickly;
          next = pc + heatWords;
          continue;
        case Code.CountSteps:
          if ((doubles[stepsLeft] -= code[pc + 1]) < 0) break quickly;
          next = pc + 2;
          continue;
        case Code.RequireSet:
          if (words[d] === 0) break quickly;
          next = pc + 2;
          continue;
        // It moves one byte, or whole words.
        case Code.Copy: {
          const source = (fp + code[pc + 4]) & cellMask;
          const to =
            ((code[pc + 1] === 0 ? fp << 2 : words[d]) + (code[pc + 2] === 0 ? 0 : words[a]) + code[pc + 3]) | 0;
          let from = ((code[pc + 4] === 0 ? fp << 2 : words[source]) + code[pc + 6]) | 0;
          if (code[pc + 5] !== 0) from = (from + words[(fp + code[pc + 5]) & cellMask]) | 0;
          const size = code[pc + 7];
          const side: PointerSide = code[pc + 8];
          if (size > shortRange || (size !== 1 && ((to | from | size) & 3) !== 0)) break quickly;
          // It is all ones for a source within its ready length, which may have no shadow.
          let known = 0;
          if (side !== PointerSide.Neither) {
            const handle = words[(side === PointerSide.To ? d : source) + 1];
            const entry = ((handle & words[tableMask]) << 2) & entryMask;
            const offset = ((side === PointerSide.To ? to : from) - table[entry + baseWord]) | 0;
            const ready = table[entry + readyWord];
            if (table[entry + handleWord] !== handle || offset < 0) break quickly;
            if (offset > ((table[entry + sizeWord] - size) | 0)) break quickly;
            if (side === PointerSide.From) {
              if (offset + size <= ready || ready < 0) known = -1;
              else missedReady[sites[pc]]++;
            } else {
              const isSet = offset <= ready && (size === 1 ? shadowBytes[from] !== 0 : areSet(from >> 2, size >> 2));
              if ((!isSet && offset < ready) || ready < 0) break quickly;
              if (!isSet) missedReady[sites[pc]]++;
              else if (offset + size > ready) table[entry + readyWord] = offset + size;
            }
          }
          if (to > from && to < ((from + size) | 0)) break quickly;
          if (size === 1) {
            bytes[to] = bytes[from];
            shadowBytes[to] = shadowBytes[from] | known;
          } else copyWords(to >> 2, from >> 2, size >> 2, known);
          next = pc + 9;
          continue;
        }
        // Slots are aligned, and padded to a multiple of 8 bytes.
        case Code.Clear:
          if (code[pc + 2] > shortRange) break quickly;
          clearWords(fp + (code[pc + 1] >> 2), (code[pc + 2] + 3) >> 2);
          next = pc + 3;
          continue;
        // Below 2^52, an f64 holds every step exactly, and signed and unsigned agree.
        case Code.DivideSigned64:
        case Code.DivideUnsigned64:
        case Code.ModuloSigned64:
        case Code.ModuloUnsigned64: {
          if ((words[a + 1] | words[b + 1]) >>> 20 !== 0 || (words[b] | words[b + 1]) === 0) break quickly;
          const dividend = words[a + 1] * 2 ** 32 + (words[a] >>> 0);
          const divisor = words[b + 1] * 2 ** 32 + (words[b] >>> 0);
          const quotient = Math.floor(dividend / divisor);
          const result = instruction >= Code.ModuloSigned64 ? dividend - quotient * divisor : quotient;
          words[d] = result;
          words[d + 1] = result / 2 ** 32;
          continue;
        }
        default:
          break quickly;
      }
      if ((words[branchesLeft] = (words[branchesLeft] - 1) | 0) === 0) {
        pc = next;
        break quickly;
      }
    }
    cursor.pc = pc;
    cursor.fp = fp | 0;
    if (words[branchesLeft] > 0) slowStep(machine, bytecode, cursor, accelerator);
    return false;
  };

  // Both loops return often and are called again. Code that V8 swaps in under a running loop doesn't treat the
  // closure's arrays as constants, and is slower than the code that it makes for a new call.
  const executeSome = (): boolean => {
    for (let turn = 0; turn < 20; turn++) if (execute()) return true;
    return false;
  };

  return {
    start: (id, frame, depth) => {
      machine.checkRoom(routines[id], frame, depth);
      words[(frame >> 2) + 1] = 0;
      cursor.moveTo(entries[id], frame >> 2, depth);
    },
    finish: () => {
      while (!executeSome());
    },
  };
}
