// Encodes a WebAssembly module that may import functions, a memory and a table.

import { Assembler } from './assembler.js';
import {
  callIndirect,
  type Code,
  constant,
  local,
  type Local,
  TYPE_CODES,
  unsigned,
  type Value,
  type ValueType,
} from './code.js';

const SECTION = { custom: 0, type: 1, import: 2, function: 3, export: 7, code: 10 };
const KIND = { function: 0, table: 1, memory: 2 };
const PREAMBLE = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const [FUNCTION_TYPE, FUNCTION_REFERENCE, NO_MAXIMUM, SHARED, END] = [0x60, 0x70, 0x00, 0x03, 0x0b];
/** Each has a name, and then a type that any size fits. */
const IMPORTS = {
  table: ['table', [KIND.table, FUNCTION_REFERENCE, NO_MAXIMUM, 0]],
  memory: ['memory', [KIND.memory, NO_MAXIMUM, 0]],
  'shared memory': ['memory', [KIND.memory, SHARED, 0, unsigned(2 ** 16)]],
} as const;

export interface Callable {
  /** A number stands for a constant of its parameter's type. */
  call<T extends ValueType = 'i32'>(...args: readonly (Value | number)[]): Value<T>;
}

function argumentsOf(types: readonly ValueType[], args: readonly (Value | number)[]): Value[] {
  if (args.length !== types.length)
    throw new Error(`a call has ${args.length} arguments for ${types.length} parameters`);
  return args.map((value, index) => (typeof value === 'number' ? constant(types[index], value) : value));
}

export class WasmFunction implements Callable {
  readonly parameters: readonly Local[];
  readonly localTypes: ValueType[] = [];
  body: Code = [];

  constructor(
    readonly name: string,
    readonly index: number,
    readonly type: number,
    private readonly parameterTypes: readonly ValueType[],
  ) {
    this.parameters = parameterTypes.map(local);
  }

  /** The parameter at an index, which must have this type. */
  parameter<T extends ValueType>(index: number, type: T): Local<T> {
    if (this.parameterTypes[index] !== type) throw new Error(`parameter ${index} of ${this.name} is not ${type}`);
    return local(type, index);
  }

  newLocal<T extends ValueType>(type: T): Local<T> {
    return local(type, this.addLocal(type));
  }

  /** Gives its index. */
  addLocal(type: ValueType): number {
    return this.parameters.length + this.localTypes.push(type) - 1;
  }

  call<T extends ValueType = 'i32'>(...args: readonly (Value | number)[]): Value<T> {
    return [argumentsOf(this.parameterTypes, args), 0x10, unsigned(this.index)];
  }
}

/** Everything is imported from `env`, by its name. */
export class WasmModule {
  private readonly types = new Map<string, { index: number; code: Code }>();
  private readonly imported: WasmFunction[] = [];
  private readonly defined: WasmFunction[] = [];
  private readonly exported: WasmFunction[] = [];

  constructor(private readonly uses: readonly (keyof typeof IMPORTS)[]) {}

  typeIndex(parameters: readonly ValueType[], result?: ValueType): number {
    const key = `${parameters.join()}:${result ?? ''}`;
    const list = (types: readonly ValueType[]): Code => vector(types.map((type) => TYPE_CODES[type]));
    const type = this.types.get(key) ?? {
      index: this.types.size,
      code: [FUNCTION_TYPE, list(parameters), list(result ? [result] : [])],
    };
    this.types.set(key, type);
    return type.index;
  }

  /** Imports take the first indices, so they must all come before any definition. */
  import(name: string, parameters: readonly ValueType[], result?: ValueType): WasmFunction {
    if (this.defined.length > 0) throw new Error(`${name} is imported too late`);
    return this.add(this.imported, name, parameters, result);
  }

  /** The function that the table will hold at this index. */
  inTable(index: number, parameters: readonly ValueType[], result?: ValueType): Callable {
    const type = this.typeIndex(parameters, result);
    return { call: (...args) => [callIndirect(type, constant('i32', index), argumentsOf(parameters, args))] };
  }

  define(name: string, parameters: readonly ValueType[], result?: ValueType): WasmFunction {
    return this.add(this.defined, name, parameters, result);
  }

  export(defined: WasmFunction): void {
    this.exported.push(defined);
  }

  private add(list: WasmFunction[], name: string, parameters: readonly ValueType[], result?: ValueType): WasmFunction {
    const added = new WasmFunction(
      name,
      this.imported.length + this.defined.length,
      this.typeIndex(parameters, result),
      parameters,
    );
    list.push(added);
    return added;
  }

  encode(): Uint8Array<ArrayBuffer> {
    const { imported, defined, exported } = this;
    const bodies = defined.map(({ localTypes, body }) =>
      new Assembler().write([vector(localTypes.map((type) => [1, TYPE_CODES[type]])), body, END]),
    );
    const imports = [
      ...this.uses.map((use) => [text('env'), text(IMPORTS[use][0]), IMPORTS[use][1]]),
      ...imported.map(({ name, type }) => [text('env'), text(name), KIND.function, unsigned(type)]),
    ];
    // A hint is the offset of an `if` in its function, the length of the hint, and 0 for "seldom taken".
    const hints = bodies.map(({ unlikely }, at) => [
      unsigned(defined[at].index),
      vector(unlikely.map((offset) => [unsigned(offset), 1, 0])),
    ]);
    const sections = [
      section(SECTION.type, vector(Array.from(this.types.values(), ({ code }) => code))),
      section(SECTION.import, vector(imports)),
      section(SECTION.function, vector(defined.map(({ type }) => unsigned(type)))),
      section(SECTION.export, vector(exported.map(({ name, index }) => [text(name), KIND.function, unsigned(index)]))),
      section(SECTION.custom, [text('metadata.code.branch_hint'), vector(hints)]),
      section(SECTION.code, vector(bodies.map(({ bytes }) => withLength(bytes)))),
    ];
    return new Assembler().write([PREAMBLE, sections]).bytes as Uint8Array<ArrayBuffer>;
  }
}

function vector(items: readonly Code[]): Code {
  return [unsigned(items.length), items];
}

function withLength(bytes: Uint8Array): Code {
  return [unsigned(bytes.length), { marks: 'bytes', bytes }];
}

/** The name must be ASCII. */
function text(name: string): Code {
  return vector(Array.from(name, (character) => character.charCodeAt(0)));
}

function section(id: number, content: Code): Code {
  return [id, withLength(new Assembler().write(content).bytes)];
}
