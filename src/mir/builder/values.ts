// Writes the operations of one function, and works out the type of each result. The verifier judges the operands.

import { encodeText, toByteString } from '../bytes.js';
import { floatDigits } from '../float-literal.js';
import type { Binding, Operation, Temporary, TypeName } from '../module.js';
import { ALL_OPCODES, OPCODES } from '../opcodes.js';
import { isPointerOrReference, PRIMITIVES, type Type } from '../types.js';
import { didYouMean } from '../wording.js';
import type { Named, Operator, Value, ValueBuilder } from './api.js';
import type { Declarations } from './declarations.js';
import type { OpenBlock } from './scope-tracker.js';

/** An operation without its position and result. */
export type Draft<Each = Operation> = Each extends unknown ? Omit<Each, 'line' | 'column' | 'result'> : never;

export class BuiltValue implements Value {
  readonly type: TypeName;

  constructor(
    readonly owner: Values,
    readonly temporary: Temporary,
    readonly resolved: Type,
    readonly isPlace: boolean,
  ) {
    this.type = resolved.name;
  }
}

export abstract class Values implements ValueBuilder {
  protected readonly temporaries: Binding[] = [];
  protected isFinished = false;

  constructor(protected readonly module: Declarations) {}

  at(line: number, column = 1): void {
    this.module.position = { line, column };
  }

  literal(name: TypeName, value: bigint | number | boolean | null): Value {
    const type = this.module.resolve(name);
    const operands: Temporary[] = [];
    if (value === null) return this.compute({ opcode: 'literal-null', operands }, type);
    if (typeof value === 'boolean') return this.compute({ opcode: 'literal-bool', operands, value }, type);
    if (type.kind === 'float') {
      const digits = floatDigits(type.name === 'f32' ? Math.fround(Number(value)) : Number(value), type.name);
      return this.compute({ opcode: 'literal-float', operands, digits, type: type.name }, type);
    }
    if (typeof value === 'number' && !Number.isSafeInteger(value)) {
      this.module.refuse(`${value} is no exact ${type.name}; a large integer must be a bigint`);
    }
    return this.compute({ opcode: 'literal-int', operands, value: BigInt(value), type: type.name }, type);
  }

  character(value: number): Value {
    if (value !== (value & 0xff)) this.module.refuse(`a character is a byte, but has ${value}`);
    return this.compute({ opcode: 'literal-char', operands: [], value }, PRIMITIVES.u8);
  }

  string(content: string | Uint8Array): Value {
    const value = typeof content === 'string' ? encodeText(content) : toByteString(content);
    return this.compute({ opcode: 'literal-string', operands: [], value }, this.module.resolve('u8*'));
  }

  sizeOf(type: TypeName): Value {
    return this.compute({ opcode: 'sizeof', operands: [], type: this.module.resolve(type).name }, PRIMITIVES.u64);
  }

  apply(opcode: Operator, a: Value, b?: Value): Value {
    if (!Object.hasOwn(OPCODES, opcode))
      this.module.refuse(`${opcode} is not an operation${didYouMean(opcode, ALL_OPCODES)}`);
    const { family } = OPCODES[opcode];
    const type = family === 'order' || family === 'equality' ? PRIMITIVES.bool : this.own(a).resolved;
    return this.compute({ opcode, operands: this.namesOf(b ? [a, b] : [a]) }, type);
  }

  widen(value: Value, name: TypeName): Value {
    const type = this.module.resolve(name);
    const opcode = type.kind === 'integer' ? (type.signed ? 'widen-signed' : 'widen-unsigned') : 'widen-float';
    return this.compute({ opcode, operands: this.namesOf([value]), type: type.name }, type);
  }

  convert(value: Value, name: TypeName): Value {
    const type = this.module.resolve(name);
    return this.compute({ opcode: 'convert', operands: this.namesOf([value]), type: type.name }, type);
  }

