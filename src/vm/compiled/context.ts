// What the code for one function is written against: its locals, its frame, and the way out to JavaScript.

import { isFloat, SIZE_OF } from '../../lower/operands.js';
import type { Operand, Register, Scalar, Site } from '../../lower/program.js';
import type { Machine } from '../machine.js';
import { handleOfStatic } from '../memory/allocations.js';
import type { Trap } from '../trap.js';
import {
  type Code,
  constant,
  drop,
  f32,
  f64,
  i32,
  i64,
  type Input,
  type Load,
  type Local,
  select,
  type Store,
  unreachable,
  type Value,
  type ValueType,
} from '../wasm/code.js';
import type { WasmFunction } from '../wasm/module.js';
import type { Scope } from './inline.js';
import type { Point, Unit } from './unit.js';

type Word = Value<'i32'>;

/** Compiled code keeps a pointer's halves apart, so that arithmetic leaves the handle alone. */
export interface Pointer<Half = Word> {
  readonly offset: Half;
  readonly handle: Half;
}

export function wasmTypeOf(type: Scalar): ValueType {
  return isFloat(type) ? type : SIZE_OF[type] === 8 ? 'i64' : 'i32';
}

/** The WebAssembly parameters that pass a value of the type. */
export function wasmTypesOf(type: Scalar): ValueType[] {
  return type === 'pointer' ? ['i32', 'i32'] : [wasmTypeOf(type)];
}

export interface Transfer {
  readonly load: Load<ValueType>;
  readonly store: Store<never>;
}

/** Loads and stores of a whole register, as a frame's cell holds it. */
export function cellAccess(type: Scalar): Transfer {
  return { i32, i64, f32, f64 }[wasmTypeOf(type)];
}

export class Context {
  readonly machine: Machine;
  /** The first two parameters of every compiled function. gauge.ts explains the second. */
  readonly frame: Local<'i32'>;
  readonly gauge: Local<'i32'>;
  /** Each of these holds a value only within the code for one instruction. */
  readonly scratch: {
    readonly entry: Local<'i32'>;
    readonly from: Local<'i32'>;
    readonly to: Local<'i32'>;
    readonly wide: Local<'i64'>;
  };
  /** Where the instruction that is being compiled comes from. */
  site: Site;
  /** While this is set, an assignment takes effect only if it is true. */
  onlyIf: Word | undefined;
  private readonly locals = new Map<Register, readonly Local[]>();

  constructor(
    readonly unit: Unit,
    readonly self: WasmFunction,
    public scope: Scope,
  ) {
    this.machine = unit.machine;
    this.frame = self.parameter(0, 'i32');
    this.gauge = self.parameter(1, 'i32');
    this.scratch = {
      entry: self.newLocal('i32'),
      from: self.newLocal('i32'),
      to: self.newLocal('i32'),
      wide: self.newLocal('i64'),
    };
    this.site = scope.routine.defined.site;
  }

  /** Makes registers stand for the function's parameters. */
  receive(parameters: readonly Register[]): void {
    let next = 2;
    for (const register of parameters) {
      this.locals.set(
        register,
        wasmTypesOf(register.type).map((type) => this.self.parameter(next++, type)),
      );
    }
  }

  private localsOf(register: Register): readonly Local<never>[] {
    const locals = this.locals.get(register) ?? wasmTypesOf(register.type).map((type) => this.self.newLocal(type));
    this.locals.set(register, locals);
    // A register's type is known only at run time. The lowering has matched it with its uses, and V8 checks again.
    return locals as Local<never>[];
  }

  /** Any operand as one value. A pointer is its eight bytes, as an i64. */
  value(operand: Operand): Value<never> {
    let value: Value;
    if (operand.type === 'pointer') {
      const { handle, offset } = this.pointer(operand);
      value = i64.or(i64.shl(i64.extend_u(handle), 32), i64.extend_u(offset));
    } else if (operand.kind === 'register') {
      value = this.localsOf(operand)[0];
    } else {
      value =
        operand.kind === 'frame'
          ? i32.add(this.frame, operand.offset)
          : constant(wasmTypeOf(operand.type), operand.value);
    }
    return value as Value<never>;
  }

  pointer(operand: Operand): Pointer {
    if (operand.kind === 'register') return this.halvesOf(operand);
    return {
      offset: constant('i32', 0),
      handle: constant('i32', operand.kind === 'static' ? handleOfStatic(operand.target.id) : 0),
    };
  }

  halvesOf(register: Register): Pointer<Local<'i32'>> {
    const [offset, handle] = this.localsOf(register) as readonly Local<'i32'>[];
    return { offset, handle };
  }

  /** The values that pass an operand to a compiled function. */
  arguments(operand: Operand): Value[] {
    if (operand.type !== 'pointer') return [this.value(operand)];
    const { offset, handle } = this.pointer(operand);
    return [offset, handle];
  }

  assign(dest: Register, value: Value): Code {
    if (dest.type !== 'pointer') {
      const [local] = this.localsOf(dest);
      return local.set((this.onlyIf ? select(this.onlyIf, value, local) : value) as Value<never>);
    }
    const { wide } = this.scratch;
    return [wide.set(value as Value<'i64'>), this.assignPointer(dest, i32.wrap(i64.shr_u(wide, 32)), i32.wrap(wide))];
  }

  assignPointer(dest: Register, handle: Input<'i32'>, offset: Input<'i32'>): Code {
    const halves = this.halvesOf(dest);
    return [halves.handle.set(handle), halves.offset.set(offset)];
  }

  /** Calls back to JavaScript, with the machine told where this is. The action gets up to three words. */
  slowly(action: Point['action'], ...[x = 0, y = 0, z = 0]: Input<'i32'>[]): Word {
    const point = this.unit.addPoint({ site: this.site, scope: this.scope, action });
    return this.unit.services.slow.call(point, this.frame, x, y, z);
  }

  /** Faults. Nothing joins up after it, so it doesn't burden the hot path's registers. */
  fail(trap: (x: number, y: number) => Trap, ...words: Input<'i32'>[]): Code {
    const raise = (x: number, y: number): never => {
      throw trap(x, y);
    };
    return this.failAgain(raise, ...words);
  }

  /** Faults by running a check that is sure to. */
  failAgain(check: Point['action'], ...words: Input<'i32'>[]): Code {
    return [drop(this.slowly(check, ...words)), unreachable];
  }
}
