// Compiles calls: straight to a function of the same module, or else through the cells of the next frame.

import type { LibraryName } from '../../lower/library.js';
import { inputsOf, stepsOf } from '../../lower/operands.js';
import type { DefinedFunction, InstructionOf, Operand, Program, Register } from '../../lower/program.js';
import { append } from '../../mir/lists.js';
import { BASE, HANDLE, handleOfStatic } from '../memory/allocations.js';
import { CELL, FIRST_ARGUMENT, RESULT } from '../routine.js';
import { type Code, constant, drop, f64, i32, i64, rarely, select, type Value, when } from '../wasm/code.js';
import { fromInt, toWide, toWord } from './arithmetic.js';
import { cellAccess, type Context } from './context.js';
import { gaugeStep } from './gauge.js';
import { markInlinedFrames } from './inline.js';
import { COMPARISON_BIAS, Strings } from './strings.js';

type Word = Value<'i32'>;
type Call = InstructionOf<'call' | 'call-pointer'>;

export function storeArguments(context: Context, args: readonly Operand[], frame: number): Code {
  return args.map((argument, index) =>
    cellAccess(argument.type).store(context.frame, context.value(argument), frame + FIRST_ARGUMENT + CELL * index),
  );
}

export function findPointedTo({ functions }: Program): Map<number, DefinedFunction[]> {
  const found = new Set<DefinedFunction>();
  for (const { body } of functions) {
    for (const step of stepsOf(body.blocks)) {
      for (const input of inputsOf(step))
        if (input.kind === 'static' && input.target.kind === 'defined') found.add(input.target);
    }
  }
  const bySignature = new Map<number, DefinedFunction[]>();
  for (const callee of found) append(bySignature, callee.signature, callee);
  return bySignature;
}

export class Calls {
  /** Whether any call may run more of the program, and so needs fuel. */
  isLeaf = true;

  constructor(private readonly context: Context) {}

  /** The offset of the callee's frame. */
  private get next(): number {
    const { offset, routine } = this.context.scope;
    return offset + routine.frameBytes;
  }

  call(call: InstructionOf<'call'>): Code {
    const { context } = this;
    const { callee } = call;
    if (callee.kind !== 'defined') {
      const { frameBytes } = context.scope.routine;
      const slow = this.throughCells(
        call,
        drop(context.slowly(() => context.machine.callExternal(callee.id, context.machine.frame + frameBytes))),
      );
      return (callee.kind === 'library' ? this.intrinsic(callee.name, call, slow) : undefined) ?? slow;
    }
    return this.directly(callee, call) ?? this.throughCells(call, this.byId(constant('i32', callee.id)));
  }

  /** Nothing if the module has no room for the callee. */
  private directly(callee: DefinedFunction, { dest, args }: Call): Code | undefined {
    const { context } = this;
    const direct = context.unit.directly(callee);
    if (direct === undefined) return undefined;
    const result = direct.call(...this.frameAndGauge(), ...args.flatMap((argument) => context.arguments(argument)));
    return [this.markFrames(), dest ? context.assign(dest, result) : result];
  }

  /** A pointer is first compared with the likely callees, since a direct call is several times faster. */
  callPointer(call: InstructionOf<'call-pointer'>): Code {
    const { context } = this;
    const { machine, unit } = context;
    const { handle, offset } = context.pointer(call.a);
    const { frameBytes } = context.scope.routine;
    const id = i32.sub(i32.and(handle, 0xff_ffff), 1);
    const isDefined = i32.and(i32.lt_u(id, machine.routines.length), i32.eqz(offset));
    const entry = unit.runtime.entryOf(handle);
    const fits = i32.and(
      i32.and(isDefined, i32.eq(unit.runtime.field(entry, HANDLE), handle)),
      i32.eq(unit.runtime.field(entry, BASE), call.signature),
    );
    const externalOrFault = (x: number, y: number): void =>
      machine.callExternal(machine.calleeOf(x, y, call.signature).id, machine.frame + frameBytes);
    const general = this.throughCells(
      call,
      when(fits, this.byId(id), drop(context.slowly(externalOrFault, handle, offset))),
    );
    return unit.likelyCallees(call.signature).reduceRight((otherwise, callee) => {
      const direct = this.directly(callee, call);
      const isCallee = i32.eqz(i32.or(i32.xor(handle, handleOfStatic(callee.id)), offset));
      return direct === undefined ? otherwise : when(isCallee, direct, otherwise);
    }, general);
  }

