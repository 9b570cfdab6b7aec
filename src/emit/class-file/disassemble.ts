// Reads back the instructions that the assembler can write, as text for a listing.

import type { ConstantPool } from './constant-pool.js';
import { CONDITIONS, OPCODES, SIMPLE_OPCODES } from './opcodes.js';

export interface Disassembled {
  readonly offset: number;
  readonly text: string;
}

const NAMES = new Map<number, string>();
const nameFrom = (first: number, names: readonly string[]): void =>
  names.forEach((name, index) => NAMES.set(first + index, name));
const family = (stem: string): string[] => ['i', 'l', 'f', 'd', 'a'].map((letter) => letter + stem);
const numbered = (stem: string, count: number): string[] => Array.from({ length: count }, (_, n) => `${stem}_${n}`);

for (const [name, code] of Object.entries(OPCODES)) NAMES.set(code, name);
for (const [name, { code }] of Object.entries(SIMPLE_OPCODES)) NAMES.set(code, name);
nameFrom(OPCODES.iconst_0 - 1, ['iconst_m1', ...numbered('iconst', 6), ...numbered('lconst', 2)]);
nameFrom(OPCODES.fconst_0, [...numbered('fconst', 3), ...numbered('dconst', 2)]);
nameFrom(OPCODES.iload, [...family('load'), ...family('load').flatMap((name) => numbered(name, 4))]);
nameFrom(OPCODES.istore, [...family('store'), ...family('store').flatMap((name) => numbered(name, 4))]);
nameFrom(
  OPCODES.ifeq,
  ['if', 'if_icmp'].flatMap((stem) => CONDITIONS.map((condition) => stem + condition)),
);
nameFrom(OPCODES.ireturn, family('return'));

export function disassemble(code: Uint8Array, pool: ConstantPool): Disassembled[] {
  let at = 0;
  const unsigned = (size: number): number => code.subarray(at, (at += size)).reduce((sum, byte) => 256 * sum + byte, 0);
  const signed = (size: number): number => (unsigned(size) << (32 - 8 * size)) >> (32 - 8 * size);

  const readSwitch = (isTable: boolean, offset: number): string => {
    at = Math.ceil(at / 4) * 4;
    const otherwise = `default: ${offset + signed(4)}`;
    const least = isTable ? signed(4) : 0;
    const length = isTable ? signed(4) - least + 1 : signed(4);
    const cases = Array.from({ length }, (_, index) => `${isTable ? least + index : signed(4)}: ${offset + signed(4)}`);
    return `{ ${[...cases, otherwise].join(', ')} }`;
  };

  const readInstruction = (offset: number, slotSize: number): string => {
    const name = NAMES.get(unsigned(1)) ?? '?';
    if (name === 'wide') return `wide ${readInstruction(offset, 2)}`;
    if (name === 'iinc') return `iinc ${unsigned(slotSize)}, ${signed(slotSize)}`;
    if (/^.(load|store)$/.test(name)) return `${name} ${unsigned(slotSize)}`;
    if (name.endsWith('ipush')) return `${name} ${signed(name === 'bipush' ? 1 : 2)}`;
    if (/^(if|goto)/.test(name)) return `${name} ${offset + signed(2)}`;
    if (name.endsWith('switch')) return `${name} ${readSwitch(name === 'tableswitch', offset)}`;
    if (!/^(ldc|invoke|new)/.test(name)) return name;
    return `${name} ${pool.describe(unsigned(name === 'ldc' ? 1 : 2)).replace(/^(method|class) /, '')}`;
  };

  const instructions: Disassembled[] = [];
  while (at < code.length) instructions.push({ offset: at, text: readInstruction(at, 1) });
  return instructions;
}
