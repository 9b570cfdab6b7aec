// WebAssembly instructions as typed expressions, which read like the text format's folded form. It knows nothing of MIR.

export type ValueType = 'i32' | 'i64' | 'f32' | 'f64';

/** What a `branch` names. Its depth is worked out when the function is encoded. */
export type Label = symbol;

export type Marker =
  | { readonly marks: 'open'; readonly label?: Label }
  | { readonly marks: 'close' }
  | { readonly marks: 'depth'; readonly label: Label }
  | { readonly marks: 'unlikely' }
  | { readonly marks: 'bytes'; readonly bytes: Uint8Array; readonly unlikely?: readonly number[] };

/** Bytes and markers, nested in any way. */
export type Code = number | Marker | readonly Code[];

/** Code that leaves one value of the type. */
export type Value<T extends ValueType = ValueType> = readonly Code[] & { readonly gives?: T };

/** As an expression, a local gives its value. */
export type Local<T extends ValueType = ValueType> = Value<T> & { readonly set: (value: Input<T>) => Code };

/** A number stands for a constant of the type. */
export type Input<T extends ValueType> = Value<T> | number;

export const TYPE_CODES: Readonly<Record<ValueType, number>> = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c };
const NO_RESULT = 0x40;

/** For the writer of a function's commonest instructions, which has no time to build expressions. */
export const OPCODES = {
  unreachable: 0x00,
  if: 0x04,
  end: 0x0b,
  call: 0x10,
  localGet: 0x20,
  localSet: 0x21,
  i32Add: 0x6a,
  noResult: NO_RESULT,
} as const;

export function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

function signed(value: number): Code {
  return value >= -0x40 && value < 0x40 ? value & 0x7f : [(value & 0x7f) | 0x80, signed(value >> 7)];
}

function signedWide(value: bigint): Code {
  const low = Number(value) | 0;
  return low === Number(value) ? signed(low) : [Number(value & 0x7fn) | 0x80, signedWide(value >> 7n)];
}

/** An integer wraps to the type. */
export function constant<T extends ValueType>(type: T, value: number | bigint): Value<T> {
  if (type === 'i32') return [0x41, signed(Number(value) | 0)];
  if (type === 'i64') return [0x42, signedWide(BigInt.asIntN(64, BigInt(value)))];
  const floats = type === 'f32' ? Float32Array.of(Number(value)) : Float64Array.of(Number(value));
  return [type === 'f32' ? 0x43 : 0x44, ...new Uint8Array(floats.buffer)];
}

function input<T extends ValueType>(type: T, value: Input<T>): Value<T> {
  return typeof value === 'number' ? constant(type, value) : value;
}

export function local<T extends ValueType>(type: T, index: number): Local<T> {
  return Object.assign([0x20, unsigned(index)], {
    set: (value: Input<T>): Code => [input(type, value), 0x21, unsigned(index)],
  });
}

/** An instruction's bytes, and the type that it gives. Each of the functions below that makes one also has these. */
export interface Operator {
  readonly opcode: readonly number[];
  readonly result: ValueType;
}

type Unary<From extends ValueType, To extends ValueType = From> = Operator & ((a: Input<From>) => Value<To>);
type Binary<From extends ValueType, To extends ValueType = From> = Operator &
  ((a: Input<From>, b: Input<From>) => Value<To>);
export type Load<T extends ValueType> = Operator & ((address: Input<'i32'>, offset?: number) => Value<T>);
export type Store<T extends ValueType> = Operator & ((address: Input<'i32'>, value: Input<T>, offset?: number) => Code);

function unary<From extends ValueType, To extends ValueType>(
  from: From,
  result: To,
  ...opcode: number[]
): Unary<From, To> {
  return Object.assign((a: Input<From>) => [input(from, a), opcode], { opcode, result });
}

