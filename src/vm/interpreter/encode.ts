// Encodes the lowered program for the interpreter, so that running it decodes nothing but integers.

import { type Switch, switchAt } from '../../analysis/lowered/switches.js';
import { countUses } from '../../lower/moves.js';
import { constant, destinationOf, SIZE_OF } from '../../lower/operands.js';
import type {
  Address,
  Instruction,
  InstructionOf,
  Operand,
  Register,
  Scalar,
  Terminator,
} from '../../lower/program.js';
import { CELL, FIRST_ARGUMENT, RESULT, type Routine } from '../routine.js';
import { Assembler, CodeBuffer } from './assembler.js';
import { type Bytecode, CALL_WORDS, Code, CountKind, IndexCheck, PointerSide, Transfer } from './codes.js';
import {
  encodeBinary,
  encodeCompare,
  encodeComparison,
  encodeLoopEnd,
  encodeNegate,
  encodeSwitch,
  encodeConvert,
  integerKind,
  narrow,
} from './encode-arithmetic.js';

/** The index of the heat counter for a function's start, which is its block 0, or for a loop's head. */
export type CounterAt = (id: number, head: number) => number;

/** A program may be run many times, as it is for each step backwards. Its statics lie alike in each run. */
const WITHOUT_COUNTERS = new WeakMap<readonly Routine[], Bytecode>();

/** `addresses` are those of the statics. `counterAt` makes each function's entry and each loop's head ask whether to go on in compiled code. */
export function encode(
  routines: readonly Routine[],
  addresses: Int32Array,
  counterAt: CounterAt | undefined,
): Bytecode {
  const known = counterAt ? undefined : WITHOUT_COUNTERS.get(routines);
  if (known) return known;
  const buffer = new CodeBuffer();
  const starts = routines.map((routine) => encodeRoutine(new Assembler(buffer, routine, addresses), counterAt));
  const entries = Int32Array.from(starts, ([first]) => first);
  const bytecode = { code: buffer.code, sites: buffer.sites, entries, starts };
  if (!counterAt) WITHOUT_COUNTERS.set(routines, bytecode);
  return bytecode;
}

function encodeRoutine(out: Assembler, counterAt: CounterAt | undefined): number[] {
  const { buffer, routine } = out;
  const { id, body, site } = routine.defined;
  const isSingleUse = singleUses(routine);
  const isHeatCounted = (block: number): boolean =>
    counterAt !== undefined && (block === 0 || routine.loopHeads.has(block));
  const switches = switchesIn(routine);
  const starts: number[] = [];
  /** Indices in the code that hold a block's number until its start is known. */
  const jumps: number[] = [];
  body.blocks.forEach((block, index) => {
    starts.push(buffer.length);
    out.begin(site);
    out.counter =
      counterAt?.(id, routine.loopHeads.has(index) ? index : (routine.loops?.nest.loopOf[index].head ?? 0)) ?? 0;
    if (isHeatCounted(index)) {
      out.emit(Code.Heat, out.counter, id);
      out.emit(Code.Return, RESULT >> 2);
    }
    if (index === 0) for (const { operand, cell } of routine.loopConstants.values()) out.load(cell >> 2, operand);
    const found = switches.get(index);
    if (found) {
      encodeBlock(
        out,
        block.instructions.slice(0, -1),
        { op: 'jump', targets: [index + 1], site },
        index + 1,
        isSingleUse,
      );
      return encodeSwitch(out, found, jumps);
    }
    // A jump to a block that only tests and branches, as most loops end with, becomes a copy of that block.
    const target = block.terminator.op === 'jump' ? block.terminator.targets[0] : index + 1;
    const isCopied =
      target !== index + 1 &&
      !isHeatCounted(target) &&
      !switches.has(target) &&
      body.blocks[target].instructions.length <= 1;
    const { instructions, terminator } = isCopied ? body.blocks[target] : { ...block, instructions: [] };
    encodeBlock(out, [...block.instructions, ...instructions], terminator, index + 1, isSingleUse).forEach(
      (at, edge) => {
        buffer.code[at] = terminator.targets[edge];
        jumps.push(at);
      },
    );
  });
  for (const at of jumps) buffer.code[at] = starts[buffer.code[at]];
  return starts;
}

