// Translates calls: straight to a compiled function, or else through the cells of the next frame.

import type { DefinedFunction, InstructionOf, Operand, Register } from '../../lower/program.js';
import { flatMap } from '../../mir/lists.js';
import { isAggregate } from '../../mir/types.js';
import type { Machine } from '../machine.js';
import { BASE, HANDLE } from '../memory/allocations.js';
import { handleOfStatic } from '../memory/handles.js';
import { CELL, FIRST_ARGUMENT, RESULT } from '../routine.js';
import { type Code, drop, i32, type Local, type Value, when } from '../wasm/code.js';
import type { Accesses } from './accesses.js';
import type { Context } from './context.js';
import { gaugeStep } from './gauge.js';
import { type Intrinsic, intrinsicFor, pureIntrinsic } from './intrinsics.js';
import { FRAME, GAUGE, type Linkage, markInlinedFrames } from './linkage.js';
import { fromBits, type Held, wasmTypeOf, wasmTypesOf, WHOLE } from './scalars.js';
import type { Node, Template } from './ssa.js';
import type { Survey } from './survey.js';

export const MOST_LIKELY_CALLEES = 8;

export interface CallContext {
  readonly machine: Machine;
  readonly survey: Survey;
  /** Whether the callee will be among the linkage's `functions`. Asking may add it to the module. */
  canCallDirectly(callee: DefinedFunction): boolean;
}

type Call = InstructionOf<'call' | 'call-pointer'>;
type Values = readonly Value<never>[];

export class Calls {
  /** Whether no call may run more of the program, so that none needs fuel. */
  isLeaf = true;

  constructor(
    private readonly context: Context,
    private readonly accesses: Accesses,
    private readonly unit: CallContext,
  ) {}

  call(call: InstructionOf<'call'>): Held | undefined {
    const { context } = this;
    const { callee } = call;
    const site = new CallSite(context, call);
    const effects = context.survey.effects.of(callee);
    if (callee.kind === 'defined') {
      this.isLeaf = false;
      const isDirect = this.unit.canCallDirectly(callee);
      return this.add(call, isAggregate(callee.type.returns), effects, [], (args, linkage, result) =>
        isDirect
          ? site.directly(callee, args, linkage, result)
          : site.throughCells(args, result, site.byId(callee.id, linkage)),
      );
    }
    const name = callee.kind === 'library' ? callee.name : undefined;
    const pure = name && pureIntrinsic(context, name, call);
    if (pure) return [pure];
    const intrinsic: Intrinsic | undefined = name && intrinsicFor(context, name, call);
    const point = context.point(() => context.machine.callExternal(callee.id, context.machine.frame + site.frameBytes));
    return this.add(call, false, effects, [], (args, linkage, result, scratch) => {
      const slow = site.throughCells(args, result, drop(linkage.slowly(point)));
      const flush = (): Code => drop(linkage.slowly({ ...point, action: () => context.machine.terminal.flush() }));
      const { runtime } = linkage;
      return intrinsic?.({ args, runtime, result: call.dest && result, word: scratch.word, slow, flush }) ?? slow;
    });
  }

  /** A pointer is first compared with the likely callees, since a direct call is several times faster. */
  callPointer(call: InstructionOf<'call-pointer'>): Held | undefined {
    const { context } = this;
    const { machine, survey } = context;
    const { signature } = call;
    const site = new CallSite(context, call);
    const candidates = survey.pointedTo(signature);
    const likely =
      candidates.length <= MOST_LIKELY_CALLEES ? candidates.filter((each) => this.unit.canCallDirectly(each)) : [];
    const externalOrFault = context.point((handle, address) =>
      machine.callExternal(machine.calleeOf(handle, address, signature).id, machine.frame + site.frameBytes),
    );
    this.isLeaf = false;
    const template: Template = (inputs, linkage, result, { entry }) => {
      const { runtime } = linkage;
      const [args, [address, handle]] = [inputs.slice(0, -2), inputs.slice(-2)];
      // The low three bytes of a static's handle are its serial number.
      const id = i32.sub(i32.and(handle, 0xff_ffff), 1);
      const mismatches = [
        i32.xor(runtime.field(entry, HANDLE), handle),
        i32.xor(runtime.field(entry, BASE), signature),
        address,
      ];
      const isUnusual = mismatches.reduce((a, b) => i32.or(a, b), i32.ge_u(id, machine.routines.length));
      const general = site.throughCells(args, result, [
        entry.set(runtime.entryOf(handle)),
        when(isUnusual, drop(linkage.slowly(externalOrFault, handle, address)), site.byId(id, linkage)),
      ]);
      return likely.reduceRight((otherwise, callee) => {
        const isCallee = i32.eqz(i32.or(i32.xor(handle, handleOfStatic(callee.id)), address));
        return when(isCallee, site.directly(callee, args, linkage, result), otherwise);
      }, general);
    };
    return this.add(call, undefined, survey.effects.ofAnyWith(signature), context.held(call.a), template);
  }

