// The C library's signatures, and how loosely a program may declare them. Each engine has its own implementation.

import { type FunctionType, isPointerOrReference, type Type } from '../mir/types.js';
import { brief, plural } from '../mir/wording.js';
import type { Scalar } from './program.js';

export interface LibrarySignature {
  /** C's own types. Integer arguments and results convert to and from these as C casts do. */
  readonly parameters: readonly Scalar[];
  readonly returns?: Scalar;
  readonly isVariadic?: true;
}

// prettier-ignore
const TABLE = {
  malloc:      { returns: 'pointer', parameters: ['u64'] },
  calloc:      { returns: 'pointer', parameters: ['u64', 'u64'] },
  realloc:     { returns: 'pointer', parameters: ['pointer', 'u64'] },
  free:        {                     parameters: ['pointer'] },
  memcpy:      { returns: 'pointer', parameters: ['pointer', 'pointer', 'u64'] },
  memmove:     { returns: 'pointer', parameters: ['pointer', 'pointer', 'u64'] },
  memset:      { returns: 'pointer', parameters: ['pointer', 'i32', 'u64'] },
  memcmp:      { returns: 'i32',     parameters: ['pointer', 'pointer', 'u64'] },
  strlen:      { returns: 'u64',     parameters: ['pointer'] },
  strcmp:      { returns: 'i32',     parameters: ['pointer', 'pointer'] },
  strcpy:      { returns: 'pointer', parameters: ['pointer', 'pointer'] },
  atoi:        { returns: 'i32',     parameters: ['pointer'] },
  read:        { returns: 'i64',     parameters: ['i32', 'pointer', 'u64'] },
  write:       { returns: 'i64',     parameters: ['i32', 'pointer', 'u64'] },
  getchar:     { returns: 'i32',     parameters: [] },
  putchar:     { returns: 'i32',     parameters: ['i32'] },
  puts:        { returns: 'i32',     parameters: ['pointer'] },
  printf:      { returns: 'i32',     parameters: ['pointer'], isVariadic: true },
  exit:        {                     parameters: ['i32'] },
  abort:       {                     parameters: [] },
  sqrt:        { returns: 'f64',     parameters: ['f64'] },
  print_value: {                     parameters: ['u32'] },
  print_u32:   {                     parameters: ['u32'] },
  print_u64:   {                     parameters: ['u64'] },
  print_i32:   {                     parameters: ['i32'] },
  print_i64:   {                     parameters: ['i64'] },
  print_f32:   {                     parameters: ['f32'] },
  print_f64:   {                     parameters: ['f64'] },
} as const satisfies Record<string, LibrarySignature>;

export type LibraryName = keyof typeof TABLE;

export const LIBRARY: Readonly<Record<LibraryName, LibrarySignature>> = TABLE;

export function isLibraryName(name: string): name is LibraryName {
  return Object.hasOwn(TABLE, name);
}

/** Why the library's function can't be declared with this type, if it can't. */
export function whyNotLibraryType(name: LibraryName, declared: FunctionType): string | undefined {
  const { parameters, returns, isVariadic } = LIBRARY[name];
  const count = declared.parameters.length;
  if (count < parameters.length || (count > parameters.length && !isVariadic)) {
    return `takes ${isVariadic ? 'at least ' : ''}${plural(parameters.length, 'argument')}, but is declared with ${count}`;
  }
  const odd = parameters.findIndex((parameter, index) => !serves(declared.parameters[index], parameter));
  if (odd >= 0) {
    const found = brief(declared.parameters[odd].name);
    return `takes ${describe(parameters[odd])} as argument ${odd + 1}, but is declared with ${found}`;
  }
  if (declared.returns.kind === 'void' || (returns && serves(declared.returns, returns))) return undefined;
  return `returns ${returns ? describe(returns) : 'nothing'}, but is declared to return ${brief(declared.returns.name)}`;
}

function serves(declared: Type, wanted: Scalar): boolean {
  if (wanted === 'pointer') return isPointerOrReference(declared);
  return wanted === 'f32' || wanted === 'f64' ? declared.name === wanted : declared.kind === 'integer';
}

function describe(type: Scalar): string {
  return type === 'pointer' ? 'a pointer' : type === 'f32' || type === 'f64' ? `an ${type}` : 'an integer';
}