  private throughCells({ dest, args }: Call, call: Code): Code {
    const { context, next } = this;
    return [
      storeArguments(context, args, next),
      call,
      dest ? context.assign(dest, cellAccess(dest.type).load(context.frame, next + RESULT)) : [],
    ];
  }

  /** Calls a defined function, compiled if it has been by now. */
  private byId(id: Word): Code {
    return [this.markFrames(), this.context.unit.services.dispatch.call(...this.frameAndGauge(), id)];
  }

  private frameAndGauge(): Word[] {
    const { frame, gauge, scope } = this.context;
    this.isLeaf = false;
    return [i32.add(frame, this.next), i32.sub(gauge, gaugeStep(0, scope.level + 1))];
  }

  /** Records the call site that a fault in the callee will show. One store also stands for the inlined calls around it. */
  private markFrames(): Code {
    const { next } = this;
    const { frame, site, scope, machine } = this.context;
    const markAll = (calleeFrame: number): number => {
      markInlinedFrames(machine.arena.words, calleeFrame - next, scope);
      return site.id;
    };
    return i32.store(frame, scope.call ? machine.deferCaller(markAll) : site.id, next);
  }

  /** The library functions that have a path in WebAssembly. `slow` is what to do when that path gives up. */
  private intrinsic(name: LibraryName, { dest, args, site }: Call, slow: Code): Code | undefined {
    const { context } = this;
    const { runtime } = context.unit;
    const strings = new Strings(runtime);
    const halves = (index: number): Word[] => context.arguments(args[index]).reverse() as Word[];
    const size = (index: number): Value<'i64'> => toWide(context, args[index]);
    const givesFirst = (done: Word): Code =>
      rarely(i32.eqz(done), slow, this.give(dest, context.pointer(args[0]).handle, context.pointer(args[0]).offset));
    const { to: answer } = context.scratch;
    const unlessGivenUp = (attempt: Word, finish: Code): Code => [
      answer.set(attempt),
      rarely(i32.eqz(answer), slow, finish),
    ];
    const givesBlock = (handle: Word): Code => unlessGivenUp(handle, this.give(dest, answer, 0));
    const givesNumber = (biased: Word, bias: number): Code =>
      unlessGivenUp(biased, dest ? context.assign(dest, fromInt(i32.sub(answer, bias), dest.type)) : []);
    switch (name) {
      case 'sqrt':
        return dest ? context.assign(dest, f64.sqrt(context.value(args[0]))) : [];
      case 'malloc':
        return givesBlock(runtime.allocate(false).call(site.id, size(0)));
      case 'calloc': {
        const cannotWrap = i64.lt_u(i64.or(size(0), size(1)), 2 ** 32);
        return givesBlock(
          runtime.allocate(true).call(site.id, select(cannotWrap, i64.mul(size(0), size(1)), constant('i64', -1))),
        );
      }
      case 'free':
        return rarely(i32.eqz(runtime.free.call(...halves(0), site.id)), slow);
      case 'memcpy':
      case 'memmove':
        return givesFirst(strings.copy(name === 'memmove').call(...halves(0), ...halves(1), size(2)));
      case 'memset':
        return givesFirst(strings.memset.call(...halves(0), toWord(context, args[1]), size(2)));
      case 'strcpy':
        return givesFirst(strings.strcpy.call(...halves(0), ...halves(1)));
      case 'getchar':
        return givesNumber(runtime.takeByte.call(), 1);
      case 'strlen':
        return givesNumber(strings.stringSize.call(...halves(0)), 1);
      case 'strcmp':
        return givesNumber(strings.strcmp.call(...halves(0), ...halves(1)), COMPARISON_BIAS);
      case 'memcmp':
        return givesNumber(strings.memcmp.call(...halves(0), ...halves(1), size(2)), COMPARISON_BIAS);
      default:
        return undefined;
    }
  }

  private give(dest: Register | undefined, handle: Word, offset: Word | number): Code {
    return dest ? this.context.assignPointer(dest, handle, offset) : [];
  }
}