  /** `fillsFirst` says whether the first argument is where the result goes, if that is known. */
  private add(
    call: Call,
    fillsFirst: boolean | undefined,
    effects: number,
    more: Held,
    template: Template,
  ): Held | undefined {
    const { context, accesses } = this;
    const { builder } = context;
    const { dest, args } = call;
    const inputs = flatMap(args, (argument: Operand) =>
      argument.type === 'address'
        ? [accesses.lend(argument, fillsFirst === true && argument === args[0])]
        : context.held(argument),
    );
    const node = builder.code(dest && wasmTypeOf(dest.type), [...inputs, ...more], template);
    node.effects = effects;
    node.runsProgram = call.op === 'call-pointer' || call.callee.kind === 'defined';
    if (fillsFirst !== false && args.at(0)?.kind === 'frame') accesses.takeBack(args[0]);
    return dest && resultOf(context, node, dest);
  }
}

function resultOf({ builder }: Context, node: Node, { type }: Register): Held {
  return type === 'pointer' ? fromBits(builder, node, type) : [node];
}

/** The ways to make one call. */
class CallSite {
  readonly frameBytes: number;
  /** The offset of the callee's frame. */
  private readonly next: number;
  private readonly scope: Context['scope'];
  private readonly machine: Machine;

  constructor(
    { scope, machine }: Context,
    private readonly call: Call,
  ) {
    this.scope = scope;
    this.machine = machine;
    this.frameBytes = scope.routine.frameBytes;
    this.next = scope.offset + this.frameBytes;
  }

  directly(callee: DefinedFunction, args: Values, { functions }: Linkage, result: Local<never>): Code {
    const value = functions.get(callee)?.call<never>(...this.frameAndGauge, ...args);
    if (value === undefined) throw new Error(`${callee.name} is not in the module`);
    return [this.markFrames(), this.call.dest ? result.set(value) : value];
  }

  /** Calls a defined function, compiled if it has been by now. */
  byId(id: Value<'i32'> | number, { services }: Linkage): Code {
    return [this.markFrames(), drop(services.dispatch.call(...this.frameAndGauge, id))];
  }

  throughCells(values: Values, result: Local<never>, call: Code): Code {
    const { dest, args } = this.call;
    const { next } = this;
    let taken = 0;
    const stores = args.map(({ type }, index) =>
      wasmTypesOf(type).map((half, at) =>
        WHOLE[half].store(FRAME, values[taken++], next + FIRST_ARGUMENT + CELL * index + 4 * at),
      ),
    );
    return [
      stores,
      call,
      dest ? result.set(WHOLE[wasmTypeOf(dest.type)].load(FRAME, next + RESULT) as Value<never>) : [],
    ];
  }

  private get frameAndGauge(): Value<'i32'>[] {
    const { level } = this.scope;
    return [i32.add(FRAME, this.next), level === 0 ? GAUGE : i32.sub(GAUGE, gaugeStep(0, level))];
  }

  /** Records the call site that a fault in the callee will show. One store also stands for the inlined calls around it. */
  private markFrames(): Code {
    const { next, scope, machine } = this;
    const { site } = this.call;
    const markAll = (calleeFrame: number): number => {
      markInlinedFrames(machine.arena.words, calleeFrame - next, scope);
      return site.id;
    };
    return i32.store(FRAME, scope.call ? machine.deferCaller(markAll) : site.id, next);
  }
}