  symbol(name: string): Value {
    const { symbols } = this.module;
    const { type, isGlobal } =
      symbols.get(name) ?? this.module.refuse(`${name} is not declared${didYouMean(name, symbols.keys())}`);
    return this.compute({ opcode: 'symbol', operands: [], name }, type, isGlobal);
  }

  dereference(pointer: Value): Value {
    const { resolved, temporary } = this.own(pointer);
    if (!isPointerOrReference(resolved)) this.needs('dereference', 'a pointer or a reference', pointer);
    return this.compute({ opcode: 'dereference', operands: [temporary] }, resolved.target, true);
  }

  addressOf(place: Value, kind: 'pointer' | 'reference' = 'pointer'): Value {
    const { resolved, temporary } = this.own(place);
    const type = this.module.use(this.module.types.pointerTo(resolved, kind));
    return this.compute({ opcode: 'addressof', operands: [temporary] }, type);
  }

  dot(object: Value, name: string): Value {
    const { resolved, temporary } = this.own(object);
    if (resolved.kind !== 'class') this.needs('dot', 'a class', object);
    const member = resolved.members.get(name);
    const { type } =
      member ??
      this.module.symbols.get(`${resolved.name}::${name}`) ??
      this.module.refuse(`${resolved.name} has no member ${name}${didYouMean(name, resolved.members.keys())}`);
    return this.compute({ opcode: 'dot', operands: [temporary], name }, type, object.isPlace && member !== undefined);
  }

  index(array: Value, index: Value): Value {
    const { resolved } = this.own(array);
    if (resolved.kind !== 'array') this.needs('index', 'an array', array);
    const operands = this.namesOf([array, index]);
    return this.compute({ opcode: 'array-index', operands }, resolved.element, array.isPlace);
  }

  store(place: Value, value: Value): Value {
    return this.compute({ opcode: 'store', operands: this.namesOf([place, value]) }, this.own(place).resolved);
  }

  storeMembers(place: Value, members: Named<Value>): void {
    const type = this.module.types.anonymousOf(members.map(([, value]) => this.own(value).resolved));
    const fields = members.map(([name]) => name);
    const operands = this.namesOf(members.map(([, value]) => value));
    this.store(place, this.compute({ opcode: 'anonymous-structure', operands, fields }, type));
  }

  call(callee: Value | string, ...args: Value[]): Value {
    return this.invoke('function-call', typeof callee === 'string' ? this.symbol(callee) : callee, args);
  }

  protected invoke(opcode: 'function-call' | 'destructor', callee: Value, args: readonly Value[]): Value {
    const { resolved } = this.own(callee);
    if (resolved.kind !== 'function') this.needs('call', 'a function pointer', callee);
    return this.compute({ opcode, operands: this.namesOf([callee, ...args]) }, resolved.returns);
  }

  private needs(what: string, wanted: string, value: Value): never {
    this.module.refuse(`${what} needs ${wanted}, but has ${value.type}`);
  }

  protected own(value: Value): BuiltValue {
    if (value instanceof BuiltValue && value.owner === this) return value;
    return this.module.refuse('an operand must be a value made in this function; a variable needs a load first');
  }

  protected namesOf(values: readonly Value[]): Temporary[] {
    return values.map((value) => this.own(value).temporary);
  }

  protected compute(draft: Draft, type: Type, isPlace = false): Value {
    const name = `_${this.temporaries.length}`;
    const { line, column } = this.write(draft, name);
    this.temporaries.push({ name, type: type.name, line, column });
    return new BuiltValue(this, name, type, isPlace);
  }

  protected write(draft: Draft, result?: Temporary): Operation {
    if (this.isFinished) this.module.refuse('this function is already finished');
    const { line, column } = this.module.takePosition();
    const operation = Object.assign(draft, { line, column, result });
    this.openBlock().operations.push(operation);
    return operation;
  }

  protected abstract openBlock(): OpenBlock;
}
