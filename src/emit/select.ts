// Chooses JVM instructions for each instruction of a lowered function.
//
// A tree names each operand at most once, and computes all of them before it does anything that can fault or that
// touches memory. fold.ts relies on both.

import type { Address, Body, DefinedFunction, Instruction, Operand, Scalar, Terminator } from '../lower/program.js';
import { LIMITS } from '../mir/limits.js';
import { binary, compare, convert, jvmTypeOf, lowInt, negate } from './arithmetic.js';
import { asStatements, type Calls, type CallSteps, receive } from './calls.js';
import type { Method } from './class-file/descriptors.js';
import {
  type Block,
  type Expression,
  int,
  invoke,
  type Local,
  local,
  number,
  returning,
  type Routine,
  simple,
  type Statement,
} from './routine.js';
import { CHECKS, MEMORY, STACK } from './runtime-methods.js';
import type { Statics } from './statics.js';

// prettier-ignore
const ACCESSORS: Readonly<Record<Scalar, readonly [read: Method, write: Method]>> = {
  i8:  [MEMORY.getI8, MEMORY.putByte],     u8:  [MEMORY.getU8, MEMORY.putByte],
  i16: [MEMORY.getI16, MEMORY.putShort],   u16: [MEMORY.getU16, MEMORY.putShort],
  i32: [MEMORY.getInt, MEMORY.putInt],     u32: [MEMORY.getInt, MEMORY.putInt],
  i64: [MEMORY.getLong, MEMORY.putLong],   u64: [MEMORY.getLong, MEMORY.putLong],
  f32: [MEMORY.getFloat, MEMORY.putFloat], f64: [MEMORY.getDouble, MEMORY.putDouble],
  bool: [MEMORY.getBool, MEMORY.putInt],
  pointer: [MEMORY.getInt, MEMORY.putPointer], address: [MEMORY.getInt, MEMORY.putInt],
};

export interface Context {
  readonly statics: Statics;
  readonly calls: Calls;
}

/** The body, which is simplified, stands in for the function's own. */
export function select(defined: DefinedFunction, body: Body, context: Context): Routine {
  return new Selector(defined, body, context).routine();
}

class Selector {
  /** By `Register.id`. */
  private readonly locals: readonly Local[];
  private readonly frame = local('I', '$frame');
  /** Tells the large variables of this call from those of its callers. */
  private readonly mark = local('I');
  private readonly hasLargeVariables: boolean;

  constructor(
    private readonly defined: DefinedFunction,
    private readonly body: Body,
    private readonly context: Context,
  ) {
    this.locals = body.registers.map(({ type, variable }) => local(jvmTypeOf(type), variable));
    this.hasLargeVariables = body.homes.length > 0;
  }

  routine(): Routine {
    const { body, defined } = this;
    const { parameters, statements: prologue } = receive(body.parameters.map(({ id }) => this.locals[id]));
    // A frame that is past the limit faults however far past it is, so its size need not fit an int.
    const frameBytes = Math.min(body.frameBytes, 2 * LIMITS.stackBytes);
    if (frameBytes > 0) prologue.push({ dest: this.frame, value: invoke(STACK.enter, int(frameBytes)) });
    if (this.hasLargeVariables) prologue.push({ dest: this.mark, value: invoke(STACK.markVariables) });
    const blocks = body.blocks.map(({ instructions, terminator }, index) => {
      const statements = index === 0 ? prologue : [];
      for (const instruction of instructions) this.addStatements(instruction, statements);
      return this.endBlock(terminator, statements);
    });
    return { method: this.context.calls.methodOf(defined), heading: defined.site, parameters, blocks };
  }

  private endBlock(terminator: Terminator, statements: Statement[]): Block {
    const { site, targets } = terminator;
    if (terminator.op === 'jump') return { statements, exit: { kind: 'jump', targets, site } };
    if (terminator.op === 'branch')
      return { statements, exit: { kind: 'branch', targets, value: this.operand(terminator.a), site } };
    if (this.hasLargeVariables) statements.push({ value: invoke(STACK.endVariables, this.mark), site });
    if (this.body.frameBytes > 0) statements.push({ value: invoke(STACK.leave, this.frame), site });
    return { statements, exit: returning(terminator.a && this.operand(terminator.a), site) };
  }