/** Instructions of two operands whose opcodes follow one another. */
function series<Name extends string, From extends ValueType, To extends ValueType>(
  from: From,
  result: To,
  first: number,
  names: readonly Name[],
): Record<Name, Binary<From, To>> {
  const entries = names.map((name, index): [Name, Binary<From, To>] => [
    name,
    Object.assign((a: Input<From>, b: Input<From>) => [input(from, a), input(from, b), first + index], {
      opcode: [first + index],
      result,
    }),
  ]);
  return Object.fromEntries(entries) as Record<Name, Binary<From, To>>;
}

/** The alignment is given as 1 byte. It is only a hint, and the program's own accesses may be misaligned. */
function load<T extends ValueType>(result: T, opcode: number): Load<T> {
  const make = (address: Input<'i32'>, offset = 0): Value<T> => [input('i32', address), opcode, 0, unsigned(offset)];
  return Object.assign(make, { opcode: [opcode], result });
}

function store<T extends ValueType>(type: T, opcode: number): Store<T> {
  const make = (address: Input<'i32'>, value: Input<T>, offset = 0): Code => [
    input('i32', address),
    input(type, value),
    opcode,
    0,
    unsigned(offset),
  ];
  return Object.assign(make, { opcode: [opcode], result: type });
}

const INTEGER_COMPARISONS = ['eq', 'ne', 'lt_s', 'lt_u', 'gt_s', 'gt_u', 'le_s', 'le_u', 'ge_s', 'ge_u'] as const;
const INTEGER_ARITHMETIC = [
  'add',
  'sub',
  'mul',
  'div_s',
  'div_u',
  'rem_s',
  'rem_u',
  'and',
  'or',
  'xor',
  'shl',
  'shr_s',
  'shr_u',
] as const;
const FLOAT_COMPARISONS = ['eq', 'ne', 'lt', 'gt', 'le', 'ge'] as const;
const FLOAT_ARITHMETIC = ['add', 'sub', 'mul', 'div', 'min', 'max'] as const;

export const i32 = {
  eqz: unary('i32', 'i32', 0x45),
  ...series('i32', 'i32', 0x46, INTEGER_COMPARISONS),
  clz: unary('i32', 'i32', 0x67),
  ...series('i32', 'i32', 0x6a, INTEGER_ARITHMETIC),
  wrap: unary('i64', 'i32', 0xa7),
  trunc_sat_s: unary('f64', 'i32', 0xfc, 2),
  trunc_sat_u: unary('f64', 'i32', 0xfc, 3),
  reinterpret: unary('f32', 'i32', 0xbc),
  extend8_s: unary('i32', 'i32', 0xc0),
  extend16_s: unary('i32', 'i32', 0xc1),
  load: load('i32', 0x28),
  load8_s: load('i32', 0x2c),
  load8_u: load('i32', 0x2d),
  load16_s: load('i32', 0x2e),
  load16_u: load('i32', 0x2f),
  store: store('i32', 0x36),
  store8: store('i32', 0x3a),
  store16: store('i32', 0x3b),
};

export const i64 = {
  ...series('i64', 'i32', 0x51, INTEGER_COMPARISONS),
  ctz: unary('i64', 'i64', 0x7a),
  ...series('i64', 'i64', 0x7c, INTEGER_ARITHMETIC),
  reinterpret: unary('f64', 'i64', 0xbd),
  extend_s: unary('i32', 'i64', 0xac),
  extend_u: unary('i32', 'i64', 0xad),
  trunc_sat_s: unary('f64', 'i64', 0xfc, 6),
  trunc_sat_u: unary('f64', 'i64', 0xfc, 7),
  load: load('i64', 0x29),
  store: store('i64', 0x37),
};

export const f32 = {
  ...series('f32', 'i32', 0x5b, FLOAT_COMPARISONS),
  neg: unary('f32', 'f32', 0x8c),
  ...series('f32', 'f32', 0x92, FLOAT_ARITHMETIC),
  convert_s: unary('i64', 'f32', 0xb4),
  convert_u: unary('i64', 'f32', 0xb5),
  reinterpret: unary('i32', 'f32', 0xbe),
  demote: unary('f64', 'f32', 0xb6),
  load: load('f32', 0x2a),
  store: store('f32', 0x38),
};

