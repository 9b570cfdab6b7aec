// Each row of the table of operations in docs/mir.md, with what it accepts and what it rejects.

import { describe, expect, test } from 'vitest';
import { ALL_OPCODES } from '../../src/mir/opcodes.js';
import { verifySource } from '../../src/verify/verify.js';
import { expectMarkedFindings, withBody } from '../support/findings.js';

const types = `
  Colour : enum
  Fwd : class (forward declaration) {
  }
  Pair : class {
    a : u32
    p : u8*
    get : Pair
      ret u32
      arg Pair&
  }`;
const symbols = `
  counter : global u32
  nothing : static function void(*)()
  pair : static function Pair(*)()`;

const SIGNED = ['i8', 'i16', 'i32', 'i64'];
const UNSIGNED = ['u8', 'u16', 'u32', 'u64'];
const FLOATS = ['f32', 'f64'];
const INTEGERS = [...SIGNED, ...UNSIGNED];
const NUMERIC = [...INTEGERS, ...FLOATS];
const SCALARS = [...NUMERIC, 'bool', 'Colour', 'u8*', 'u32*', 'u8&', 'u32&', 'u32(*)(u8)', 'u32(unsafe*)(u8)'];
const ALL = [...SCALARS, 'Pair', 'u32[3]'];

/** What the last line gives when `_0`, `_1`... are arguments of these types: a type, or the code of each finding. */
function outcome(operands, lines, returns = 'void') {
  const heading = operands.map((type, index) => `arg a${index} : ${type}`).join('\n');
  const loads = operands.map((_, index) => `_${index} = load(a${index})\n`).join('');
  const ends = /(?:^|\n)(?:return|jump).*$/.test(lines);
  const text = withBody(`${loads}${lines}${ends ? '' : '\nreturn-void'}`, { types, symbols, heading, returns });
  const { findings, verified } = verifySource(text, 'test.mir');
  const errors = findings.filter(({ severity }) => severity === 'error');
  if (!verified) return errors.map(({ code }) => code).join();
  const { type, isPlace } = verified.functions[0].blocks[0].operations.at(ends ? -1 : -2);
  return isPlace ? `place ${type.name}` : type.name;
}

const one =
  (allowed, result) =>
  (a, b = a) =>
    a === b && allowed.includes(a) && (result ?? a);
const moved = (a, b) => one(NUMERIC)(a, b) || (/\*$/.test(a) && INTEGERS.includes(b) && a);
const shifted = (a, b) => UNSIGNED.includes(a) && UNSIGNED.includes(b) && a;
const stored = (a, b) => (a === b || /^\*&$|^&\*$/.test(a.at(-1) + b.at(-1))) && a;

const BINARY = {
  add: moved,
  subtract: moved,
  multiply: one(NUMERIC),
  divide: one(NUMERIC),
  modulo: one(INTEGERS),
  'bitwise-and': one(UNSIGNED),
  'bitwise-or': one(UNSIGNED),
  'bitwise-xor': one(UNSIGNED),
  'bitwise-shift-left': shifted,
  'bitwise-shift-right': shifted,
  'logical-and': one(['bool']),
  'logical-or': one(['bool']),
  'compare-less': one(NUMERIC, 'bool'),
  'compare-greater': one(NUMERIC, 'bool'),
  'compare-less-equal': one(NUMERIC, 'bool'),
  'compare-greater-equal': one(NUMERIC, 'bool'),
  'compare-equal': one(SCALARS, 'bool'),
  'compare-not-equal': one(SCALARS, 'bool'),
  'array-index': (a, b) => a === 'u32[3]' && UNSIGNED.includes(b) && 'place u32',
  store: stored,
};

const UNARY = {
  negate: one([...SIGNED, ...FLOATS]),
  'bitwise-not': one(UNSIGNED),
  'logical-not': one(['bool']),
  dereference: (a) => /[*&]$/.test(a) && `place ${a.slice(0, -1)}`,
  addressof: (a) => `${a}&`,
};

const WIDENINGS = { 'widen-signed': SIGNED, 'widen-unsigned': UNSIGNED, 'widen-float': FLOATS };
const PAIRS = ALL.flatMap((a) => ALL.map((b) => [a, b]));

describe('on every combination of types', () => {
  test.each(Object.entries(BINARY))('%s', (opcode, rule) => {
    const found = PAIRS.map((pair) => `${pair}: ${outcome(pair, `_9 = ${opcode}(_0 _1)`)}`);
    expect(found).toEqual(PAIRS.map((pair) => `${pair}: ${rule(...pair) || 'type-mismatch'}`));
  });

  test.each(Object.entries(UNARY))('%s', (opcode, rule) => {
    expect(ALL.map((a) => outcome([a], `_9 = ${opcode}(_0)`))).toEqual(ALL.map((a) => rule(a) || 'type-mismatch'));
  });

  test('convert', () => {
    const rule = (a, b) => (NUMERIC.includes(a) && NUMERIC.includes(b) ? b : 'type-mismatch');
    expect(PAIRS.map(([a, b]) => outcome([a], `_9 = convert(_0 ${b})`))).toEqual(PAIRS.map((pair) => rule(...pair)));
  });

  test.each(Object.entries(WIDENINGS))('%s', (opcode, family) => {
    const rule = (a, b) => family.includes(a) && family.indexOf(b) >= family.indexOf(a) && b;
    const found = PAIRS.map(([a, b]) => `${a},${b}: ${outcome([a], `_9 = ${opcode}(_0 ${b})`)}`);
    expect(found).toEqual(PAIRS.map((pair) => `${pair}: ${rule(...pair) || 'type-mismatch'}`));
  });
});

