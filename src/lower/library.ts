// The C library's signatures and effects, and how loosely a program may declare its functions.

import type { FloatName } from '../mir/float-literal.js';
import { type FunctionType, type IntegerName, isPointerOrReference, type Type } from '../mir/types.js';
import { brief, plural } from '../mir/wording.js';

/** The types that the library's functions take and give. */
type Scalar = IntegerName | FloatName | 'pointer';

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

/**
 * No program can declare this function. It takes the last result of the innermost `qsort`'s comparator, and gives the
 * byte offsets of the next two elements to compare, the first in the low half; or `SORTED` once it has moved them all.
 */
export const NEXT_COMPARISON = 'qsort$next';
export const SORTED = -1n;
/** Which argument of `qsort` that comparator is. */
export const COMPARATOR = 3;

const IO: Effects = { io: true };
const SEARCHES: Effects = { reads: [0], resultInto: 0 };
const COPIES_TEXT: Effects = { reads: [1], writes: [0], resultInto: 0 };
const PARSES: Effects = { reads: [0], writes: [1], keeps: [0] };
const SORTS: Effects = { reads: [0], writes: [0], keeps: [0], copies: true, callsBack: true };

// prettier-ignore
const TABLE = {
  malloc:      { returns: 'pointer', parameters: ['u64'],                       effects: { allocates: true } },
  calloc:      { returns: 'pointer', parameters: ['u64', 'u64'],                effects: { allocates: true } },
  realloc:     { returns: 'pointer', parameters: ['pointer', 'u64'],            effects: { reads: [0], allocates: true, frees: true, copies: true } },
  free:        {                     parameters: ['pointer'],                   effects: { frees: true } },
  memcpy:      { returns: 'pointer', parameters: ['pointer', 'pointer', 'u64'], effects: { ...COPIES_TEXT, copies: true } },
  memmove:     { returns: 'pointer', parameters: ['pointer', 'pointer', 'u64'], effects: { ...COPIES_TEXT, copies: true } },
  memset:      { returns: 'pointer', parameters: ['pointer', 'i32', 'u64'],     effects: { writes: [0], resultInto: 0 } },
  memcmp:      { returns: 'i32',     parameters: ['pointer', 'pointer', 'u64'], effects: { reads: [0, 1] } },
  memchr:      { returns: 'pointer', parameters: ['pointer', 'i32', 'u64'],     effects: SEARCHES },
  strlen:      { returns: 'u64',     parameters: ['pointer'],                   effects: { reads: [0] } },
  strcmp:      { returns: 'i32',     parameters: ['pointer', 'pointer'],        effects: { reads: [0, 1] } },
  strncmp:     { returns: 'i32',     parameters: ['pointer', 'pointer', 'u64'], effects: { reads: [0, 1] } },
  strcpy:      { returns: 'pointer', parameters: ['pointer', 'pointer'],        effects: COPIES_TEXT },
  strncpy:     { returns: 'pointer', parameters: ['pointer', 'pointer', 'u64'], effects: COPIES_TEXT },
  strcat:      { returns: 'pointer', parameters: ['pointer', 'pointer'],        effects: { ...COPIES_TEXT, reads: [0, 1] } },
  strchr:      { returns: 'pointer', parameters: ['pointer', 'i32'],            effects: SEARCHES },
  strrchr:     { returns: 'pointer', parameters: ['pointer', 'i32'],            effects: SEARCHES },
  strstr:      { returns: 'pointer', parameters: ['pointer', 'pointer'],        effects: { ...SEARCHES, reads: [0, 1] } },
  strdup:      { returns: 'pointer', parameters: ['pointer'],                   effects: { reads: [0], allocates: true } },
  atoi:        { returns: 'i32',     parameters: ['pointer'],                   effects: { reads: [0] } },
  strtol:      { returns: 'i64',     parameters: ['pointer', 'pointer', 'i32'], effects: PARSES },
  strtoul:     { returns: 'u64',     parameters: ['pointer', 'pointer', 'i32'], effects: PARSES },
  strtod:      { returns: 'f64',     parameters: ['pointer', 'pointer'],        effects: PARSES },
  qsort:       {                     parameters: ['pointer', 'u64', 'u64', 'pointer'], effects: SORTS },
  isdigit:     { returns: 'i32',     parameters: ['i32'],                       effects: {} },
  isalpha:     { returns: 'i32',     parameters: ['i32'],                       effects: {} },
  isalnum:     { returns: 'i32',     parameters: ['i32'],                       effects: {} },
  isspace:     { returns: 'i32',     parameters: ['i32'],                       effects: {} },
  toupper:     { returns: 'i32',     parameters: ['i32'],                       effects: {} },
  tolower:     { returns: 'i32',     parameters: ['i32'],                       effects: {} },
  getchar:     { returns: 'i32',     parameters: [],                            effects: IO },
  putchar:     { returns: 'i32',     parameters: ['i32'],                       effects: IO },
  puts:        { returns: 'i32',     parameters: ['pointer'],                   effects: { reads: [0], io: true } },
  printf:      { returns: 'i32',     parameters: ['pointer'], isVariadic: true, effects: { reads: [0], io: true } },
  dprintf:     { returns: 'i32',     parameters: ['i32', 'pointer'], isVariadic: true, effects: { reads: [1], io: true } },
  snprintf:    { returns: 'i32',     parameters: ['pointer', 'u64', 'pointer'], isVariadic: true, effects: { reads: [2], writes: [0] } },
  open:        { returns: 'i32',     parameters: ['pointer', 'u32'], isVariadic: true, effects: { reads: [0], io: true } },
  close:       { returns: 'i32',     parameters: ['i32'],                       effects: IO },
  read:        { returns: 'i64',     parameters: ['i32', 'pointer', 'u64'],     effects: { writes: [1], io: true } },
  write:       { returns: 'i64',     parameters: ['i32', 'pointer', 'u64'],     effects: { reads: [1], io: true } },
  lseek:       { returns: 'i64',     parameters: ['i32', 'i64', 'i32'],         effects: IO },
  exit:        {                     parameters: ['i32'],                       effects: { ends: true } },
  abort:       {                     parameters: [],                            effects: { ends: true } },
  sqrt:        { returns: 'f64',     parameters: ['f64'],                       effects: {} },
  fabs:        { returns: 'f64',     parameters: ['f64'],                       effects: {} },
  floor:       { returns: 'f64',     parameters: ['f64'],                       effects: {} },
  ceil:        { returns: 'f64',     parameters: ['f64'],                       effects: {} },
  fmod:        { returns: 'f64',     parameters: ['f64', 'f64'],                effects: {} },
  sin:         { returns: 'f64',     parameters: ['f64'],                       effects: {} },
  cos:         { returns: 'f64',     parameters: ['f64'],                       effects: {} },
  atan2:       { returns: 'f64',     parameters: ['f64', 'f64'],                effects: {} },
  exp:         { returns: 'f64',     parameters: ['f64'],                       effects: {} },
  log:         { returns: 'f64',     parameters: ['f64'],                       effects: {} },
  pow:         { returns: 'f64',     parameters: ['f64', 'f64'],                effects: {} },
  print_value: {                     parameters: ['u32'],                       effects: IO },
  print_u8:    {                     parameters: ['u8'],                        effects: IO },
  print_u16:   {                     parameters: ['u16'],                       effects: IO },
  print_u32:   {                     parameters: ['u32'],                       effects: IO },
  print_u64:   {                     parameters: ['u64'],                       effects: IO },
  print_i8:    {                     parameters: ['i8'],                        effects: IO },
  print_i16:   {                     parameters: ['i16'],                       effects: IO },
  print_i32:   {                     parameters: ['i32'],                       effects: IO },
  print_i64:   {                     parameters: ['i64'],                       effects: IO },
  print_f32:   {                     parameters: ['f32'],                       effects: IO },
  print_f64:   {                     parameters: ['f64'],                       effects: IO },
  qsort$next:  { returns: 'i64',     parameters: ['i32'],                       effects: { copies: true } },
} as const satisfies Record<string, LibrarySignature>;

