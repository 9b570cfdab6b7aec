// Compiles one function's body, from its entry or from the head of a loop that the interpreter is already in.

import { destinationOf, isFloat } from '../../lower/operands.js';
import type { Instruction, InstructionOf, Terminator } from '../../lower/program.js';
import { CONTROL } from '../memory/arena.js';
import { RESULT, type Routine } from '../routine.js';
import { type Code, drop, f64, i32, leave, rarely, unreachable, when } from '../wasm/code.js';
import type { WasmFunction } from '../wasm/module.js';
import { Accesses } from './accesses.js';
import { compileBinary, compileCompare, compileNegate, compileConvert } from './arithmetic.js';
import { Calls, storeArguments } from './calls.js';
import { cellAccess, Context } from './context.js';
import { fuelFor, gaugeStep } from './gauge.js';
import type { FlatBody } from './inline.js';
import { type Shape, shapeOf } from './loops.js';
import type { OwnVariables } from './own-variables.js';
import { Pointers } from './pointers.js';
import { type Promotable, Promotion } from './promotion.js';
import { type PieceCode, structure } from './structure.js';
import type { Unit } from './unit.js';
import { Views } from './views.js';

export type PreparedBody = FlatBody & OwnVariables & { readonly promotable: Promotable };

/** What a home holds in place of a handle while its unlisted variable is live. */
const UNLISTED = 1;
/** The most instructions that run needlessly to spare a branch. */
const MOST_SELECTED = 2;

/** What must be left for compiled code to run a call. */
export interface Needs {
  readonly fuel: number;
  readonly stackBytes: number;
  /** The calls that are inlined in one another, at most. */
  readonly levels: number;
  /** It calls no function of the program, so it takes little of Node's stack however deep it is. */
  readonly isLeaf: boolean;
}

/** `isResumed` is for a body that takes its registers from the interpreter's cells, and leaves its result in one. */
export function compileFunction(
  unit: Unit,
  self: WasmFunction,
  routine: Routine,
  body: PreparedBody,
  isResumed: boolean,
): Needs {
  const { defined, cells, isLongLived } = routine;
  const context = new Context(unit, self, body.pieces[0].scope);
  const { frame, gauge } = context;
  const parameters = defined.body.parameters.map(({ id }) => body.registers[id]);
  if (!isResumed) context.receive(parameters);
  const resume = body.registers
    .filter(({ id }) => isResumed && isLongLived[id])
    .map((register) => context.assign(register, cellAccess(register.type).load(frame, cells[register.id])));

  const compiler = new BodyCompiler(context, body, isResumed);
  const code = compiler.compile();
  const fuel = fuelFor(self.parameters.length + self.localTypes.length, body.levels);

  // One check covers this call and all that are inlined in it. If it fails, the interpreter takes the call, and
  // either has the room or finds the exact call that overflows.
  const lacksRoom = i32.gt_u(i32.add(frame, body.extent), i32.load(CONTROL.stackLimit));
  const result = unit.resultOf(defined);
  const handOver = [
    storeArguments(context, parameters, 0),
    unit.services.interpret.call(frame, gauge, defined.id),
    leave(result ? cellAccess(result).load(frame, RESULT) : []),
  ];
  const entry = isResumed
    ? [resume, compiler.accesses.resume(routine.frameBytes)]
    : [i32.lt_s(gauge, gaugeStep(fuel, 0)), lacksRoom].map((lacking) => rarely(lacking, handOver));
  self.body = [entry, gauge.set(i32.sub(gauge, gaugeStep(fuel, 0))), code, unreachable];
  return { fuel, stackBytes: body.extent, levels: body.levels, isLeaf: compiler.calls.isLeaf };
}

class BodyCompiler {
  readonly calls: Calls;
  readonly accesses: Accesses;
  private readonly shape: Shape;
  private readonly views: Views;
  private readonly pointers: Pointers;

  constructor(
    private readonly context: Context,
    private readonly body: PreparedBody,
    private readonly isResumed: boolean,
  ) {
    const spoils = (instruction: Instruction): boolean =>
      instruction.op === 'end-variable' ? !body.unlisted.has(instruction.dest) : context.unit.spoils(instruction);
    this.shape = shapeOf(body.pieces);
    this.views = new Views(body.pieces, this.shape, spoils);
    this.pointers = new Pointers(context, this.views);
    this.accesses = new Accesses(context, this.views, this.pointers, new Promotion(body.promotable, context.self));
    this.calls = new Calls(context);
  }

  compile(): Code {
    return structure(this.shape, {
      piece: (index) => this.piece(index),
      beforeLoop: (head) => this.views.beforeLoop(head).map((pointer) => this.pointers.lookUpBeforeLoop(pointer)),
      newLocal: () => this.context.self.newLocal('i32'),
    });
  }

  private piece(index: number): PieceCode {
    const { context, views, pointers, accesses } = this;
    const { scope, instructions, terminator } = this.body.pieces[index];
    let viewed = views.atStartOf(index);
    context.scope = scope;
    accesses.forget();
    const code = instructions.map((instruction, at): Code => {
      const missing = views.missing(viewed, instruction);
      const dest = destinationOf(instruction);
      viewed = views.after(viewed, instruction);
      context.site = instruction.site;
      const compiled = [
        missing ? pointers.lookUp(missing) : [],
        this.instruction(instruction, instructions.at(at + 1)),
      ];
      if (views.spoils(instruction)) accesses.forget();
      if (dest) accesses.forget(dest);
      return compiled;
    });
    const selected = terminator.op === 'branch' ? this.withoutBranch(terminator) : undefined;
    if (selected !== undefined) return { ...selected, code: [code, selected.code] };
    const condition = terminator.op === 'branch' ? context.value(terminator.a) : undefined;
    return {
      code: [code, terminator.op === 'return' ? this.leave(terminator) : []],
      targets: terminator.targets,
      condition,
    };
  }

