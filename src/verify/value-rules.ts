// The type rules of operations that compute a value from values.

import { floatValue } from '../mir/float-literal.js';
import type { TypeName } from '../mir/module.js';
import { isNumeric, isScalar, isSigned, isUnsigned, PRIMITIVES, rangeOf, type Type } from '../mir/types.js';
import { brief } from '../mir/wording.js';
import type { Check, OperationWith, Rule } from './rule.js';

/** A set of types, with the words for it. */
export type TypeClass = readonly [description: string, includes: (type: Type) => boolean];

export const NUMERIC: TypeClass = ['a numeric type', isNumeric];
export const INTEGER: TypeClass = ['an integer type', (type) => type.kind === 'integer'];
export const SIGNED: TypeClass = ['a signed integer type', isSigned];
export const UNSIGNED: TypeClass = ['an unsigned integer type', isUnsigned];
export const FLOAT: TypeClass = ['a float type', (type) => type.kind === 'float'];
export const NEGATABLE: TypeClass = [
  'a signed integer or float type',
  (type) => isSigned(type) || type.kind === 'float',
];
export const BOOL: TypeClass = ['type bool', (type) => type.kind === 'bool'];
export const EQUATABLE: TypeClass = ['a numeric, bool, enum, pointer, reference or function-pointer type', isScalar];

function allOf(check: Check, [description, includes]: TypeClass): boolean {
  const odd = check.types.findIndex((type) => !includes(type));
  if (odd >= 0) check.needs(`${check.types.length > 1 ? 'operands' : 'an operand'} of ${description}`, check.is(odd));
  return odd < 0;
}

/** Operands of one type from the class. The result has that type too, unless another is given. */
export function same(typeClass: TypeClass, result?: Type): Rule {
  return (check) => {
    const a = check.types[0];
    const b = check.types.at(1) ?? a;
    if (!allOf(check, typeClass)) return undefined;
    if (a === b) return result ?? a;
    const canWiden = isNumeric(a) && a.kind === b.kind && isSigned(a) === isSigned(b);
    const advice = canWiden ? `; widen ${check.nameOf(a.size < b.size ? 0 : 1)} first` : '';
    return check.needs('two operands of one type', `${check.is(0)} and ${check.is(1)}${advice}`);
  };
}

/** Any operands from the class; the result has the first one's type. */
export function each(typeClass: TypeClass): Rule {
  return (check) => (allOf(check, typeClass) ? check.types[0] : undefined);
}

const numericPair = same(NUMERIC);

export const addOrSubtract: Rule = (check, source) => {
  const [pointer, count] = check.types;
  if (pointer.kind !== 'pointer') return numericPair(check, source);
  if (count.kind !== 'integer') return check.needs('an integer to move a pointer by', check.is(1));
  return check.isComplete(pointer.target) ? pointer : undefined;
};

type Conversion = OperationWith<'convert'>;

/** The target of a conversion, if it and the operand are both of the class. */
function targetOf(check: Check, source: Conversion, typeClass: TypeClass): Type | undefined {
  const [description, includes] = typeClass;
  if (source.type === undefined) return check.fail('argument-count', `${source.opcode} needs a temporary and a type`);
  const target = check.resolve(source.type);
  if (target === undefined || !allOf(check, typeClass)) return undefined;
  return includes(target) ? target : check.needs(`a target of ${description}`, `it is ${brief(target.name)}`);
}

export const convert: Rule<Conversion> = (check, source) => targetOf(check, source, NUMERIC);

export function widen(family: TypeClass): Rule<Conversion> {
  return (check, source) => {
    const target = targetOf(check, source, family);
    if (target === undefined || target.size >= check.types[0].size) return target;
    return check.needs('a target at least as wide as its operand', `${check.is(0)} and the target is ${target.name}`);
  };
}

/** A literal's own type, or else the one stated for its result, or else the usual one. */
function literalType(check: Check, own: TypeName | undefined, usual: Type): Type | undefined {
  return own === undefined ? (check.stated ?? usual) : check.resolve(own);
}

export const integerLiteral: Rule<OperationWith<'literal-int'>> = (check, { value, type: own }) => {
  const type = literalType(check, own, value < 0n ? PRIMITIVES.i32 : PRIMITIVES.u32);
  if (type === undefined) return undefined;
  if (type.kind !== 'integer' && type.kind !== 'enum') return check.needs(INTEGER[0], `has ${brief(type.name)}`);
  const [least, most] = rangeOf(type.kind === 'integer' ? type : PRIMITIVES.u32);
  if (value < least || value > most) {
    const range = `${least} to ${most}`;
    return check.fail(
      'literal-range',
      `${brief(String(value), 40)} doesn't fit ${brief(type.name)}, which holds ${range}`,
    );
  }
  check.node.constant = value;
  return type;
};

export const floatLiteral: Rule<OperationWith<'literal-float'>> = (check, { digits, type: own }) => {
  const type = literalType(check, own, PRIMITIVES.f64);
  if (type === undefined) return undefined;
  if (type.kind !== 'float') return check.needs(FLOAT[0], `has ${brief(type.name)}`);
  const value = (check.node.constant = floatValue(digits, type.name));
  if (value !== undefined) return type;
  return check.fail('literal-range', `${brief(digits, 40)} is too large for ${type.name}; infinity is written inf`);
};

export const characterLiteral: Rule<OperationWith<'literal-char'>> = ({ node }, { value }) => {
  node.constant = BigInt(value);
  return PRIMITIVES.u8;
};

export const booleanLiteral: Rule<OperationWith<'literal-bool'>> = ({ node }, { value }) => {
  node.constant = value;
  return PRIMITIVES.bool;
};

export const stringLiteral: Rule = ({ context }) => context.types.pointerTo(PRIMITIVES.u8);

export const nullLiteral: Rule = (check) => {
  const type = check.stated ?? check.context.types.pointerTo(PRIMITIVES.void);
  if (type.kind === 'pointer' || type.kind === 'function') return type;
  return check.needs('a pointer or function-pointer type', `has ${brief(type.name)}`);
};

export const sizeOf: Rule<OperationWith<'sizeof'>> = (check, source) => {
  if (source.type === undefined) {
    return check.fail('lossy-dump', "jcc leaves out the type that sizeof measures; write 'sizeof ( T )'");
  }
  const type = check.resolve(source.type);
  if (type === undefined || !check.isComplete(type)) return undefined;
  check.node.constant = BigInt(type.size);
  return PRIMITIVES.u64;
};