/** By their first blocks. */
function switchesIn({ defined: { body }, isLongLived }: Routine): Map<number, Switch> {
  const switches = new Map<number, Switch>();
  const covered = new Set<number>();
  for (let block = 0; block < body.blocks.length; block++) {
    const found = covered.has(block) ? undefined : switchAt(body, block, isLongLived);
    if (found === undefined) continue;
    switches.set(block, found);
    for (const test of found.tests) covered.add(test);
  }
  return switches;
}

type IsSingleUse = (operand: Operand) => operand is Register;

/** Tells which registers only carry a value from one instruction to one other in the same block. */
function singleUses({ defined, isLongLived }: Routine): IsSingleUse {
  const { reads, writes } = countUses(defined.body);
  return (operand): operand is Register =>
    operand.kind === 'register' && !isLongLived[operand.id] && reads[operand.id] === 1 && writes[operand.id] === 1;
}

/** Gives the indices in the code at which the terminator's targets belong. */
function encodeBlock(
  out: Assembler,
  instructions: readonly Instruction[],
  terminator: Terminator,
  nextBlock: number,
  isSingleUse: IsSingleUse,
): number[] {
  for (let index = 0; index < instructions.length; index++) {
    const instruction = instructions[index];
    const next = instructions.at(index + 1) ?? terminator;
    const dest = destinationOf(instruction);
    out.begin(instruction.site);
    if (index === instructions.length - 2 && terminator.op === 'branch' && isSingleUse(terminator.a)) {
      const targets = encodeLoopEnd(out, instruction, instructions[index + 1], terminator.a);
      if (targets) return targets;
    }
    // Each dispatch saved is time saved, so an instruction merges with the next one if that is its only user.
    if (dest && isSingleUse(dest)) {
      if (instruction.op === 'compare' && next.op === 'branch' && next.a === dest) {
        return encodeComparison(out, instruction.comparison, instruction.a, instruction.b);
      }
      if ((next.op === 'read' || next.op === 'write') && canMerge(instruction, next.address)) {
        out.begin(next.site);
        encodeAccess(out, next, instruction);
        index++;
        continue;
      }
      if ('args' in next && next.args.includes(dest) && !('args' in instruction)) {
        out.redirected.set(dest, argumentCell(out, next.args.indexOf(dest)));
      }
    }
    encodeInstruction(out, instruction);
    if ('args' in instruction && !isSquareRoot(instruction))
      out.buffer.sites[out.buffer.length - CALL_WORDS + 1] = out.counter;
  }
  out.begin(terminator.site);
  switch (terminator.op) {
    case 'jump':
      if (terminator.targets[0] === nextBlock) return [];
      out.emit(Code.Jump, 0);
      return [out.buffer.length - 1];
    case 'branch':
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
    case 'convert':
      return encodeConvert(out, instruction.dest, instruction.a);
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
    case 'write':
      return encodeAccess(out, instruction);
    case 'copy': {
      const { to, from, size } = instruction;
      const side =
        to.base.type === 'pointer'
          ? PointerSide.To
          : from.base.type === 'pointer'
            ? PointerSide.From
            : PointerSide.Neither;
      return out.emit(Code.Copy, ...encodeAddress(out, to), ...encodeAddress(out, from), size, side);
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
      if (dest && isSquareRoot(instruction)) return out.emit(Code.SquareRoot, out.cellOf(dest), out.input(args[0]));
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

function isSquareRoot(call: InstructionOf<'call' | 'call-pointer'>): boolean {
  return call.op === 'call' && call.dest !== undefined && call.callee.kind === 'library' && call.callee.name === 'sqrt';
}

type Indexing = InstructionOf<'advance' | 'element'>;

function canMerge(before: Instruction, { base, index }: Address): before is Indexing {
  if (before.op === 'element') return index === before.dest && before.length > 0 && SIZE_OF[before.a.type] < 8;
  if (before.op !== 'advance') return false;
  return base === before.dest && index === undefined && before.stride > 0 && integerKind(before.b.type) === 0;
}

/** A cell of 0 stands for the frame as the base, and for no index. */
function encodeAddress(
  out: Assembler,
  { base, index, offset }: Address,
): [base: number, index: number, offset: number] {
  const indexCell = index ? out.input(index) : 0;
  if (base.kind === 'frame') return [0, indexCell, out.routine.variablesOffset + base.offset + offset];
  return [out.input(base), indexCell, offset];
}

/** What an access needs in order to do the work of the instruction before it too. */
function merged(address: Address, before: Indexing | undefined): [Address, stride: number, most: number, IndexCheck] {
  if (before === undefined) return [address, address.index ? 1 : 0, -1, IndexCheck.None];
  const { a, stride } = before;
  if (before.op === 'element') return [{ ...address, index: a }, stride, before.length - 1, IndexCheck.Element];
  // An address that is moved by at most 1 GiB can't wrap round to an allocation.
  const most = Math.floor((2 ** 30 - address.offset) / stride);
  return [{ ...address, base: a, index: before.b }, stride, most, IndexCheck.Advance];
}

/** `before` is the instruction before, if its result is only this one's base or index. */
function encodeAccess(out: Assembler, access: InstructionOf<'read' | 'write'>, before?: Indexing): void {
  const value = access.op === 'read' ? access.dest : access.a;
  const [address, stride, most, check] = merged(access.address, before);
  const [throughPointer, inFrame] = access.op === 'read' ? [Code.Read, Code.ReadFrame] : [Code.Write, Code.WriteFrame];
  const code = address.base.type === 'pointer' ? throughPointer : inFrame;
  const cell = out.input(value);
  const [base, index, offset] = encodeAddress(out, address);
  const quick = access.op === 'read' && stride === 0 ? quickReadOf(code, value.type) : undefined;
  if (quick !== undefined) out.emit(quick, cell, base, code === Code.Read ? offset : offset >> 2);
  const start = out.buffer.length;
  out.emit(
    code,
    cell,
    base,
    index,
    stride,
    offset,
    SIZE_OF[value.type],
    most,
    transferOf(access.op, value.type),
    check,
  );
  out.buffer.sites[start + 1] = (before ?? access).site.id;
  if (access.op === 'write') return;
  if (value.type === 'i8' || value.type === 'i16') narrow(out, cell, value.type);
  if (value.type === 'bool') encodeCompare(out, 'not-equal', access.dest, value, constant('bool', 0n));
}

/** In a frame, every scalar lies at a multiple of its size. */
function quickReadOf(read: Code, type: Scalar): Code | undefined {
  const isInFrame = read === Code.ReadFrame;
  if (type === 'f64') return isInFrame ? Code.ReadSlotDouble : Code.ReadMemberDouble;
  if (SIZE_OF[type] === 4) return isInFrame ? Code.ReadSlot32 : Code.ReadMember32;
  return SIZE_OF[type] === 8 && !isInFrame ? Code.ReadMember64 : undefined;
}

function transferOf(op: 'read' | 'write', type: Scalar): Transfer {
  const width = type === 'f64' ? 4 : Math.log2(SIZE_OF[type]);
  return (op === 'read' ? Transfer.Load8 : Transfer.Store8) + width;
}

/** A cell that holds the address's distance from its base. */
function displacement(out: Assembler, { index, offset }: Address): number {
  const cell = out.word(offset);
  if (index) out.emit(Code.Add32, cell, cell, out.input(index));
  return cell;
}

function argumentCell(out: Assembler, index: number): number {
  return (out.routine.frameBytes + FIRST_ARGUMENT + CELL * index) >> 2;
}

function passArguments(
  out: Assembler,
  dest: Register | undefined,
  args: readonly Operand[],
): [dest: number, frameWords: number] {
  args.forEach((argument, index) => out.load(argumentCell(out, index), argument));
  return [dest ? out.cellOf(dest) : 0, out.routine.frameBytes >> 2];
}