const CALL = (name) => `_7 = symbol(${name})\n_8 = function-call(_7)\n`;
const FIELDS = '_7 = anonymous-structure(a: _1, p: _2)\n';

const EXAMPLES = [
  [['void*', 'u32'], 'add(_0 _1)', 'incomplete-type'],
  [['Fwd*', 'u32'], 'subtract(_0 _1)', 'incomplete-type'],
  [['u32', 'u32'], '_9: u64 = add(_0 _1)', 'type-mismatch'],
  [['u32'], 'add(_0)', 'argument-count'],
  [['i32'], 'negate(_0 _0)', 'argument-count'],
  [['u8'], 'widen-unsigned(_0)', 'argument-count'],
  [[], 'literal-int(7)', 'u32'],
  [[], 'literal-int(-7)', 'i32'],
  [[], '_9: i64 = literal-int(-7)', 'i64'],
  [[], 'literal-int(1 Colour)', 'Colour'],
  [[], 'literal-int(1 f32)', 'type-mismatch'],
  [[], '_9: u8* = literal-int(0)', 'type-mismatch'],
  [[], '_9: u64 = literal-int(1u32)', 'type-mismatch'],
  [[], 'literal-float(1.5)', 'f64'],
  [[], '_9: f32 = literal-float(1.5)', 'f32'],
  [[], 'literal-float(1.5 u32)', 'type-mismatch'],
  [[], 'literal-float(3.4028235e38 f32)', 'f32'],
  [[], 'literal-float(3.5e38 f32)', 'literal-range'],
  [[], 'literal-float(1e309 f64)', 'literal-range'],
  [[], "literal-char('x')", 'u8'],
  [[], "_9: i8 = literal-char('x')", 'type-mismatch'],
  [[], "literal-char('xy')", 'literal-range'],
  [[], 'literal-char ( é )', 'literal-range'],
  [[], 'literal-bool(true)', 'bool'],
  [[], '_9: u32 = literal-bool(true)', 'type-mismatch'],
  [[], 'literal-string("x")', 'u8*'],
  [[], '_9: i8* = literal-string("x")', 'type-mismatch'],
  [[], 'literal-null()', 'void*'],
  [[], '_9: Fwd* = literal-null()', 'Fwd*'],
  [[], '_9: u32(*)() = literal-null()', 'u32(*)()'],
  [[], '_9: u8& = literal-null()', 'type-mismatch'],
  [[], 'sizeof(Pair)', 'u64'],
  [[], '_9: u32 = sizeof(Pair)', 'type-mismatch'],
  [[], 'sizeof(void)', 'incomplete-type'],
  [[], 'sizeof(Fwd[2])', 'incomplete-type'],
  [[], 'declare(x Fwd*)\nundeclare(x)', 'void'],
  [[], 'declare(x Fwd)\nundeclare(x)', 'incomplete-type'],
  [[], 'declare(x)\nundeclare(x)', 'argument-count'],
  [[], 'declare(x u8)\nundeclare(x u16)', 'type-mismatch'],
  [['u32'], 'load(a0 u32)', 'place u32'],
  [['u32'], 'load(a0 i32)', 'type-mismatch'],
  [[], 'symbol(counter)', 'place u32'],
  [[], 'symbol(f)', 'void(*)()'],
  [[], 'symbol(Pair::get)', 'u32(*)(Pair&)'],
  [[], '_9: u32(*)() = symbol(nothing)', 'type-mismatch'],
  [[], 'symbol(nothing _5)', 'undefined-temporary'],
  [['void*'], 'dereference(_0)', 'incomplete-type'],
  [['Fwd&'], 'dereference(_0)', 'incomplete-type'],
  [['u32'], '_9: u32* = addressof(_0)', 'u32*'],
  [['u32'], '_9: u8* = addressof(_0)', 'type-mismatch'],
  [[], '_8 = symbol(nothing)\naddressof(_8)', 'not-an-lvalue'],
  [['Pair'], 'dot(_0 p)', 'place u8*'],
  [['Pair'], 'dot(_0 get)', 'u32(*)(Pair&)'],
  [['Pair'], 'dot(_0 q)', 'unknown-member'],
  [['Pair*'], 'dot(_0 a)', 'type-mismatch'],
  [[], `${CALL('pair')}dot(_8 a)`, 'u32'],
  [['u32'], `${CALL('pair')}_9 = dot(_8 a)\nstore(_9 _0)`, 'not-an-lvalue'],
  [['u32[3]', 'u8'], '_8 = store(_0 _0)\narray-index(_8 _1)', 'u32'],
  [['u32'], '_8 = store(_0 _0)\nstore(_8 _0)', 'not-an-lvalue'],
  [['Pair', 'u32', 'u8*'], `${FIELDS}store(_0 _7)`, 'Pair'],
  [['Pair', 'u32', 'u64&'], `${FIELDS}store(_0 _7)`, 'Pair'],
  [['Pair', 'u64', 'u64'], `${FIELDS}store(_0 _7)`, 'type-mismatch'],
  [['u32[3]', 'u32', 'u8*'], `${FIELDS}store(_0 _7)`, 'type-mismatch'],
  [['Pair', 'u32', 'u8*'], `${FIELDS}dot(_7 a)`, 'type-mismatch'],
  [['Pair', 'u32', 'u8*'], `${FIELDS}_8 = store(_0 _7)\ndot(_8 a)`, 'type-mismatch'],
  [['Pair', 'u32'], '_7 = anonymous-structure(z: _1)\nstore(_0 _7)', 'unknown-member'],
  [['u32'], 'anonymous-structure(a: _0, a: _0)', 'duplicate-definition'],
  [['u64(*)(u8,u32)', 'u8', 'u32'], 'function-call(_0 _1 _2)', 'u64'],
  [['u64(*)(u8,u32)', 'u8', 'u32'], 'function-call(_0 _2 _1)', 'type-mismatch'],
  [['u64(*)(u8,u32)', 'u8'], 'function-call(_0 _1)', 'argument-count'],
  [['void(*)(u8*)', 'u8&'], 'function-call(_0 _1)', 'type-mismatch'],
  [['Fwd(*)()'], 'function-call(_0)', 'incomplete-type'],
  [['u8*'], 'function-call(_0)', 'type-mismatch'],
  [[], 'function-call()', 'argument-count'],
  [[], `${CALL('nothing')}negate(_8)`, 'type-mismatch'],
  [['void(*)(Pair&)', 'Pair&'], 'destructor(_0 _1)', 'void'],
  [['void(*)(Pair&)', 'Pair'], 'destructor(_0 _1)', 'type-mismatch'],
  [[], 'jump(BB0)', 'void'],
  [[], 'jump(BB0 BB0)', 'argument-count'],
  [['bool'], 'jump-conditional(_0 BB0 BB0)', 'void'],
  [['u32'], 'jump-conditional(_0 BB0 BB0)', 'type-mismatch'],
  [['bool'], 'jump-conditional(_0 BB0)', 'argument-count'],
  [[], 'jump-conditional(BB0)', 'argument-count'],
  [['u32'], 'return(_0)', 'void', 'u32'],
  [['u8'], 'return(_0)', 'type-mismatch', 'u32'],
  [['u32'], 'return(_0)', 'type-mismatch'],
  [[], 'return-void', 'void'],
  [[], 'return-void', 'type-mismatch', 'u32'],
];

