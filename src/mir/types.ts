// Types as the verifier and the engines see them. Within one module, equal types are the same object.

import type { FloatName } from './float-literal.js';

export type IntegerName = 'i8' | 'i16' | 'i32' | 'i64' | 'u8' | 'u16' | 'u32' | 'u64';

interface Layout {
  /** A spelling that names this type in its module. */
  readonly name: string;
  /** In bytes. For a class or an array it has a meaning only once the type is known to be complete. */
  readonly size: number;
  readonly align: number;
}

export interface IntegerType extends Layout {
  readonly kind: 'integer';
  readonly name: IntegerName;
  readonly signed: boolean;
}

export interface FloatType extends Layout {
  readonly kind: 'float';
  readonly name: FloatName;
}

export interface PlainType extends Layout {
  readonly kind: 'bool' | 'void' | 'enum';
}

export interface PointerType extends Layout {
  readonly kind: 'pointer' | 'reference';
  readonly target: Type;
}

export interface FunctionType extends Layout {
  readonly kind: 'function';
  readonly returns: Type;
  readonly parameters: readonly Type[];
  readonly unsafe: boolean;
}

export interface ArrayType extends Layout {
  readonly kind: 'array';
  readonly element: Type;
  readonly length: number;
}

export interface Member {
  readonly name: string;
  readonly type: Type;
  readonly offset: number;
}

export interface ClassType extends Layout {
  readonly kind: 'class';
  readonly isForward: boolean;
  /** In order of layout. */
  readonly members: ReadonlyMap<string, Member>;
}

export interface AnonymousType extends Layout {
  readonly kind: 'anonymous';
}

export type Type =
  IntegerType | FloatType | PlainType | PointerType | FunctionType | ArrayType | ClassType | AnonymousType;

export const POINTER_SIZE = 8;

function integer(name: IntegerName, size: number): IntegerType {
  return { kind: 'integer', name, size, align: size, signed: name.startsWith('i') };
}

export const PRIMITIVES = {
  i8: integer('i8', 1),
  i16: integer('i16', 2),
  i32: integer('i32', 4),
  i64: integer('i64', 8),
  u8: integer('u8', 1),
  u16: integer('u16', 2),
  u32: integer('u32', 4),
  u64: integer('u64', 8),
  f32: { kind: 'float', name: 'f32', size: 4, align: 4 },
  f64: { kind: 'float', name: 'f64', size: 8, align: 8 },
  bool: { kind: 'bool', name: 'bool', size: 4, align: 4 },
  void: { kind: 'void', name: 'void', size: 0, align: 1 },
} as const satisfies Record<string, Type>;

export function isNumeric(type: Type): type is IntegerType | FloatType {
  return type.kind === 'integer' || type.kind === 'float';
}

export function isUnsigned(type: Type): boolean {
  return type.kind === 'integer' && !type.signed;
}

export function isSigned(type: Type): boolean {
  return type.kind === 'integer' && type.signed;
}

export function isPointerOrReference(type: Type): type is PointerType {
  return type.kind === 'pointer' || type.kind === 'reference';
}

export function isAggregate(type: Type): type is ClassType | ArrayType {
  return type.kind === 'class' || type.kind === 'array';
}

export function isScalar(type: Type): boolean {
  return !isAggregate(type) && type.kind !== 'void' && type.kind !== 'anonymous';
}

const RANGES: Readonly<Record<IntegerName, readonly [bigint, bigint]>> = {
  i8: [-(2n ** 7n), 2n ** 7n - 1n],
  i16: [-(2n ** 15n), 2n ** 15n - 1n],
  i32: [-(2n ** 31n), 2n ** 31n - 1n],
  i64: [-(2n ** 63n), 2n ** 63n - 1n],
  u8: [0n, 2n ** 8n - 1n],
  u16: [0n, 2n ** 16n - 1n],
  u32: [0n, 2n ** 32n - 1n],
  u64: [0n, 2n ** 64n - 1n],
};

export function rangeOf({ name }: IntegerType): readonly [least: bigint, most: bigint] {
  return RANGES[name];
}

/** The value of the type that has the same low bits. */
export function wrapTo({ signed, size }: IntegerType, value: bigint): bigint {
  return signed ? BigInt.asIntN(8 * size, value) : BigInt.asUintN(8 * size, value);
}

export function alignUp(offset: number, align: number): number {
  return Math.ceil(offset / align) * align;
}
