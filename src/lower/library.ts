// The C library's signatures, and how loosely a program may declare them. Each engine has its own implementation.

import { type FunctionType, isPointerOrReference, type Type } from '../mir/types.js';
import { brief, plural } from '../mir/wording.js';
import type { Scalar } from './program.js';

/** What a call may do besides computing its result. The numbers are indices of arguments. */
export interface Effects {
  /** It reads through these pointers. A variadic function may also read through any that follow. */
  readonly reads?: readonly number[];
  /** It writes through these pointers, though perhaps not all of what they point to. */
  readonly writes?: readonly number[];
  /** These pointers may outlive the call, other than as its result, or reach the program's own functions. */
  readonly keeps?: readonly number[];
  /** Its result is null or points into this argument's allocation. */
  readonly resultInto?: number;
  /** Its result is null or a new heap block. */
  readonly allocates?: true;
  /** It may end a heap block. */
  readonly frees?: true;
  /** It moves bytes as they are, so what it writes may be pointers, or uninitialized. */
  readonly copies?: true;
  /** The program's own functions may run. */
  readonly callsBack?: true;
  /** It uses a stream or a file. */
  readonly io?: true;
  /** It doesn't return. */
  readonly ends?: true;
}

export interface LibrarySignature {
  /** C's own types. Integer arguments and results convert to and from these as C casts do. */
  readonly parameters: readonly Scalar[];
  readonly returns?: Scalar;
  readonly isVariadic?: true;
  readonly effects: Effects;
}

// prettier-ignore
const TABLE = {
  malloc:      { returns: 'pointer', parameters: ['u64'], effects: { allocates: true } },
  calloc:      { returns: 'pointer', parameters: ['u64', 'u64'], effects: { allocates: true } },
  realloc:     { returns: 'pointer', parameters: ['pointer', 'u64'], effects: { reads: [0], allocates: true, frees: true, copies: true } },
  free:        {                     parameters: ['pointer'], effects: { frees: true } },
  memcpy:      { returns: 'pointer', parameters: ['pointer', 'pointer', 'u64'], effects: { reads: [1], writes: [0], resultInto: 0, copies: true } },
  memmove:     { returns: 'pointer', parameters: ['pointer', 'pointer', 'u64'], effects: { reads: [1], writes: [0], resultInto: 0, copies: true } },
  memset:      { returns: 'pointer', parameters: ['pointer', 'i32', 'u64'], effects: { writes: [0], resultInto: 0 } },
  memcmp:      { returns: 'i32',     parameters: ['pointer', 'pointer', 'u64'], effects: { reads: [0, 1] } },
  strlen:      { returns: 'u64',     parameters: ['pointer'], effects: { reads: [0] } },
  strcmp:      { returns: 'i32',     parameters: ['pointer', 'pointer'], effects: { reads: [0, 1] } },
  strcpy:      { returns: 'pointer', parameters: ['pointer', 'pointer'], effects: { reads: [1], writes: [0], resultInto: 0 } },
  atoi:        { returns: 'i32',     parameters: ['pointer'], effects: { reads: [0] } },
  read:        { returns: 'i64',     parameters: ['i32', 'pointer', 'u64'], effects: { writes: [1], io: true } },
  write:       { returns: 'i64',     parameters: ['i32', 'pointer', 'u64'], effects: { reads: [1], io: true } },
  getchar:     { returns: 'i32',     parameters: [], effects: { io: true } },
  putchar:     { returns: 'i32',     parameters: ['i32'], effects: { io: true } },
  puts:        { returns: 'i32',     parameters: ['pointer'], effects: { reads: [0], io: true } },
  printf:      { returns: 'i32',     parameters: ['pointer'], isVariadic: true, effects: { reads: [0], io: true } },
  exit:        {                     parameters: ['i32'], effects: { ends: true } },
  abort:       {                     parameters: [], effects: { ends: true } },
  sqrt:        { returns: 'f64',     parameters: ['f64'], effects: {} },
  print_value: {                     parameters: ['u32'], effects: { io: true } },
  print_u32:   {                     parameters: ['u32'], effects: { io: true } },
  print_u64:   {                     parameters: ['u64'], effects: { io: true } },
  print_i32:   {                     parameters: ['i32'], effects: { io: true } },
  print_i64:   {                     parameters: ['i64'], effects: { io: true } },
  print_f32:   {                     parameters: ['f32'], effects: { io: true } },
  print_f64:   {                     parameters: ['f64'], effects: { io: true } },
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
