// The interpreter's dispatch loop. Its calls push frames in the arena, never on JavaScript's stack.
//
// The loop does only the usual case of the common instructions. It leaves anything else, faults included, to
// slow-step.ts. So it calls no function, which lets V8 keep its variables in registers.
//
// `fp` is the frame's address in words. A 64-bit integer is two 32-bit halves, in `cells` and `highs`, which is twice as
// fast as BigInt. An instruction reads all its inputs before it writes, since its result may share a cell with one of them.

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

/**
 * Views of which the first starts at the array's first word, the second at its second, and so on. They are equally long,
 * so V8 checks an index once for them all. `words[index + 1]` would cost an addition and another check.
 */
function staggered({ buffer, byteOffset, length }: Int32Array, count: number): Int32Array[] {
  return Array.from({ length: count }, (_, at) => new Int32Array(buffer, byteOffset + 4 * at, length - count + 1));
}

/** The arrays are constants of a closure, which lets V8 build their addresses and lengths into the machine code. */
export function createInterpreter(machine: Machine, bytecode: Bytecode, accelerator?: Accelerator): Interpreter {
  const { code, sites, entries } = bytecode;
  const { routines, missedReady, extendedReady } = machine;
  const { words, singles, doubles, bytes, data, shadow, shadowBytes, shadowWords, table } = machine.arena;
  const { maxDepth } = machine.options;
  const frameSizes = Int32Array.from(routines, ({ frameBytes }) => Math.min(frameBytes, 2 ** 30));
  const heat = accelerator?.heat ?? new Int32Array(0);
  // The bundler makes variables of a module's constants, so the loop uses copies.
  const [tableMask, stackLimit, stepsLeft] = [CONTROL.tableMask >> 2, CONTROL.stackLimit >> 2, CONTROL.stepsLeft >> 3];
  const [resultWord, accessWords, callWords, heatWords] = [RESULT >> 2, ACCESS_WORDS, CALL_WORDS, HEAT_WORDS];
  // These masks change no index. They show V8 that an index is in range, which spares it a way to deoptimize at each access.
  const [pcMask, cellMask, entryMask] = [code.length / 2 - 1, 2 ** 28 - 1, table.length - 4];
  // An instruction's code and its fields, by its `pc`; a cell's halves and their shadows; and the words of an entry.
  const [codes, first, second, third, fourth, fifth, sixth, seventh, eighth] = staggered(code, 9);
  const [cells, highs] = staggered(words, 2);
  const [shadowCells, shadowHighs] = staggered(shadowWords, 2);
  const entryWords = staggered(table, 4);
  const [handles, bases, sizes, readies] = [HANDLE, BASE, SIZE, READY].map((word) => entryWords[word]);
  const [slice, shortRange, missesToCatchUp, middle] = [200, 256, MISSES_TO_NEED_SHADOW, MIDDLE];
  const cursor = new Cursor();
  // Like the depth, it is kept in memory, since as a variable it would be saved and restored at every instruction.
  const branchesLeft = CONTROL.branchesLeft >> 2;

  // V8 inlines these. Written out in `execute`, their loops would stop it from treating the arrays as constants.
  const areSet = (start: number, count: number): boolean => {
    let all = -1;
    for (let done = 0; done < count; done++) all &= shadowWords[(start + done) | 0];
    return all === -1;
  };
  const clearWords = (start: number, count: number): void => {
    for (let done = 0; done < count; done++) shadowWords[(start + done) | 0] = 0;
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
    cells[branchesLeft] = slice;
    quickly: for (;;) {
      // Most instructions have these fields, and this length. Working them out here keeps each case short.
      pc = next & pcMask;
      next = pc + 4;
      const d = (fp + first[pc]) & cellMask;
      const a = (fp + second[pc]) & cellMask;
      const b = (fp + third[pc]) & cellMask;
      const instruction: Code = codes[pc];

      // A case that breaks is a branch.
      switch (instruction) {
        case Code.Move:
          cells[d] = cells[a];
          highs[d] = highs[a];
          next = pc + 3;
          continue;
        case Code.Constant:
          cells[d] = second[pc];
          highs[d] = third[pc];
          continue;
        case Code.FrameAddress:
          cells[d] = (fp << 2) + second[pc];
          next = pc + 3;
          continue;

        case Code.Add32:
          cells[d] = cells[a] + cells[b];
          continue;
        case Code.AddImmediate32:
          cells[d] = cells[a] + third[pc];
          continue;
        case Code.Subtract32:
          cells[d] = cells[a] - cells[b];
          continue;
        case Code.Multiply32:
          cells[d] = Math.imul(cells[a], cells[b]);
          continue;
        case Code.And32:
          cells[d] = cells[a] & cells[b];
          continue;
        case Code.Or32:
          cells[d] = cells[a] | cells[b];
          continue;
        case Code.Xor32:
          cells[d] = cells[a] ^ cells[b];
          continue;
        case Code.ShiftLeft32:
          cells[d] = cells[a] << cells[b];
          continue;
        case Code.ShiftRight32:
          cells[d] = cells[a] >>> cells[b];
          continue;
        case Code.DivideSigned32:
          if (cells[b] === 0) break quickly;
          cells[d] = (cells[a] / cells[b]) | 0;
          continue;
        case Code.DivideUnsigned32:
          if (cells[b] === 0) break quickly;
          cells[d] = ((cells[a] >>> 0) / (cells[b] >>> 0)) >>> 0;
          continue;
        case Code.ModuloSigned32:
          if (cells[b] === 0) break quickly;
          cells[d] = (cells[a] % cells[b]) | 0;
          continue;
        case Code.ModuloUnsigned32:
          if (cells[b] === 0) break quickly;
          cells[d] = ((cells[a] >>> 0) % (cells[b] >>> 0)) >>> 0;
          continue;

        case Code.Add64: {
          const low = (cells[a] + cells[b]) | 0;
          highs[d] = highs[a] + highs[b] + Number(low >>> 0 < cells[a] >>> 0);
          cells[d] = low;
          continue;
        }
        case Code.Subtract64:
          highs[d] = highs[a] - highs[b] - Number(cells[a] >>> 0 < cells[b] >>> 0);
          cells[d] = cells[a] - cells[b];
          continue;
        case Code.Multiply64: {
          // The carry out of the low halves' product, from 16-bit pieces whose products fit 32 bits.
          const x = cells[a];
          const y = cells[b];
          const lower = (Math.imul(x >>> 16, y & 0xffff) + (Math.imul(x & 0xffff, y & 0xffff) >>> 16)) | 0;
          const upper = (Math.imul(x & 0xffff, y >>> 16) + (lower & 0xffff)) | 0;
          const carry = (Math.imul(x >>> 16, y >>> 16) + (lower >>> 16) + (upper >>> 16)) | 0;
          highs[d] = carry + Math.imul(x, highs[b]) + Math.imul(highs[a], y);
          cells[d] = Math.imul(x, y);
          continue;
        }
        case Code.And64:
          highs[d] = highs[a] & highs[b];
          cells[d] = cells[a] & cells[b];
          continue;
        case Code.Or64:
          highs[d] = highs[a] | highs[b];
          cells[d] = cells[a] | cells[b];
          continue;
        case Code.Xor64:
          highs[d] = highs[a] ^ highs[b];
          cells[d] = cells[a] ^ cells[b];
          continue;
        // JavaScript takes a count modulo 32, so the bits that cross between the halves move in two shifts.
        case Code.ShiftLeft64: {
          const count = cells[b];
          const low = cells[a] << count;
          highs[d] = count & 32 ? low : (highs[a] << count) | ((cells[a] >>> 1) >>> ~count);
          cells[d] = count & 32 ? 0 : low;
          continue;
        }
        case Code.ShiftRight64: {
          const count = cells[b];
          const high = (highs[a] >>> count) | 0;
          cells[d] = count & 32 ? high : (cells[a] >>> count) | ((highs[a] << 1) << ~count);
          highs[d] = count & 32 ? 0 : high;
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
          cells[d] = (cells[a] << third[pc]) >> third[pc];
          continue;
        case Code.NarrowUnsigned:
          cells[d] = (cells[a] << third[pc]) >>> third[pc];
          continue;
        case Code.ExtendSigned:
        case Code.ExtendUnsigned:
          highs[d] = instruction === Code.ExtendSigned ? cells[a] >> 31 : 0;
          cells[d] = cells[a];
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
          const kind: CountKind = third[pc];
          let low = cells[a];
          let high = kind === CountKind.Signed32 ? low >> 31 : 0;
          if (kind >= CountKind.Unsigned64) high = kind === CountKind.Signed64 ? highs[a] : highs[a] >>> 0;
          // On the way to an f32, the bits that an f64 can't hold become one that it can, or they would round twice.
          if (fourth[pc] !== 0 && Math.abs(high) >= 2 ** 21) low = (low | ((low & 0x7ff) + 0x7ff)) & ~0x7ff;
          doubles[d >> 1] = high * 2 ** 32 + (low >>> 0);
          next = pc + 5;
          continue;
        }
        // Storing a number in an Int32Array truncates it, keeps its low bits, and makes 0 of a NaN.
        case Code.Truncate32:
          cells[d] = Math.max(third[pc], Math.min(fourth[pc] >>> 0, doubles[a >> 1]));
          next = pc + 5;
          continue;
        case Code.Truncate64: {
          const least = third[pc] * -(2 ** 63);
          const whole = Math.trunc(Math.max(least, doubles[a >> 1]));
          const isTooLarge = whole >= least + 2 ** 64;
          cells[d] = isTooLarge ? -1 : whole;
          highs[d] = isTooLarge ? -1 >>> third[pc] : Math.floor(whole / 2 ** 32);
          continue;
        }

        // A branch's operands are its first two fields, which are d and a here.
        case Code.Jump:
          next = first[pc];
          break;
        case Code.IfNotZero:
          next = cells[d] !== 0 ? second[pc] : third[pc];
          break;
        case Code.IfEqual32:
          next = cells[d] === cells[a] ? third[pc] : fourth[pc];
          break;
        case Code.IfEqualImmediate32:
          next = cells[d] === second[pc] ? third[pc] : fourth[pc];
          break;
        case Code.IfLessSigned32:
          next = cells[d] < cells[a] ? third[pc] : fourth[pc];
          break;
        case Code.IfLessUnsigned32:
          next = cells[d] >>> 0 < cells[a] >>> 0 ? third[pc] : fourth[pc];
          break;
        case Code.IfBelowImmediate32:
          next = cells[d] >>> 0 < second[pc] >>> 0 ? third[pc] : fourth[pc];
          break;
        case Code.AddThenIfLess: {
          const sum = (cells[d] = (cells[a] + cells[b]) | 0);
          next = sum >>> 0 < cells[(fp + fourth[pc]) & cellMask] >>> 0 ? fifth[pc] : sixth[pc];
          break;
        }
        case Code.IfEqual64:
          next = cells[d] === cells[a] && highs[d] === highs[a] ? third[pc] : fourth[pc];
          break;
        case Code.IfLessSigned64:
        case Code.IfLessUnsigned64: {
          // Flipping the sign bits turns an unsigned comparison into a signed one.
          const flip = instruction === Code.IfLessUnsigned64 ? 1 << 31 : 0;
          const isLess =
            highs[d] === highs[a] ? cells[d] >>> 0 < cells[a] >>> 0 : (highs[d] ^ flip) < (highs[a] ^ flip);
          next = isLess ? third[pc] : fourth[pc];
          break;
        }
        case Code.IfEqualFloat:
          next = doubles[d >> 1] === doubles[a >> 1] ? third[pc] : fourth[pc];
          break;
        case Code.IfLessFloat:
          next = doubles[d >> 1] < doubles[a >> 1] ? third[pc] : fourth[pc];
          break;
        case Code.IfLessOrEqualFloat:
          next = doubles[d >> 1] <= doubles[a >> 1] ? third[pc] : fourth[pc];
          break;

        case Code.Advance: {
          const kind: CountKind = fifth[pc];
          if (cells[b] < 0 || (kind >= CountKind.Unsigned64 && highs[b] !== 0)) break quickly;
          const moved = ((cells[a] - middle) | 0) + cells[b] * fourth[pc];
          if ((moved | 0) !== moved) break quickly;
          cells[d] = (moved | 0) + middle;
          highs[d] = highs[a];
          next = pc + 6;
          continue;
        }
        case Code.Element:
          if (cells[a] >>> 0 >= third[pc] || (fifth[pc] !== 0 && highs[a] !== 0)) break quickly;
          cells[d] = Math.imul(cells[a], fourth[pc]);
          next = pc + 6;
          continue;

        // Each of these tries the usual case of the read that follows it, and steps over that if it succeeds.
        case Code.ReadMember32:
        case Code.ReadMember64:
        case Code.ReadMemberDouble: {
          const handle = highs[a];
          const entry = ((handle & cells[tableMask]) << 2) & entryMask;
          const address = (cells[a] + third[pc]) | 0;
          const offset = (address - bases[entry]) | 0;
          const size = instruction === Code.ReadMember32 ? 4 : 8;
          if (offset < 0 || handles[entry] !== handle || offset > ((readies[entry] - size) | 0)) continue;
          if (instruction === Code.ReadMemberDouble) {
            const double = data.getFloat64(address, true);
            if (double !== double) continue;
            doubles[d >> 1] = double;
          } else {
            cells[d] = data.getInt32(address, true);
            if (instruction === Code.ReadMember64) highs[d] = data.getInt32(address + 4, true);
          }
          next = pc + 4 + accessWords;
          continue;
        }
        case Code.ReadSlot32: {
          const word = ((second[pc] === 0 ? fp : cells[a] >> 2) + third[pc]) & cellMask;
          if (shadowCells[word] !== -1) continue;
          cells[d] = cells[word];
          next = pc + 4 + accessWords;
          continue;
        }
        case Code.ReadSlotDouble: {
          const word = ((second[pc] === 0 ? fp : cells[a] >> 2) + third[pc]) & cellMask;
          const double = doubles[word >> 1];
          if ((shadowCells[word] & shadowHighs[word]) !== -1 || double !== double) continue;
          doubles[d >> 1] = double;
          next = pc + 4 + accessWords;
          continue;
        }
        case Code.Read:
        case Code.Write:
        case Code.ReadFrame:
        case Code.WriteFrame: {
          if (cells[b] >>> 0 > seventh[pc] >>> 0) break quickly;
          let address = (Math.imul(cells[b], fourth[pc]) + fifth[pc]) | 0;
          const size = sixth[pc];
          checks: {
            // The frame has no ready length to keep up, and neither has entry 0.
            let entry = 0;
            let offset = 0;
            if (instruction >= Code.ReadFrame) {
              address = (address + (second[pc] === 0 ? fp << 2 : cells[a])) | 0;
            } else {
              const handle = highs[a];
              entry = ((handle & cells[tableMask]) << 2) & entryMask;
              address = (cells[a] + address) | 0;
              offset = (address - bases[entry]) | 0;
              if (offset < 0 || handles[entry] !== handle) break quickly;
              const ready = readies[entry];
              if (offset <= ((ready - size) | 0)) break checks;
              if (offset > ((sizes[entry] - size) | 0) || (ready < 0 && instruction === Code.Write)) break quickly;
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
            if (offset <= readies[entry]) {
              readies[entry] = offset + size;
              extendedReady[sites[pc]]++;
            } else if (entry !== 0 && missedReady[sites[pc]]++ < missesToCatchUp) break quickly;
          }
          const transfer: Transfer = eighth[pc];
          next = pc + accessWords;
          switch (transfer) {
            case Transfer.Load8:
              cells[d] = bytes[address];
              continue;
            case Transfer.Load16:
              cells[d] = data.getUint16(address, true);
              continue;
            case Transfer.Load32:
              cells[d] = data.getInt32(address, true);
              continue;
            case Transfer.LoadDouble:
            case Transfer.Load64:
              if (transfer === Transfer.LoadDouble) {
                const double = (doubles[d >> 1] = data.getFloat64(address, true));
                if (double === double) continue;
              }
              cells[d] = data.getInt32(address, true);
              highs[d] = data.getInt32(address + 4, true);
              continue;
            case Transfer.Store8:
              bytes[address] = cells[d];
              continue;
            case Transfer.Store16:
              data.setInt16(address, cells[d], true);
              continue;
            case Transfer.Store32:
              data.setInt32(address, cells[d], true);
              continue;
            default:
              if (transfer === Transfer.StoreDouble) {
                const double = doubles[d >> 1];
                data.setFloat64(address, double, true);
                if (double === double) continue;
              }
              data.setInt32(address, cells[d], true);
              data.setInt32(address + 4, highs[d], true);
              continue;
          }
        }

        // A call's second field is the size of this frame, so `a` is the callee's frame.
        case Code.CallPointer:
        case Code.Call: {
          let callee = third[pc];
          if (instruction === Code.CallPointer) {
            // A function's entry has its signature for a base, and the low three bytes of its handle count from 1.
            const entry = ((highs[b] & cells[tableMask]) << 2) & entryMask;
            callee = (highs[b] & 0xff_ffff) - 1;
            if (cells[b] !== 0 || callee >>> 0 >= entries.length || handles[entry] !== highs[b]) break quickly;
            if (bases[entry] !== fourth[pc]) break quickly;
          }
          if (cursor.depth >= maxDepth || (a << 2) + frameSizes[callee] > cells[stackLimit]) break quickly;
          cells[a] = sites[pc];
          highs[a] = pc;
          fp = a;
          cursor.depth++;
          next = entries[callee];
          continue;
        }
        case Code.Return: {
          const call = highs[fp & cellMask] & pcMask;
          const dest = call === 0 ? resultWord : first[call];
          if (call !== 0) fp = (fp - second[call]) | 0;
          if (dest !== 0) {
            cells[(fp + dest) & cellMask] = cells[d];
            highs[(fp + dest) & cellMask] = highs[d];
          }
          if (call === 0) return true;
          cursor.depth--;
          next = call + callWords;
          continue;
        }
        case Code.Heat:
          if (heat[first[pc]]-- <= 0) break quickly;
          next = pc + heatWords;
          continue;
        case Code.CountSteps:
          if ((doubles[stepsLeft] -= first[pc]) < 0) break quickly;
          next = pc + 2;
          continue;
        case Code.RequireSet:
          if (cells[d] === 0) break quickly;
          next = pc + 2;
          continue;
        // It moves one byte, or whole words.
        case Code.Copy: {
          const source = (fp + fourth[pc]) & cellMask;
          const to = ((first[pc] === 0 ? fp << 2 : cells[d]) + (second[pc] === 0 ? 0 : cells[a]) + third[pc]) | 0;
          let from = ((fourth[pc] === 0 ? fp << 2 : cells[source]) + sixth[pc]) | 0;
          if (fifth[pc] !== 0) from = (from + cells[(fp + fifth[pc]) & cellMask]) | 0;
          const size = seventh[pc];
          const side: PointerSide = eighth[pc];
          if (size > shortRange || (size !== 1 && ((to | from | size) & 3) !== 0)) break quickly;
          // It is all ones for a source within its ready length, which may have no shadow.
          let known = 0;
          if (side !== PointerSide.Neither) {
            const handle = highs[side === PointerSide.To ? d : source];
            const entry = ((handle & cells[tableMask]) << 2) & entryMask;
            const offset = ((side === PointerSide.To ? to : from) - bases[entry]) | 0;
            const ready = readies[entry];
            if (handles[entry] !== handle || offset < 0) break quickly;
            if (offset > ((sizes[entry] - size) | 0)) break quickly;
            if (side === PointerSide.From) {
              if (offset + size <= ready || ready < 0) known = -1;
              else missedReady[sites[pc]]++;
            } else {
              const isSet = offset <= ready && (size === 1 ? shadowBytes[from] !== 0 : areSet(from >> 2, size >> 2));
              if ((!isSet && offset < ready) || ready < 0) break quickly;
              if (!isSet) missedReady[sites[pc]]++;
              else if (offset + size > ready) {
                readies[entry] = offset + size;
                extendedReady[sites[pc]]++;
              }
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
          if (second[pc] > shortRange) break quickly;
          clearWords(fp + (first[pc] >> 2), (second[pc] + 3) >> 2);
          next = pc + 3;
          continue;
        // Below 2^52, an f64 holds every step exactly, and signed and unsigned agree.
        case Code.DivideSigned64:
        case Code.DivideUnsigned64:
        case Code.ModuloSigned64:
        case Code.ModuloUnsigned64: {
          if ((highs[a] | highs[b]) >>> 20 !== 0 || (cells[b] | highs[b]) === 0) break quickly;
          const dividend = highs[a] * 2 ** 32 + (cells[a] >>> 0);
          const divisor = highs[b] * 2 ** 32 + (cells[b] >>> 0);
          const quotient = Math.floor(dividend / divisor);
          const result = instruction >= Code.ModuloSigned64 ? dividend - quotient * divisor : quotient;
          cells[d] = result;
          highs[d] = result / 2 ** 32;
          continue;
        }
        default:
          break quickly;
      }
      if ((cells[branchesLeft] = (cells[branchesLeft] - 1) | 0) === 0) {
        pc = next;
        break quickly;
      }
    }
    cursor.pc = pc;
    cursor.fp = fp | 0;
    if (cells[branchesLeft] > 0) slowStep(machine, bytecode, cursor, accelerator);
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
