// The types of Gyoji source. They know what MIR's have no need of: `const`, `unsafe`, and an enum's base type.

import { SPELLING } from '../mir/type-syntax.js';
import type * as mir from '../mir/types.js';
import { POINTER_SIZE, PRIMITIVES } from '../mir/types.js';
import type { Class, Enum } from './typed.js';

interface Named {
  /** Its spelling without typedefs and qualifiers. Two types are the same if their names are. */
  readonly name: string;
  readonly isConst?: true;
}

export type IntegerType = Named & mir.IntegerType;
export type NumberType = Named & (mir.IntegerType | mir.FloatType);

export interface PointerType extends Named {
  readonly kind: 'pointer' | 'reference';
  readonly target: Type;
}

export interface ArrayType extends Named {
  readonly kind: 'array';
  readonly element: Type;
  readonly length: number;
}

export interface FunctionType extends Named {
  readonly kind: 'function';
  readonly returns: Type;
  readonly parameters: readonly Type[];
  readonly isUnsafe: boolean;
}

export interface ClassType extends Named {
  readonly kind: 'class';
  readonly declaration: Class;
}

export interface EnumType extends Named {
  readonly kind: 'enum';
  readonly declaration: Enum;
  readonly base: IntegerType;
}

/** `error` is the type of whatever has had an error. Nothing more is reported about it. */
export interface PlainType extends Named {
  readonly kind: 'bool' | 'void' | 'null' | 'error';
}

export type Type = NumberType | PlainType | PointerType | ArrayType | FunctionType | ClassType | EnumType;

export const ERROR: Type = { kind: 'error', name: '?' };
export const NULL: Type = { kind: 'null', name: 'null' };
export const { bool: BOOL, void: VOID } = PRIMITIVES;
const DERIVED = { pointer: new WeakMap<Type, Type>(), reference: new WeakMap<Type, Type>() };
export const STRING = pointerTo(PRIMITIVES.u8);

export function pointerTo(target: Type, kind: 'pointer' | 'reference' = 'pointer'): Type {
  if (target.kind === 'error') return ERROR;
  // Comparing a type with itself needs no look at its name.
  let type = DERIVED[kind].get(target);
  if (type === undefined) DERIVED[kind].set(target, (type = { kind, name: SPELLING[kind](target.name), target }));
  return type;
}

export function arrayOf(element: Type, length: number): Type {
  if (element.kind === 'error') return ERROR;
  return { kind: 'array', name: SPELLING.array(element.name, BigInt(length)), element, length };
}

/** A part may be `error`, so that the other parts can still be checked at a call. */
export function functionOf(returns: Type, parameters: readonly Type[], isUnsafe: boolean): FunctionType {
  const names = parameters.map(({ name }) => name);
  return { kind: 'function', name: SPELLING.function(returns.name, names, isUnsafe), returns, parameters, isUnsafe };
}

export function asConst(type: Type): Type {
  return type.isConst ? type : { ...type, isConst: true };
}

export function isSame(a: Type, b: Type): boolean {
  return a === b || a.name === b.name;
}

/** Whether the type or a part of it has had an error. */
export function hasError(type: Type): boolean {
  return type.name.includes(ERROR.name);
}

export function isNumber(type: Type): type is NumberType {
  return type.kind === 'integer' || type.kind === 'float';
}

export function isAddress(type: Type): type is PointerType {
  return type.kind === 'pointer' || type.kind === 'reference';
}

/** An enum's base type, and any other type itself. */
export function underlying(type: Type): Type {
  return type.kind === 'enum' ? type.base : type;
}

export type Family = 'unsigned' | 'signed' | 'float';

export function familyOf(type: NumberType): Family {
  if (type.kind === 'float') return 'float';
  return type.signed ? 'signed' : 'unsigned';
}

/** Whether every value of `from` becomes a `to` without a cast. */
export function widens(from: NumberType, to: NumberType): boolean {
  if (familyOf(from) === familyOf(to)) return from.size <= to.size;
  return familyOf(from) === 'unsigned' && familyOf(to) === 'signed' && from.size < to.size;
}

export interface Layout {
  readonly size: number;
  readonly align: number;
}

const POINTER_LAYOUT: Layout = { size: POINTER_SIZE, align: POINTER_SIZE };

/** An incomplete type has none. */
export function layoutOf(type: Type): Layout | undefined {
  switch (type.kind) {
    case 'void':
    case 'error':
      return undefined;
    case 'class':
      return type.declaration.layout;
    case 'array': {
      const element = layoutOf(type.element);
      return element && { size: element.size * type.length, align: element.align };
    }
    case 'enum':
      return type.base;
    case 'integer':
    case 'float':
      return type;
    case 'bool':
      return BOOL;
    default:
      return POINTER_LAYOUT;
  }
}