test.each(EXAMPLES)('%j %j gives %s', (operands, lines, expected, returns) => {
  expect(outcome(operands, lines, returns)).toBe(expected);
});

test('every opcode has an example here', () => {
  const named = new Set([
    ...Object.keys({ ...BINARY, ...UNARY, ...WIDENINGS }),
    'convert',
    ...EXAMPLES.flatMap(([, lines]) => lines.match(/[a-z-]+/g)),
  ]);
  expect(ALL_OPCODES).toHaveLength(48);
  expect(ALL_OPCODES.filter((opcode) => !named.has(opcode))).toEqual([]);
});

test.each([
  ['u8', 0n, 255n],
  ['i8', -128n, 127n],
  ['u16', 0n, 65_535n],
  ['i16', -32_768n, 32_767n],
  ['u32', 0n, 4_294_967_295n],
  ['i32', -2_147_483_648n, 2_147_483_647n],
  ['u64', 0n, 18_446_744_073_709_551_615n],
  ['i64', -9_223_372_036_854_775_808n, 9_223_372_036_854_775_807n],
])('a literal of type %s holds exactly its range', (type, least, most) => {
  const found = [least - 1n, least, most, most + 1n].map((value) => outcome([], `literal-int(${value}${type})`));
  expect(found).toEqual(['literal-range', type, type, 'literal-range']);
});

test('a message says what the rule wants and what it found', () => {
  const text = withBody('_3 = literal-int(1u32)\n_5 = literal-int(1u64)\nadd(_3 _5) // ! type-mismatch\nreturn-void');
  expectMarkedFindings(text);
  expect(verifySource(text, 'x.mir').findings[0].message).toBe(
    'add needs two operands of one type, but _3 is u32 and _5 is u64; widen _3 first',
  );
});
