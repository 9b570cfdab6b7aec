// The JVM's instructions (JVMS 6.5): their numbers, and what the simple ones do to the operand stack.

import { parseDescriptor, type Signature } from './descriptors.js';

// prettier-ignore
const SIMPLE = {
  laload: [0x2f, '([JI)J'], lastore: [0x50, '([JIJ)V'],
  iadd: [0x60, '(II)I'], ladd: [0x61, '(JJ)J'], fadd: [0x62, '(FF)F'], dadd: [0x63, '(DD)D'],
  isub: [0x64, '(II)I'], lsub: [0x65, '(JJ)J'], fsub: [0x66, '(FF)F'], dsub: [0x67, '(DD)D'],
  imul: [0x68, '(II)I'], lmul: [0x69, '(JJ)J'], fmul: [0x6a, '(FF)F'], dmul: [0x6b, '(DD)D'],
  idiv: [0x6c, '(II)I'], ldiv: [0x6d, '(JJ)J'], fdiv: [0x6e, '(FF)F'], ddiv: [0x6f, '(DD)D'],
  irem: [0x70, '(II)I'], lrem: [0x71, '(JJ)J'],
  ineg: [0x74, '(I)I'],  lneg: [0x75, '(J)J'],  fneg: [0x76, '(F)F'],  dneg: [0x77, '(D)D'],
  ishl: [0x78, '(II)I'], lshl: [0x79, '(JI)J'], iushr: [0x7c, '(II)I'], lushr: [0x7d, '(JI)J'],
  iand: [0x7e, '(II)I'], land: [0x7f, '(JJ)J'], ior: [0x80, '(II)I'],  lor: [0x81, '(JJ)J'],
  ixor: [0x82, '(II)I'], lxor: [0x83, '(JJ)J'],
  i2l: [0x85, '(I)J'],   l2i: [0x88, '(J)I'],   f2d: [0x8d, '(F)D'],
  i2f: [0x86, '(I)F'],   i2d: [0x87, '(I)D'],   l2f: [0x89, '(J)F'],   l2d: [0x8a, '(J)D'],
  d2i: [0x8e, '(D)I'],   d2l: [0x8f, '(D)J'],   d2f: [0x90, '(D)F'],
  i2b: [0x91, '(I)I'],   i2c: [0x92, '(I)I'],   i2s: [0x93, '(I)I'],
  lcmp: [0x94, '(JJ)I'], fcmpl: [0x95, '(FF)I'], fcmpg: [0x96, '(FF)I'], dcmpl: [0x97, '(DD)I'], dcmpg: [0x98, '(DD)I'],
} as const;

/** An instruction of one byte, which only takes values from the stack and leaves its result there. */
export type SimpleOpcode = keyof typeof SIMPLE;

export const SIMPLE_OPCODES = Object.fromEntries(
  Object.entries(SIMPLE).map(([name, [code, effect]]) => [name, { code, ...parseDescriptor(effect) }]),
) as Readonly<Record<SimpleOpcode, Signature & { readonly code: number }>>;

/** The others. Of a family such as `iload`, `lload`, `fload`, `dload`, `aload`, only the first is here. */
// prettier-ignore
export const OPCODES = {
  iconst_0: 0x03, lconst_0: 0x09, fconst_0: 0x0b, dconst_0: 0x0e, bipush: 0x10, sipush: 0x11,
  ldc: 0x12, ldc_w: 0x13, ldc2_w: 0x14, iload: 0x15, iload_0: 0x1a, istore: 0x36, istore_0: 0x3b,
  pop: 0x57, pop2: 0x58, dup: 0x59, iinc: 0x84, ifeq: 0x99, if_icmpeq: 0x9f, goto: 0xa7,
  tableswitch: 0xaa, lookupswitch: 0xab, ireturn: 0xac, return: 0xb1,
  invokespecial: 0xb7, invokestatic: 0xb8, new: 0xbb, athrow: 0xbf, wide: 0xc4,
} as const;

/** In the order of their opcodes, in which each stands beside its opposite. */
export const CONDITIONS = ['eq', 'ne', 'lt', 'ge', 'gt', 'le'] as const;
export type Condition = (typeof CONDITIONS)[number];

export function opposite(condition: Condition): Condition {
  return CONDITIONS[CONDITIONS.indexOf(condition) ^ 1];
}
