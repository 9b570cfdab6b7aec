// Encodes the lowered program for the interpreter, so that running it decodes nothing but integers.

import { countUses } from '../../lower/moves.js';
import { constant, SIZE_OF } from '../../lower/operands.js';
import type { Address, BasicBlock, Instruction, Operand, Register } from '../../lower/program.js';
import { CELL, FIRST_ARGUMENT, type Routine } from '../routine.js';
import { Assembler, CodeBuffer } from './assembler.js';
import { type Bytecode, Code, CountKind, PointerSide } from './codes.js';
import {
  encodeBinary,
  encodeCompare,
  encodeComparison,
  encodeNegate,
  encodeWiden,
  integerKind,
  narrow,
} from './encode-arithmetic.js';

/** `countsHeat` makes each function's entry and each loop's head ask whether to go on in compiled code. */
export function encode(routines: readonly Routine[], countsHeat: boolean): Bytecode {
  const buffer = new CodeBuffer();
  const entries = Int32Array.from(routines, (routine) => {
    const entry = buffer.length;
    encodeRoutine(new Assembler(buffer, routine), countsHeat);
    return entry;
  });
  return { code: buffer.code, sites: buffer.sites, entries };
}

function encodeRoutine(out: Assembler, countsHeat: boolean): void {
  const { buffer, routine } = out;
  const { id, body, site } = routine.defined;
  const { reads } = countUses(body);
  const starts: number[] = [];
  /** Indices in the code that hold a block's number until its start is known. */
  const jumps: number[] = [];
  body.blocks.forEach((block, index) => {
    starts.push(buffer.length);
    out.begin(site);
    if (countsHeat && (index === 0 || routine.loopHeads.has(index))) out.emit(Code.Heat, id, index);
    if (index === 0) for (const { operand, cell } of routine.loopConstants.values()) out.load(cell >> 2, operand);
    encodeBlock(out, block, index + 1, reads).forEach((at, edge) => {
      buffer.code[at] = block.terminator.targets[edge];
      jumps.push(at);
    });
  });
  for (const at of jumps) buffer.code[at] = starts[buffer.code[at]];
}

/** Gives the indices in the code at which the block's targets belong. */
function encodeBlock(
  out: Assembler,
  { instructions, terminator }: BasicBlock,
  nextBlock: number,
  reads: Int32Array,
): number[] {
  const last = instructions.at(-1);
  const feedsBranch =
    terminator.op === 'branch' && last?.op === 'compare' && last.dest === terminator.a && reads[last.dest.id] === 1;
  for (const instruction of feedsBranch && !out.routine.defined.layout ? instructions.slice(0, -1) : instructions) {
    out.begin(instruction.site);
    encodeInstruction(out, instruction);
  }
  out.begin(terminator.site);
  switch (terminator.op) {
    case 'jump':
      if (terminator.targets[0] === nextBlock) return [];
      out.emit(Code.Jump, 0);
      return [out.buffer.length - 1];
    case 'branch':
      if (feedsBranch) return encodeComparison(out, last.comparison, last.a, last.b);
      out.emit(Code.IfNotZero, out.input(terminator.a), 0, 0);
      return [out.buffer.length - 2, out.buffer.length - 1];
    case 'return':
      if (out.routine.defined.body.homes.length > 0) out.emit(Code.EndVariables, out.routine.defined.id);
      out.emit(Code.Return, terminator.a ? out.input(terminator.a) : 0);
      return [];
  }
}

