// Makes damaged copies of source files, and tries each one on the front end, the editor's queries and the engines.

import { analyzeSource, compileAnalysis } from '../src/frontend/compile.js';
import { completionsAt } from '../src/frontend/queries/completion.js';
import { hoverAt } from '../src/frontend/queries/hover.js';
import { outlineOf } from '../src/frontend/queries/outline.js';
import { KEYWORDS } from '../src/frontend/tokens.js';
import { type ByteString, toBytes } from '../src/mir/bytes.js';
import { isError } from '../src/mir/finding.js';
import { printModule } from '../src/mir/print.js';
import { PRIMITIVES } from '../src/mir/types.js';
import { verifySource } from '../src/verify/verify.js';
import {
  BLIND_EDITS,
  type Edit,
  pick,
  type Random,
  replaceOne,
  someMatch,
  swapOfKind,
  tryEngines,
  type Verdict,
} from './edits.js';

const OPERATORS = '+ - * / % & | ^ << >> < <= == != && || = += <<= . -> , ? : :: ~ ! ++ # ## ...'.split(' ');
const TYPES = [
  ...Object.keys(PRIMITIVES),
  ...'u8* void* u8& u8*& u8[0] u32[2] void(*)() u32(unsafe*)(u32) typeof(null) typeof(main)'.split(' '),
];
const VALUES =
  `0 1 -1 255 256 -128i8 4294967296 18446744073709551615 0.5 1e39 1f32 'a' "a" true null main sizeof(u8) (1?2:3) (true?null:null)`.split(
    ' ',
  );
const STATEMENTS = [
  'break;',
  'continue;',
  'return;',
  'goto a;',
  'label a:',
  'u32 i;',
  '{',
  '}',
  'while (true) { }',
  'for (u32 i = 0;;) { break; }',
];
const DIRECTIVES = [
  '#if 0',
  '#if A(',
  '#else',
  '#endif',
  '#define u32 i64',
  '#define i(x) x##x #x',
  '#include "edited.g"',
  '#line 1 "b.g"',
  '#undef',
];
const NAME = /\b[a-z_]\w*\b(?!\()/gi;
const OPERAND = /(?<=[-+*=<>,([] ?)\b\w+\b(?![(.:[])/g;

/** Most keep the file's shape, so that many copies are still valid and get as far as the engines. */
export const SOURCE_EDITS: readonly Edit[] = [
  ...BLIND_EDITS,
  (text, random) => replaceOne(text, random, /\w+|\S/g, () => pick(random, [...KEYWORDS, ...OPERATORS])),
  (text, random) => replaceOne(text, random, /(?<= )[-+*/%&|^<>=!]+(?= )/g, () => pick(random, OPERATORS.slice(0, 19))),
  (text, random) => replaceOne(text, random, /\b[iuf]\d+\b[*&]?/g, () => pick(random, TYPES)),
  (text, random) => text.replaceAll(pick(random, TYPES), pick(random, TYPES)),
  (text, random) => replaceOne(text, random, OPERAND, () => pick(random, VALUES)),
  (text, random) =>
    replaceOne(text, random, OPERAND, (old) =>
      pick(random, [`cast(${pick(random, TYPES)}, ${old})`, `cast(typeof(${old}), ${old})`]),
    ),
  (text, random) =>
    replaceOne(text, random, OPERAND, (old) =>
      pick(random, [
        `(*&${old})`,
        `(${old} == ${old} && true ? ${old} : ${old})`,
        `(${old} = ${old})`,
        `&${old}`,
        `*${old}`,
      ]),
    ),
  (text, random) => replaceOne(text, random, /[;{]$/gm, (old) => old + pick(random, STATEMENTS)),
  (text, random) =>
    replaceOne(text, random, /^ {4}.*;$/gm, (old) =>
      pick(random, [`if (true) { ${old} }`, `goto b; ${old} label b:`, someMatch(text, random, /^ {4}.*;$/gm)]),
    ),
  (text, random) => replaceOne(text, random, /\n/g, () => `\n${pick(random, DIRECTIVES)}\n`),
  swapOfKind(NAME),
  swapOfKind(OPERAND),
];

/** Tells how far the input got. Throws if anything crashes or contradicts itself. */
export function trySource(text: ByteString, random: Random): Verdict {
  const [file, bytes] = ['edited.g', toBytes(text)];
  const analysis = analyzeSource(bytes, file);
  const { findings, module, verified } = compileAnalysis(analysis, file);
  for (const { line, column, endLine = line, endColumn = column } of findings.flatMap((each) => [
    each,
    ...(each.related ?? []),
    ...(each.fix ?? []),
  ])) {
    if (!(line >= 1 && column >= 1 && (endLine - line || endColumn - column) >= 0))
      throw new Error('a finding has no range');
  }
  const error = findings.find(isError);
  if (error && !analysis.findings.includes(error) && !analysis.findings.some(isError))
    throw new Error(`what was accepted doesn't verify: ${error.message}`);

  const cursor = { file, line: 1 + random(text.split('\n').length), column: 1 + random(40) };
  hoverAt(analysis, cursor);
  completionsAt(analysis, cursor, '');
  outlineOf(analysis, file);
  if (!module || !verified)
    return findings.some(({ code }) => code === 'syntax' || code === 'preprocessor') ? 'unreadable' : 'invalid';

  const flaw = verifySource(printModule(module), 'printed.mir').findings.find(
    ({ code }) => code !== 'maybe-uninitialized',
  );
  if (flaw) throw new Error(`the printed module has a flaw: ${flaw.message}`);
  // The engines take far longer than the front end, and have a fuzzer of their own.
  if (random(16) === 0) tryEngines(verified);
  return 'valid';
}