export const f64 = {
  ...series('f64', 'i32', 0x61, FLOAT_COMPARISONS),
  neg: unary('f64', 'f64', 0x9a),
  sqrt: unary('f64', 'f64', 0x9f),
  ...series('f64', 'f64', 0xa0, FLOAT_ARITHMETIC),
  convert_s: unary('i64', 'f64', 0xb9),
  convert_u: unary('i64', 'f64', 0xba),
  reinterpret: unary('i64', 'f64', 0xbf),
  abs: unary('f64', 'f64', 0x99),
  ceil: unary('f64', 'f64', 0x9b),
  floor: unary('f64', 'f64', 0x9c),
  promote: unary('f32', 'f64', 0xbb),
  load: load('f64', 0x2b),
  store: store('f64', 0x39),
};

type Word = Input<'i32'>;

export const memory = {
  copy: (to: Word, from: Word, size: Word): Code => [
    [to, from, size].map((word) => input('i32', word)),
    0xfc,
    0x0a,
    0,
    0,
  ],
  fill: (to: Word, byte: Word, size: Word): Code => [[to, byte, size].map((word) => input('i32', word)), 0xfc, 0x0b, 0],
};

export const unreachable: Code = 0x00;
export const end: Code = [0x0b, { marks: 'close' }];

/** Opens a block, which `end` closes. A branch to it goes to that end. */
export function block(label: Label): Code {
  return [0x02, NO_RESULT, { marks: 'open', label }];
}

/** Opens a loop, which `end` closes. A branch to it goes back to its start. */
export function loop(label: Label): Code {
  return [0x03, NO_RESULT, { marks: 'open', label }];
}

/** Opens what runs only if the condition holds, which `end` closes. */
export function openIf(condition: Value<'i32'>): Code {
  return [condition, OPCODES.if, NO_RESULT, { marks: 'open' }];
}

export function when(condition: Value<'i32'>, then: Code, otherwise?: Code): Code {
  return [openIf(condition), then, otherwise === undefined ? [] : [0x05, otherwise], end];
}

/** A `when` with a hint that lets the engine move the code out of the hot path. */
export function rarely(condition: Value<'i32'>, then: Code, otherwise?: Code): Code {
  return when([condition, { marks: 'unlikely' }], then, otherwise);
}

/** Runs the body for as long as all the conditions hold. Each is tested only if those before it did. */
export function repeatWhile(conditions: readonly Value<'i32'>[], body: Code): Code {
  const again = Symbol();
  return [
    loop(again),
    conditions.reduceRight<Code>((inner, condition) => when(condition, inner), [body, branch(again)]),
    end,
  ];
}

export function branch(label: Label): Code {
  return [0x0c, { marks: 'depth', label }];
}

export function branchIf(condition: Value<'i32'>, label: Label): Code {
  return [condition, 0x0d, { marks: 'depth', label }];
}

/** The last label is also the default. */
export function branchTable(index: Value<'i32'>, labels: readonly Label[]): Code {
  return [index, 0x0e, unsigned(labels.length - 1), labels.map((label): Marker => ({ marks: 'depth', label }))];
}

export function select<T extends ValueType>(
  condition: Value<'i32'>,
  whenTrue: Value<T>,
  whenFalse: Value<T>,
): Value<T> {
  return [whenTrue, whenFalse, condition, 0x1b];
}

/** Of two signed numbers. */
export function least(a: Value<'i32'>, b: Value<'i32'>): Value<'i32'> {
  return select(i32.lt_s(a, b), a, b);
}

export function leave(value: Code = []): Code {
  return [value, 0x0f];
}

export function drop(value: Value): Code {
  return [value, 0x1a];
}

export function callIndirect(type: number, element: Value<'i32'>, args: readonly Value[]): Code {
  return [args, element, 0x11, unsigned(type), 0];
}