  /** An `if` whose arms only set a few integers becomes conditional moves, which can't be mispredicted. */
  private withoutBranch({ a, targets }: Terminator & { op: 'branch' }): PieceCode | undefined {
    const { context } = this;
    const { rank, predecessors } = this.shape.graph;
    const isCheap = (each: Instruction): boolean =>
      (each.op === 'move' || (each.op === 'binary' && each.operator !== 'divide' && each.operator !== 'modulo')) &&
      each.dest !== a &&
      each.dest.type !== 'pointer' &&
      !isFloat(each.dest.type);
    const arms = targets.map((target) => {
      const { instructions, terminator } = this.body.pieces[target];
      const isArm =
        predecessors[target].length === 1 && terminator.op === 'jump' && rank[terminator.targets[0]] > rank[target];
      return isArm ? { instructions, join: terminator.targets[0] } : { instructions: [], join: target };
    });
    const all = [...arms[0].instructions, ...arms[1].instructions];
    if (arms[0].join !== arms[1].join || all.length > MOST_SELECTED || !all.every(isCheap)) return undefined;
    const code = [context.value(a), i32.eqz(context.value(a))].map((condition, side) => {
      context.onlyIf = condition;
      return arms[side].instructions.map((each) => this.instruction(each, undefined));
    });
    context.onlyIf = undefined;
    return { code, targets: [arms[0].join] };
  }

  private leave({ a }: Terminator & { op: 'return' }): Code {
    const { context } = this;
    if (a === undefined) return leave();
    return leave(this.isResumed ? cellAccess(a.type).store(context.frame, context.value(a), RESULT) : context.value(a));
  }

  private instruction(instruction: Instruction, next: Instruction | undefined): Code {
    const { context, pointers, accesses, calls } = this;
    const { machine } = context;
    switch (instruction.op) {
      case 'move': {
        const { dest, a } = instruction;
        return a.type === 'pointer' ? pointers.copy(dest, a) : context.assign(dest, context.value(a));
      }
      case 'negate':
        return compileNegate(context, instruction);
      case 'convert':
        return compileConvert(context, instruction);
      case 'binary':
        return compileBinary(context, instruction);
      case 'compare':
        return compileCompare(context, instruction);
      case 'advance':
        return pointers.advance(instruction, next);
      case 'element':
        return pointers.element(instruction);
      case 'locate':
        return pointers.locate(instruction);
      case 'read':
        return accesses.read(instruction, this.body.through.get(instruction));
      case 'write':
        return accesses.write(instruction);
      case 'copy':
        return accesses.copy(instruction);
      case 'clear':
        return accesses.clear(instruction.slot, instruction.size);
      case 'require-set':
        return rarely(
          i32.eqz(context.value(instruction.a)),
          context.fail(() => machine.unsetVariable()),
        );
      case 'begin-variable':
        return this.beginVariable(instruction);
      case 'end-variable':
        return this.endVariable(instruction);
      case 'call':
        return calls.call(instruction);
      case 'call-pointer':
        return calls.callPointer(instruction);
      case 'count-steps':
        return [
          f64.store(CONTROL.stepsLeft, f64.sub(f64.load(CONTROL.stepsLeft), instruction.steps)),
          rarely(
            f64.lt(f64.load(CONTROL.stepsLeft), 0),
            context.fail(() => machine.outOfSteps()),
          ),
        ];
      case 'probe':
        throw new Error('an observed program is not compiled');
    }
  }

  private beginVariable({ dest, slot, size, site }: InstructionOf<'begin-variable'>): Code {
    const { context } = this;
    const { memory } = context.machine;
    const { handle } = context.halvesOf(dest);
    const { frameBytes } = context.scope.routine;
    if (slot === undefined)
      return handle.set(
        context.slowly(() => memory.beginLargeVariable(size, context.machine.frame + frameBytes, site.id)),
      );
    if (this.body.unlisted.has(dest)) return [this.accesses.clear(slot, size), handle.set(UNLISTED)];
    const address = context.value(slot);
    return [
      this.accesses.clear(slot, size),
      handle.set(context.unit.runtime.beginVariable.call(address, size, site.id)),
      rarely(i32.eqz(handle), handle.set(context.slowly((at) => memory.beginVariable(at, size, site.id), address))),
    ];
  }

  private endVariable({ dest, site }: InstructionOf<'end-variable'>): Code {
    const { context } = this;
    const { handle } = context.halvesOf(dest);
    const slow = drop(context.slowly((ending) => context.machine.memory.endVariable(ending, site.id), handle));
    const { runtime } = context.unit;
    const listed = when(handle, rarely(i32.eqz(runtime.endVariable.call(handle, site.id)), slow));
    // Even an unlisted variable has an entry if the interpreter began it.
    return [this.body.unlisted.has(dest) ? when(i32.ne(handle, UNLISTED), listed) : listed, handle.set(0)];
  }
}
