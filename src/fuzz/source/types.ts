// The types of generated source. They share nothing with the front end's, which they are there to test.

interface Named {
  /** Two types are the same if their names are. */
  readonly name: string;
}

export interface NumberType extends Named {
  readonly family: 'unsigned' | 'signed' | 'float';
  readonly bits: number;
}

export interface AddressType extends Named {
  readonly family: 'pointer' | 'reference';
  readonly target: Type;
}

export interface ArrayType extends Named {
  readonly family: 'array';
  readonly element: Type;
  readonly length: number;
}

export interface FunctionType extends Named {
  readonly family: 'function';
  readonly returns: Type;
  readonly parameters: readonly Type[];
  readonly isUnsafe: boolean;
}

export interface EnumType extends Named {
  readonly family: 'enum';
  readonly base: NumberType;
}

/** A class's name is the id of its item, which has the members. */
export interface PlainType extends Named {
  readonly family: 'bool' | 'void' | 'class';
}

export type Type = NumberType | AddressType | ArrayType | FunctionType | EnumType | PlainType;

function numberType(family: NumberType['family'], bits: number): NumberType {
  return { family, bits, name: `${{ unsigned: 'u', signed: 'i', float: 'f' }[family]}${bits}` };
}

export const [U8, U16, U32, U64] = [8, 16, 32, 64].map((bits) => numberType('unsigned', bits));
export const [I8, I16, I32, I64] = [8, 16, 32, 64].map((bits) => numberType('signed', bits));
export const [F32, F64] = [32, 64].map((bits) => numberType('float', bits));
export const NUMBERS = [U8, U16, U32, U64, I8, I16, I32, I64, F32, F64];
export const BOOL: Type = { family: 'bool', name: 'bool' };
export const VOID: Type = { family: 'void', name: 'void' };

export function pointerTo(target: Type): AddressType {
  return { family: 'pointer', target, name: `${target.name}*` };
}

export function referenceTo(target: Type): AddressType {
  return { family: 'reference', target, name: `${target.name}&` };
}

export function arrayOf(element: Type, length: number): ArrayType {
  return { family: 'array', element, length, name: `${element.name}[${length}]` };
}

export function functionOf(returns: Type, parameters: readonly Type[], isUnsafe: boolean): FunctionType {
  const name = `${returns.name}(${isUnsafe ? 'unsafe' : ''}*)(${parameters.map((each) => each.name).join(', ')})`;
  return { family: 'function', returns, parameters, isUnsafe, name };
}

export function classNamed(name: string): Type {
  return { family: 'class', name };
}

export function isNumber(type: Type): type is NumberType {
  return 'bits' in type;
}

export function isInteger(type: Type): type is NumberType {
  return type.family === 'unsigned' || type.family === 'signed';
}

export function isAddress(type: Type): type is AddressType {
  return 'target' in type;
}

export function rangeOf({ family, bits }: NumberType): readonly [least: bigint, most: bigint] {
  const count = 1n << BigInt(bits);
  return family === 'signed' ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n];
}

/** The types directly inside one. A class's members are not among them. */
export function partsOf(type: Type): readonly Type[] {
  if (type.family === 'function') return [type.returns, ...type.parameters];
  if (type.family === 'array') return [type.element];
  return isAddress(type) ? [type.target] : [];
}

/** The type with each `from` in it replaced. */
export function substitute(type: Type, from: Type, to: Type): Type {
  if (type.name === from.name) return to;
  const [first, ...rest] = partsOf(type).map((part) => substitute(part, from, to));
  switch (type.family) {
    case 'pointer':
      return pointerTo(first);
    case 'reference':
      return referenceTo(first);
    case 'array':
      return arrayOf(first, type.length);
    case 'enum':
      return type.base.name === from.name && isNumber(to) ? { ...type, base: to } : type;
    case 'function':
      return functionOf(first, rest, type.isUnsafe);
    default:
      return type;
  }
}
