import fc from 'fast-check';
import { expect, test } from 'vitest';
import { build } from '../../src/index.js';
import { runOnAllTiers } from '../support/vm.js';

const TYPES = ['i8', 'i16', 'i32', 'i64', 'u8', 'u16', 'u32', 'u64'];
const bitsOf = (type) => Number(type.slice(1));
const wrap = (type, value) => (type[0] === 'i' ? BigInt.asIntN : BigInt.asUintN)(bitsOf(type), value);
const [any, signed, unsigned] = [() => true, (type) => type[0] === 'i', (type) => type[0] === 'u'];

// prettier-ignore
const OPERATIONS = [
  ['add',                   any,      (a, b) => a + b],
  ['subtract',              any,      (a, b) => a - b],
  ['multiply',              any,      (a, b) => a * b],
  ['divide',                any,      (a, b) => a / b],
  ['modulo',                any,      (a, b) => a % b],
  ['negate',                signed,   (a) => -a],
  ['bitwise-and',           unsigned, (a, b) => a & b],
  ['bitwise-or',            unsigned, (a, b) => a | b],
  ['bitwise-xor',           unsigned, (a, b) => a ^ b],
  ['bitwise-not',           unsigned, (a) => ~a],
  ['bitwise-shift-left',    unsigned, (a, b, bits) => a << (b % bits)],
  ['bitwise-shift-right',   unsigned, (a, b, bits) => a >> (b % bits)],
  ['compare-less',          any,      (a, b) => a < b],
  ['compare-greater',       any,      (a, b) => a > b],
  ['compare-less-equal',    any,      (a, b) => a <= b],
  ['compare-greater-equal', any,      (a, b) => a >= b],
  ['compare-equal',         any,      (a, b) => a === b],
  ['compare-not-equal',     any,      (a, b) => a !== b],
];

/** Values at and around the powers of two, where carries and signs change, and any others. */
function operandsOf(type) {
  const bits = bitsOf(type);
  const nearPower = fc.tuple(fc.constantFrom(0, bits / 2, bits - 1, bits), fc.integer({ min: -2, max: 1 }));
  const value = fc
    .oneof(
      nearPower.map(([power, step]) => (1n << BigInt(power)) + BigInt(step)),
      fc.bigInt(0n, 2n ** BigInt(bits)),
    )
    .map((each) => wrap(type, each));
  return fc.array(fc.tuple(value, value), { minLength: 60, maxLength: 60 });
}

/** Prints each operation's result twice for each pair: with both operands passed in, and with the second a literal. */
function programFor(type, cases) {
  const wide = `${type[0]}64`;
  return build('arithmetic', (module) => {
    module.declare(`print_${wide}`, 'void', [wide]);
    const show = (code, opcode, meaning, a, b) => {
      const result = code.apply(opcode, a, meaning.length > 1 ? b : undefined);
      const print = (value) => code.call(`print_${wide}`, value);
      if (result.type === 'bool')
        code.if(
          result,
          () => print(code.literal(wide, 1)),
          () => print(code.literal(wide, 0)),
        );
      else print(code.widen(result, wide));
    };
    for (const [opcode, , meaning] of new Set(cases.map(({ row }) => row))) {
      module.function(
        opcode,
        'void',
        [
          ['a', type],
          ['b', type],
        ],
        (code, a, b) => show(code, opcode, meaning, code.load(a), code.load(b)),
      );
    }
    module.function('main', 'void', [], (code) => {
      for (const { row, a, b } of cases) {
        code.call(row[0], code.literal(type, a), code.literal(type, b));
        show(code, row[0], row[2], code.literal(type, a), code.literal(type, b));
      }
    });
  });
}

test.each(TYPES)('every operation on %s equals BigInt arithmetic, on every tier', (type) => {
  const rows = OPERATIONS.filter(([, allows]) => allows(type));
  const property = fc.property(operandsOf(type), (pairs) => {
    const cases = rows
      .flatMap((row) =>
        [...pairs, [wrap(type, 1n << BigInt(bitsOf(type) - 1)), wrap(type, -1n)]].map(([a, b]) => ({ row, a, b })),
      )
      .filter(({ row, b }) => b !== 0n || !['divide', 'modulo'].includes(row[0]));
    const expected = cases.map(({ row, a, b }) =>
      `${wrap(type, BigInt(row[2](a, b, BigInt(bitsOf(type)))))}\n`.repeat(2),
    );
    expect(runOnAllTiers(programFor(type, cases)).stdout).toBe(expected.join(''));
  });
  fc.assert(property, { seed: 20_261, numRuns: 1, endOnFailure: true });
});
