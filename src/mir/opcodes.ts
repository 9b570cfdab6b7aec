// The 48 operations. The parser, printer, verifier and generator all read this one table.

/** What stands between an operation's parentheses, after its temporaries. */
export type Shape =
  | 'plain'
  | 'integer'
  | 'float'
  | 'character'
  | 'boolean'
  | 'string'
  | 'type'
  | 'variable'
  | 'symbol'
  | 'member'
  | 'fields'
  | 'blocks';

export type Family =
  | 'arithmetic'
  | 'bitwise'
  | 'shift'
  | 'logical'
  | 'order'
  | 'equality'
  | 'conversion'
  | 'literal'
  | 'scope'
  | 'place'
  | 'store'
  | 'call'
  | 'terminator';

export interface OpcodeRow {
  readonly family: Family;
  readonly shape: Shape;
  /** How many temporaries it takes: exactly, or at least and at most. */
  readonly operands: number | readonly [number, number];
  /** How many blocks it names. */
  readonly targets?: number;
  /** Its first operand is used as a place, which does not read it. */
  readonly takesPlace?: true;
  /** The spellings of jcc's documentation. */
  readonly aliases?: readonly string[];
}

// prettier-ignore
const TABLE = {
  'add':                   { family: 'arithmetic', shape: 'plain',     operands: 2 },
  'subtract':              { family: 'arithmetic', shape: 'plain',     operands: 2 },
  'multiply':              { family: 'arithmetic', shape: 'plain',     operands: 2 },
  'divide':                { family: 'arithmetic', shape: 'plain',     operands: 2 },
  'modulo':                { family: 'arithmetic', shape: 'plain',     operands: 2 },
  'negate':                { family: 'arithmetic', shape: 'plain',     operands: 1 },
  'bitwise-and':           { family: 'bitwise',    shape: 'plain',     operands: 2 },
  'bitwise-or':            { family: 'bitwise',    shape: 'plain',     operands: 2 },
  'bitwise-xor':           { family: 'bitwise',    shape: 'plain',     operands: 2 },
  'bitwise-not':           { family: 'bitwise',    shape: 'plain',     operands: 1 },
  'bitwise-shift-left':    { family: 'shift',      shape: 'plain',     operands: 2 },
  'bitwise-shift-right':   { family: 'shift',      shape: 'plain',     operands: 2 },
  'logical-and':           { family: 'logical',    shape: 'plain',     operands: 2 },
  'logical-or':            { family: 'logical',    shape: 'plain',     operands: 2 },
  'logical-not':           { family: 'logical',    shape: 'plain',     operands: 1 },
  'compare-less':          { family: 'order',      shape: 'plain',     operands: 2 },
  'compare-greater':       { family: 'order',      shape: 'plain',     operands: 2 },
  'compare-less-equal':    { family: 'order',      shape: 'plain',     operands: 2 },
  'compare-greater-equal': { family: 'order',      shape: 'plain',     operands: 2 },
  'compare-equal':         { family: 'equality',   shape: 'plain',     operands: 2 },
  'compare-not-equal':     { family: 'equality',   shape: 'plain',     operands: 2 },
  'widen-signed':          { family: 'conversion', shape: 'type',      operands: 1 },
  'widen-unsigned':        { family: 'conversion', shape: 'type',      operands: 1 },
  'widen-float':           { family: 'conversion', shape: 'type',      operands: 1 },
  'convert':               { family: 'conversion', shape: 'type',      operands: 1 },
  'literal-int':           { family: 'literal',    shape: 'integer',   operands: 0 },
  'literal-float':         { family: 'literal',    shape: 'float',     operands: 0 },
  'literal-char':          { family: 'literal',    shape: 'character', operands: 0 },
  'literal-bool':          { family: 'literal',    shape: 'boolean',   operands: 0, aliases: ['literal_bool'] },
  'literal-string':        { family: 'literal',    shape: 'string',    operands: 0 },
  'literal-null':          { family: 'literal',    shape: 'plain',     operands: 0, aliases: ['literal_null', 'nullptr'] },
  'sizeof':                { family: 'literal',    shape: 'type',      operands: 0 },
  'declare':               { family: 'scope',      shape: 'variable',  operands: 0, aliases: ['local-declare'] },
  'undeclare':             { family: 'scope',      shape: 'variable',  operands: 0, aliases: ['local-undeclare'] },
  'load':                  { family: 'place',      shape: 'variable',  operands: 0, aliases: ['local-load'] },
  'symbol':                { family: 'place',      shape: 'symbol',    operands: [0, 1] },
  'dereference':           { family: 'place',      shape: 'plain',     operands: 1 },
  'addressof':             { family: 'place',      shape: 'plain',     operands: 1, takesPlace: true },
  'dot':                   { family: 'place',      shape: 'member',    operands: 1, takesPlace: true, aliases: ['member-access'] },
  'array-index':           { family: 'place',      shape: 'plain',     operands: 2, takesPlace: true },
  'anonymous-structure':   { family: 'store',      shape: 'fields',    operands: [0, Infinity] },
  'store':                 { family: 'store',      shape: 'plain',     operands: 2, takesPlace: true },
  'function-call':         { family: 'call',       shape: 'plain',     operands: [1, Infinity] },
  'destructor':            { family: 'call',       shape: 'plain',     operands: [1, Infinity] },
  'jump':                  { family: 'terminator', shape: 'blocks',    operands: 0, targets: 1 },
  'jump-conditional':      { family: 'terminator', shape: 'blocks',    operands: 1, targets: 2 },
  'return':                { family: 'terminator', shape: 'plain',     operands: 1 },
  'return-void':           { family: 'terminator', shape: 'plain',     operands: 0 },
} as const satisfies Record<string, OpcodeRow>;

export type Opcode = keyof typeof TABLE;

/** The opcodes of one shape or of one family, as a type. */
export type OpcodeWith<Row extends Partial<OpcodeRow>> = {
  [Name in Opcode]: (typeof TABLE)[Name] extends Row ? Name : never;
}[Opcode];

export const OPCODES: Readonly<Record<Opcode, OpcodeRow>> = TABLE;

export const ALL_OPCODES = Object.keys(TABLE) as readonly Opcode[];

export const OPCODE_BY_SPELLING: ReadonlyMap<string, Opcode> = new Map(
  ALL_OPCODES.flatMap((opcode) => [opcode, ...(OPCODES[opcode].aliases ?? [])].map((name) => [name, opcode] as const)),
);

export function isTerminator(opcode: Opcode): boolean {
  return OPCODES[opcode].family === 'terminator';
}

export function hasResult(opcode: Opcode): boolean {
  const { family } = OPCODES[opcode];
  return family !== 'terminator' && family !== 'scope';
}

/** Whether the operation uses that operand's value. A `symbol` only names its receiver. */
export function readsOperand(opcode: Opcode, index: number): boolean {
  return opcode !== 'symbol' && !(index === 0 && OPCODES[opcode].takesPlace);
}
