// Makes damaged copies of MIR files, and tries each one on everything that reads MIR.

import { compile } from '../src/emit/compile.js';
import { StartError } from '../src/lower/lower.js';
import { type ByteString, toBytes } from '../src/mir/bytes.js';
import { isError } from '../src/mir/finding.js';
import { OPCODE_BY_SPELLING } from '../src/mir/opcodes.js';
import { parseModule } from '../src/mir/parse.js';
import { printModule } from '../src/mir/print.js';
import { PRIMITIVES } from '../src/mir/types.js';
import type { VerifiedModule } from '../src/verify/verified.js';
import { verifySource } from '../src/verify/verify.js';
import { ENGINES, runModules } from '../src/vm/run.js';

/** Gives a whole number below the bound. */
export type Random = (bound: number) => number;

/** A linear congruential generator with the constants of Numerical Recipes, read from its high bits. */
export function seeded(seed: number): Random {
  let state = Math.imul(seed, 0x9e3779b1);
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

export function pick<T>(random: Random, list: ArrayLike<T>): T {
  return list[random(list.length)];
}

const TOKEN = /[\w:~<>.-]+|\S/g;
const TYPES = [...Object.keys(PRIMITIVES), 'u8*', 'void*', 'u8&', 'u8[0]', 'u8[70000]', 'void[2]', 'void(*)(void)'];
const NUMBERS = ['0', '1', '-1', '255', '65536', '2147483648', '4294967295', '18446744073709551615', '1e39', 'nan'];
const WORDS = [...OPCODE_BY_SPELLING.keys(), ...TYPES, ...NUMBERS, 'global', 'enum', 'class', 'main', '__proto__'];

/** Replaces one match of the pattern. */
export function replaceOne(
  text: ByteString,
  random: Random,
  pattern: RegExp,
  change: (old: string) => string,
): ByteString {
  pattern.lastIndex = random(text.length);
  const found = pattern.exec(text) ?? pattern.exec(text);
  return found ? text.slice(0, found.index) + change(found[0]) + text.slice(found.index + found[0].length) : text;
}

export function someMatch(text: ByteString, random: Random, pattern: RegExp): string {
  let match = '';
  replaceOne(text, random, pattern, (old) => (match = old));
  return match;
}

/** Swapping a token for another of its kind often leaves a valid file, which then reaches the engines. */
export function swapOfKind(pattern: RegExp): Edit {
  return (text, random) => replaceOne(text, random, pattern, () => someMatch(text, random, pattern));
}

export type Edit = (text: ByteString, random: Random) => ByteString;

const LINE = /^.*\n/gm;

/** Those that know nothing of the language. */
export const BLIND_EDITS: readonly Edit[] = [
  (text, random) => replaceOne(text, random, /[^]/g, () => String.fromCharCode(random(256))),
  (text, random) => replaceOne(text, random, /[^]/g, (old) => pick(random, '(){}[]*&:=,"\'\\/_ \n\r\0') + old),
  (text, random) => replaceOne(text, random, /[^]{1,8}/g, () => ''),
  (text, random) => text.slice(0, random(text.length)),
  (text, random) => replaceOne(text, random, TOKEN, () => pick(random, ['', someMatch(text, random, TOKEN)])),
  (text, random) => replaceOne(text, random, LINE, (old) => pick(random, ['', old + someMatch(text, random, LINE)])),
];

export const MIR_EDITS: readonly Edit[] = [
  ...BLIND_EDITS,
  (text, random) => replaceOne(text, random, TOKEN, () => pick(random, WORDS)),
  (text, random) => replaceOne(text, random, /(?<=[ [])-?\d+/g, () => pick(random, NUMBERS)),
  (text, random) => text.replaceAll(pick(random, TYPES), pick(random, TYPES)),
  (text) => text.replace(/^ +_\d+ : .*\n/gm, ''),
  swapOfKind(/_\d+(?! [:=])\b/g),
  swapOfKind(/BB\d+(?= )/g),
  swapOfKind(/(?<== )[a-z-]+/g),
];

export function damage(text: ByteString, random: Random, edits: readonly Edit[]): ByteString {
  let damaged = text;
  for (let count = pick(random, [1, 1, 1, 2, 2, 5]); count > 0 || damaged === text; count--)
    damaged = pick(random, edits)(damaged, random);
  return damaged;
}

export type Verdict = 'unreadable' | 'invalid' | 'valid';

/** Tells how far the input got. Throws if anything crashes or contradicts itself. */
export function tryInput(text: ByteString): Verdict {
  const bytes = toBytes(text);
  const { findings, verified } = verifySource(bytes, 'edited.mir');
  if (findings.some(({ line, column }) => !(line >= 1 && column >= 1))) throw new Error('a finding has no position');
  if (findings.some(isError) === (verified !== undefined)) throw new Error('the verdict contradicts the findings');
  if (findings.some(({ code }) => code === 'syntax')) return 'unreadable';
  const parsed = verified ? { module: verified.source, findings: [] } : parseModule(bytes, 'edited.mir');
  if (parsed.findings.length > 0) return 'unreadable';

  const printed = printModule(parsed.module);
  const again = parseModule(printed, 'printed.mir');
  if (again.findings.length > 0 || Buffer.compare(printModule(again.module), printed) !== 0) {
    throw new Error('the printed module does not read back');
  }
  if (verified === undefined) return 'invalid';
  tryEngines(verified);
  return 'valid';
}

export function tryEngines(module: VerifiedModule): void {
  const streams = { read: () => 0, write: () => undefined };
  try {
    for (const engine of ENGINES) runModules([module], { engine, streams, maxSteps: 5000, maxMemory: 2 ** 20 });
    compile([module]);
  } catch (error) {
    if (!(error instanceof StartError)) throw error;
  }
}
