// Encodes arithmetic and comparisons of every type with the few instructions that the interpreter has.

import type { Switch } from '../../analysis/lowered/switches.js';
import { constant, isFloat, isSignedInteger, SIZE_OF } from '../../lower/operands.js';
import type { BinaryOperator, Comparison, Instruction, Operand, Register, Scalar } from '../../lower/program.js';
import type { Assembler } from './assembler.js';
import { Code } from './codes.js';

type ByKind = readonly [
  unsigned32: Code,
  signed32: Code,
  unsigned64: Code,
  signed64: Code,
  double?: Code,
  single?: Code,
];

function alike(narrow: Code, wide: Code, double?: Code, single?: Code): ByKind {
  return [narrow, narrow, wide, wide, double, single];
}

// prettier-ignore
const BINARY: Readonly<Record<BinaryOperator, ByKind>> = {
  'add':         alike(Code.Add32, Code.Add64, Code.AddFloat, Code.AddSingle),
  'subtract':    alike(Code.Subtract32, Code.Subtract64, Code.SubtractFloat, Code.SubtractSingle),
  'multiply':    alike(Code.Multiply32, Code.Multiply64, Code.MultiplyFloat, Code.MultiplySingle),
  'divide':      [Code.DivideUnsigned32, Code.DivideSigned32, Code.DivideUnsigned64, Code.DivideSigned64, Code.DivideFloat, Code.DivideSingle],
  'modulo':      [Code.ModuloUnsigned32, Code.ModuloSigned32, Code.ModuloUnsigned64, Code.ModuloSigned64],
  'and':         alike(Code.And32, Code.And64),
  'or':          alike(Code.Or32, Code.Or64),
  'xor':         alike(Code.Xor32, Code.Xor64),
  'shift-left':  alike(Code.ShiftLeft32, Code.ShiftLeft64),
  'shift-right': alike(Code.ShiftRight32, Code.ShiftRight64),
};
const EQUAL = alike(Code.IfEqual32, Code.IfEqual64, Code.IfEqualFloat);
const LESS: ByKind = [
  Code.IfLessUnsigned32,
  Code.IfLessSigned32,
  Code.IfLessUnsigned64,
  Code.IfLessSigned64,
  Code.IfLessFloat,
];

/** The index of an integer type in a `ByKind`, which is also its `CountKind`. */
export function integerKind(type: Scalar): number {
  return (SIZE_OF[type] === 8 ? 2 : 0) + (isSignedInteger(type) ? 1 : 0);
}

function pick(codes: ByKind, type: Scalar): Code {
  const code = (type === 'f32' ? codes[5] : undefined) ?? codes[isFloat(type) ? 4 : integerKind(type)];
  if (code === undefined) throw new Error(`no instruction for ${type}`);
  return code;
}

/** An f32 is compared and truncated as an f64. */
function widened(out: Assembler, operand: Operand): number {
  const cell = out.input(operand);
  if (operand.type !== 'f32') return cell;
  const double = out.scratch();
  out.emit(Code.ToDouble, double, cell);
  return double;
}

/** Brings a 32-bit result back into the range of an 8- or 16-bit type. */
export function narrow(out: Assembler, cell: number, type: Scalar): void {
  const code = isSignedInteger(type) ? Code.NarrowSigned : Code.NarrowUnsigned;
  if (SIZE_OF[type] < 4) out.emit(code, cell, cell, 32 - 8 * SIZE_OF[type]);
}

export function encodeBinary(out: Assembler, operator: BinaryOperator, dest: Register, a: Operand, b: Operand): void {
  const { type } = dest;
  const [result, left] = [out.cellOf(dest), out.input(a)];
  if (b.kind === 'constant' && !isFloat(type) && SIZE_OF[type] < 8 && (operator === 'add' || operator === 'subtract')) {
    out.emit(Code.AddImmediate32, result, left, Number(operator === 'add' ? b.value : -b.value) | 0);
    return narrow(out, result, type);
  }
  let right = out.input(b);
  if (operator.startsWith('shift') && SIZE_OF[type] < 4) {
    const count = out.word(8 * SIZE_OF[type] - 1);
    out.emit(Code.And32, count, count, right);
    right = count;
  }
  out.emit(pick(BINARY[operator], type), result, left, right);
  narrow(out, result, type);
}

/** `-0.0 - x` negates every float, zeros included. */
export function encodeNegate(out: Assembler, dest: Register, a: Operand): void {
  encodeBinary(out, 'subtract', dest, constant(dest.type, -0), a);
}

