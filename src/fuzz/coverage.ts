// The pairs of operation and type that a campaign should execute.

import { ALL_OPCODES, type Opcode, OPCODES } from '../mir/opcodes.js';
import type { Type } from '../mir/types.js';
import type { TypedOperation } from '../verify/verified.js';

const SIGNED = ['i8', 'i16', 'i32', 'i64'];
const UNSIGNED = ['u8', 'u16', 'u32', 'u64'];
const FLOATS = ['f32', 'f64'];
const INTEGERS = [...SIGNED, ...UNSIGNED];
const NUMBERS = [...INTEGERS, ...FLOATS];
const SCALARS = [...NUMBERS, 'bool', 'enum', 'pointer', 'reference', 'function'];
const STORABLE = [...SCALARS, 'class', 'array'];

function crossed(firsts: readonly string[], seconds: readonly string[]): string[] {
  return firsts.flatMap((first) => seconds.map((second) => `${first},${second}`));
}

function widenings(family: readonly string[]): string[] {
  return family.flatMap((from, index) => crossed([from], family.slice(index)));
}

function typesOf(opcode: Opcode): readonly string[] {
  // prettier-ignore
  switch (opcode) {
    case 'add': case 'subtract':          return [...NUMBERS, ...crossed(['pointer'], INTEGERS)];
    case 'multiply': case 'divide':       return NUMBERS;
    case 'modulo':                        return INTEGERS;
    case 'negate':                        return [...SIGNED, ...FLOATS];
    case 'widen-signed':                  return widenings(SIGNED);
    case 'widen-unsigned':                return widenings(UNSIGNED);
    case 'widen-float':                   return widenings(FLOATS);
    case 'convert':                       return crossed(NUMBERS, NUMBERS);
    case 'literal-int':                   return [...INTEGERS, 'enum'];
    case 'literal-float':                 return FLOATS;
    case 'literal-null':                  return ['pointer', 'function'];
    case 'symbol': case 'load':
    case 'declare': case 'undeclare':
    case 'dereference': case 'addressof':
    case 'dot': case 'store':
    case 'return':                        return STORABLE;
    case 'array-index':                   return crossed(STORABLE, UNSIGNED);
    case 'function-call':                 return [...STORABLE, 'void'];
    default:                              return BY_FAMILY.get(OPCODES[opcode].family) ?? [''];
  }
}

const BY_FAMILY = new Map([
  ['bitwise', UNSIGNED],
  ['shift', crossed(UNSIGNED, UNSIGNED)],
  ['order', NUMBERS],
  ['equality', SCALARS],
]);

/** Such as `add u8` or `widen-float f32,f64`. An operation that is the same whatever the type stands alone. */
export const ALL_PAIRS: readonly string[] = ALL_OPCODES.flatMap((opcode) =>
  typesOf(opcode).map((types) => `${opcode} ${types}`.trim()),
);

const UNTYPED = new Set(ALL_OPCODES.filter((opcode) => ALL_PAIRS.includes(opcode)));

function nameOf({ kind, name }: Type): string {
  return kind === 'integer' || kind === 'float' ? name : kind;
}

export function pairOf(operation: TypedOperation): string {
  const { opcode } = operation.source;
  return UNTYPED.has(opcode) ? opcode : `${opcode} ${typesAt(operation).map(nameOf).join()}`;
}

function typesAt({ source: { opcode }, type, operands, variable }: TypedOperation): Type[] {
  const { family } = OPCODES[opcode];
  if (family === 'scope') return [variable?.type ?? type];
  if (family === 'conversion') return [operands[0].type, type];
  if (family === 'order' || family === 'equality' || opcode === 'return' || opcode === 'addressof')
    return [operands[0].type];
  const hasCount =
    family === 'shift' || opcode === 'array-index' || (family === 'arithmetic' && type.kind === 'pointer');
  return hasCount ? [type, operands[1].type] : [type];
}