export type LibraryName = keyof typeof TABLE;

export const LIBRARY: Readonly<Record<LibraryName, LibrarySignature>> = TABLE;

export function isLibraryName(name: string): name is LibraryName {
  return Object.hasOwn(TABLE, name) && name !== NEXT_COMPARISON;
}

/** Why the library's function can't be declared with this type, if it can't. */
export function whyNotLibraryType(name: LibraryName, declared: FunctionType): string | undefined {
  const { parameters, returns, isVariadic } = LIBRARY[name];
  const count = declared.parameters.length;
  if (count < parameters.length || (count > parameters.length && !isVariadic)) {
    return `takes ${isVariadic ? 'at least ' : ''}${plural(parameters.length, 'argument')}, but is declared with ${count}`;
  }
  for (const [index, type] of declared.parameters.entries()) {
    // The argument that may follow open's flags is the mode.
    const wanted = parameters.at(index) ?? (name === 'open' && index === 2 ? 'u32' : undefined);
    const isComparator = name === 'qsort' && index === COMPARATOR;
    if (wanted === undefined || (isComparator ? comparesTwo(type) : serves(type, wanted))) continue;
    const description = isComparator ? 'a function of two pointers that returns an integer' : describe(wanted);
    return `takes ${description} as argument ${index + 1}, but is declared with ${brief(type.name)}`;
  }
  // One without a result may be declared to return an integer, and gives 0.
  if (declared.returns.kind === 'void' || serves(declared.returns, returns ?? 'i32')) return undefined;
  return `returns ${returns ? describe(returns) : 'nothing'}, but is declared to return ${brief(declared.returns.name)}`;
}

function comparesTwo(type: Type): boolean {
  if (type.kind !== 'function') return false;
  return type.returns.kind === 'integer' && type.parameters.length === 2 && type.parameters.every(isPointerOrReference);
}

function serves(declared: Type, wanted: Scalar): boolean {
  if (wanted === 'pointer') return isPointerOrReference(declared);
  return wanted === 'f32' || wanted === 'f64' ? declared.name === wanted : declared.kind === 'integer';
}

function describe(type: Scalar): string {
  return type === 'pointer' ? 'a pointer' : type === 'f32' || type === 'f64' ? `an ${type}` : 'an integer';
}