export function encodeConvert(out: Assembler, dest: Register, a: Operand): void {
  const [from, to, result] = [a.type, dest.type, out.cellOf(dest)];
  const bits = 8 * SIZE_OF[to];
  const isSigned = isSignedInteger(to);
  if (isFloat(from) && isFloat(to)) {
    out.emit(to === 'f64' ? Code.ToDouble : Code.ToSingle, result, out.input(a));
  } else if (isFloat(to)) {
    out.emit(Code.FromInteger, result, out.input(a), integerKind(from), Number(to === 'f32'));
    if (to === 'f32') out.emit(Code.ToSingle, result, result);
  } else if (isFloat(from) && bits === 64) {
    out.emit(Code.Truncate64, result, widened(out, a), Number(isSigned));
  } else if (isFloat(from)) {
    const least = isSigned ? -(2 ** (bits - 1)) : 0;
    out.emit(Code.Truncate32, result, widened(out, a), least, (least + 2 ** bits - 1) | 0);
  } else if (bits < 32) {
    out.emit(isSigned ? Code.NarrowSigned : Code.NarrowUnsigned, result, out.input(a), 32 - bits);
  } else {
    const extend = isSignedInteger(from) ? Code.ExtendSigned : Code.ExtendUnsigned;
    out.emit(bits === 64 && SIZE_OF[from] < 8 ? extend : Code.Move, result, out.input(a));
  }
}

/** Emits a branch, and gives the indices in the code at which its two targets are to be filled in. */
export function encodeComparison(
  out: Assembler,
  comparison: Comparison,
  a: Operand,
  b: Operand,
): [whenTrue: number, whenFalse: number] {
  const isEquality = comparison === 'equal' || comparison === 'not-equal';
  const isWord = b.kind === 'constant' && !isFloat(b.type) && SIZE_OF[b.type] < 8;
  const isImmediate = isWord && (isEquality || (comparison === 'less' && !isSignedInteger(b.type)));
  const [left, right] = [widened(out, a), isImmediate ? Number(b.value) | 0 : widened(out, b)];
  const branch = (code: Code, first: number, second: number, isNegated: boolean): [number, number] => {
    out.emit(code, first, second, 0, 0);
    const end = out.buffer.length;
    return isNegated ? [end - 1, end - 2] : [end - 2, end - 1];
  };
  // With a NaN, `a <= b` is not the opposite of `b < a`.
  const atMost = (first: number, second: number): [number, number] =>
    isFloat(a.type)
      ? branch(Code.IfLessOrEqualFloat, first, second, false)
      : branch(pick(LESS, a.type), second, first, true);
  switch (comparison) {
    case 'equal':
    case 'not-equal':
      return branch(
        isImmediate ? Code.IfEqualImmediate32 : pick(EQUAL, a.type),
        left,
        right,
        comparison === 'not-equal',
      );
    case 'less':
      return branch(isImmediate ? Code.IfBelowImmediate32 : pick(LESS, a.type), left, right, false);
    case 'greater':
      return branch(pick(LESS, a.type), right, left, false);
    case 'less-equal':
      return atMost(left, right);
    case 'greater-equal':
      return atMost(right, left);
  }
}

/** As `encodeComparison`, if the two instructions add to a counter and test it for the branch on `condition`. */
export function encodeLoopEnd(
  out: Assembler,
  step: Instruction,
  test: Instruction,
  condition: Register,
): [whenTrue: number, whenFalse: number] | undefined {
  if (step.op !== 'binary' || step.operator !== 'add' || step.dest.type !== 'u32') return undefined;
  if (test.op !== 'compare' || test.comparison !== 'less' || test.a !== step.dest || test.dest !== condition)
    return undefined;
  out.emit(Code.AddThenIfLess, out.cellOf(step.dest), out.input(step.a), out.input(step.b), out.input(test.b), 0, 0);
  return [out.buffer.length - 2, out.buffer.length - 1];
}

export function encodeCompare(out: Assembler, comparison: Comparison, dest: Register, a: Operand, b: Operand): void {
  const { buffer } = out;
  const [whenTrue, whenFalse] = encodeComparison(out, comparison, a, b);
  buffer.code[whenTrue] = buffer.length;
  out.emit(Code.Constant, out.cellOf(dest), 1, 0);
  out.emit(Code.Jump, 0);
  const afterJump = (buffer.code[whenFalse] = buffer.length);
  out.emit(Code.Constant, out.cellOf(dest), 0, 0);
  buffer.code[afterJump - 1] = buffer.length;
}

/** A binary search. It leaves blocks' numbers in the code, and adds their indices to `jumps`. */
export function encodeSwitch(out: Assembler, { subject, cases, otherwise }: Switch, jumps: number[]): void {
  const { buffer } = out;
  const compare = (comparison: Comparison, at: number): [number, number] => {
    out.reuseScratch();
    return encodeComparison(out, comparison, subject, constant(subject.type, cases[at].value));
  };
  const jump = (at: number, block: number): unknown => (buffer.code[jumps[jumps.push(at) - 1]] = block);
  const search = (first: number, stop: number): void => {
    const isFew = stop - first <= 3;
    const next = isFew ? first + 1 : (first + stop) >> 1;
    const [whenTrue, whenFalse] = isFew ? compare('equal', first) : compare('less', next);
    if (isFew) jump(whenTrue, cases[first].target);
    else buffer.code[whenTrue] = buffer.length;
    if (!isFew) search(first, next);
    if (next === stop) return void jump(whenFalse, otherwise);
    buffer.code[whenFalse] = buffer.length;
    search(next, stop);
  };
  search(0, cases.length);
}