  private addStatements(instruction: Instruction, statements: Statement[]): void {
    const register = 'dest' in instruction ? instruction.dest : undefined;
    const dest = register && this.locals[register.id];
    const { site } = instruction;
    if (instruction.op === 'call' || instruction.op === 'call-pointer') {
      for (const statement of asStatements(this.call(instruction), dest, site)) statements.push(statement);
    } else {
      statements.push({ dest, value: this.expression(instruction), site });
    }
  }

  private call(instruction: Instruction & { op: 'call' | 'call-pointer' }): CallSteps {
    const { calls } = this.context;
    const args = instruction.args.map((arg) => this.operand(arg));
    if (instruction.op === 'call') return calls.direct(instruction.callee, args);
    const { a, signature, dest } = instruction;
    return calls.throughPointer(this.operand(a), signature, args, dest ? jvmTypeOf(dest.type) : 'V');
  }

  private expression(instruction: Exclude<Instruction, { op: 'call' | 'call-pointer' }>): Expression {
    switch (instruction.op) {
      case 'move':
        return this.operand(instruction.a);
      case 'negate':
        return negate(instruction.a.type, this.operand(instruction.a));
      case 'convert':
        return convert(this.operand(instruction.a), instruction.a.type, instruction.dest.type);
      case 'binary':
        return binary(
          instruction.operator,
          instruction.dest.type,
          this.operand(instruction.a),
          this.operand(instruction.b),
        );
      case 'compare':
        return compare(
          instruction.comparison,
          instruction.a.type,
          this.operand(instruction.a),
          this.operand(instruction.b),
        );
      case 'advance':
        return plus(this.operand(instruction.a), times(lowInt(this.operand(instruction.b)), instruction.stride));
      case 'element': {
        const index = this.operand(instruction.a);
        const check = index.type === 'J' ? CHECKS.index$long : CHECKS.index;
        return times(invoke(check, index, int(instruction.length)), instruction.stride);
      }
      case 'locate':
        return this.address(instruction.address);
      case 'read':
        return invoke(ACCESSORS[instruction.dest.type][0], this.address(instruction.address));
      case 'write':
        return invoke(ACCESSORS[instruction.a.type][1], this.address(instruction.address), this.operand(instruction.a));
      case 'copy':
        return invoke(MEMORY.copy, this.address(instruction.to), this.address(instruction.from), int(instruction.size));
      case 'begin-variable':
        return instruction.slot ? this.operand(instruction.slot) : invoke(STACK.beginVariable, int(instruction.size));
      case 'end-variable':
        return invoke(STACK.endVariable, this.operand(instruction.a));
      case 'clear':
      case 'require-set':
      case 'count-steps':
      case 'probe':
        throw new Error(`the program was lowered with ${instruction.op}, which only the VM runs`);
    }
  }

  private address({ base, index, offset }: Address): Expression {
    const start =
      base.kind === 'frame' ? plus(this.frame, int(base.offset + offset)) : plus(this.operand(base), int(offset));
    return index ? plus(start, this.operand(index)) : start;
  }

  private operand(operand: Operand): Expression {
    switch (operand.kind) {
      case 'register':
        return this.locals[operand.id];
      case 'constant':
        return number(jvmTypeOf(operand.type), operand.value);
      case 'frame':
        return plus(this.frame, int(operand.offset));
      case 'static':
        if ('signature' in operand.target) this.context.calls.takeAddressOf(operand.target);
        return int(this.context.statics.pointerTo(operand.target));
    }
  }
}

function plus(a: Expression, b: Expression): Expression {
  if (b.kind !== 'literal') return simple('iadd', a, b);
  if (a.kind === 'literal') return int(Number(a.value) + Number(b.value));
  return b.value === 0 ? a : simple('iadd', a, b);
}

function times(a: Expression, factor: number): Expression {
  if (a.kind === 'literal') return int(Math.imul(Number(a.value), factor));
  return factor === 1 ? a : simple('imul', a, int(factor));
}