function encodeInstruction(out: Assembler, instruction: Instruction): void {
  const { variablesOffset, frameBytes, defined } = out.routine;
  switch (instruction.op) {
    case 'move':
      out.load(out.cellOf(instruction.dest), instruction.a);
      return;
    case 'negate':
      return encodeNegate(out, instruction.dest, instruction.a);
    case 'widen':
      return encodeWiden(out, instruction.dest, instruction.a);
    case 'binary':
      return encodeBinary(out, instruction.operator, instruction.dest, instruction.a, instruction.b);
    case 'compare':
      return encodeCompare(out, instruction.comparison, instruction.dest, instruction.a, instruction.b);
    case 'advance': {
      const { dest, a, b, stride } = instruction;
      return out.emit(Code.Advance, out.cellOf(dest), out.input(a), out.input(b), stride, integerKind(b.type));
    }
    case 'element': {
      const { dest, a, length, stride } = instruction;
      return out.emit(Code.Element, out.cellOf(dest), out.input(a), length, stride, Number(SIZE_OF[a.type] === 8));
    }
    case 'locate': {
      const { dest, address } = instruction;
      const operands = [out.cellOf(dest), out.input(address.base), displacement(out, address)];
      return dest.type === 'pointer'
        ? out.emit(Code.Advance, ...operands, 1, CountKind.Unsigned32)
        : out.emit(Code.Add32, ...operands);
    }
    case 'read':
      return encodeRead(out, instruction.dest, instruction.address);
    case 'write': {
      const { address, a } = instruction;
      const code = address.base.type === 'pointer' ? Code.Write : Code.WriteFrame;
      return out.emit(code, out.input(a), ...addressFields(out, address), SIZE_OF[a.type]);
    }
    case 'copy': {
      const { to, from, size } = instruction;
      const side =
        to.base.type === 'pointer'
          ? PointerSide.To
          : from.base.type === 'pointer'
            ? PointerSide.From
            : PointerSide.Neither;
      return out.emit(
        Code.Copy,
        ...[to, from].flatMap((each) => [out.input(each.base), displacement(out, each)]),
        size,
        side,
      );
    }
    case 'clear':
      return out.emit(Code.Clear, variablesOffset + instruction.slot.offset, instruction.size);
    case 'require-set':
      return out.emit(Code.RequireSet, out.input(instruction.a));
    case 'begin-variable': {
      const { dest, slot, size } = instruction;
      if (slot === undefined) return out.emit(Code.BeginLarge, out.cellOf(dest), frameBytes, size);
      return out.emit(Code.BeginVariable, out.cellOf(dest), variablesOffset + slot.offset, size);
    }
    case 'end-variable':
      return out.emit(Code.EndVariable, out.cellOf(instruction.dest));
    case 'call': {
      const { callee, dest, args } = instruction;
      return out.emit(
        callee.kind === 'defined' ? Code.Call : Code.CallExternal,
        ...passArguments(out, dest, args),
        callee.id,
        0,
      );
    }
    case 'call-pointer': {
      const { a, signature, dest, args } = instruction;
      return out.emit(Code.CallPointer, ...passArguments(out, dest, args), out.input(a), signature);
    }
    case 'count-steps':
      return out.emit(Code.CountSteps, instruction.steps);
    case 'probe': {
      const { block, index } = instruction.operation;
      return out.emit(Code.Probe, defined.id, block, index - defined.source.blocks[block].operations[0].index);
    }
    default:
      return instruction satisfies never;
  }
}

function encodeRead(out: Assembler, dest: Register, address: Address): void {
  const cell = out.cellOf(dest);
  out.emit(
    address.base.type === 'pointer' ? Code.Read : Code.ReadFrame,
    cell,
    ...addressFields(out, address),
    SIZE_OF[dest.type],
  );
  if (dest.type === 'i8' || dest.type === 'i16') narrow(out, cell, dest.type);
  if (dest.type === 'bool') encodeCompare(out, 'not-equal', dest, dest, constant('bool', 0n));
}

function addressFields(
  out: Assembler,
  { base, index, offset }: Address,
): [base: number, offset: number, index: number] {
  const indexCell = index ? out.input(index) : 0;
  if (base.kind === 'frame') return [0, out.routine.variablesOffset + base.offset + offset, indexCell];
  return [out.input(base), offset, indexCell];
}

/** A cell that holds the address's distance from its base. */
function displacement(out: Assembler, { index, offset }: Address): number {
  const cell = out.word(offset);
  if (index) out.emit(Code.Add32, cell, cell, out.input(index));
  return cell;
}

function passArguments(
  out: Assembler,
  dest: Register | undefined,
  args: readonly Operand[],
): [dest: number, frameWords: number] {
  const { frameBytes } = out.routine;
  args.forEach((argument, index) => out.load((frameBytes + FIRST_ARGUMENT + CELL * index) >> 2, argument));
  return [dest ? out.cellOf(dest) : 0, frameBytes >> 2];
}
