// Every integer operation at the edges of every type, against BigInt; and the comparisons of floats.

import { expect, test } from 'vitest';
import { jvmRunner } from '../support/jvm.js';
import { define, main, moduleOf } from '../support/mir-text.js';

const run = jvmRunner();

const COMPARISONS = {
  'compare-less': (a, b) => a < b,
  'compare-greater': (a, b) => a > b,
  'compare-less-equal': (a, b) => a <= b,
  'compare-greater-equal': (a, b) => a >= b,
  'compare-equal': (a, b) => a === b,
  'compare-not-equal': (a, b) => a !== b,
};
const ARITHMETIC = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  modulo: (a, b) => a % b,
};
const BITWISE = {
  'bitwise-and': (a, b) => a & b,
  'bitwise-or': (a, b) => a | b,
  'bitwise-xor': (a, b) => a ^ b,
  'bitwise-shift-left': (a, b, bits) => a << (b % bits),
  'bitwise-shift-right': (a, b, bits) => a >> (b % bits),
};

const show = define('show', 'void', { flag: 'bool' }, (body) => {
  body.do('jump-conditional', body.get('flag'), 'BB1', 'BB2');
  [1, 0].forEach((value, index) => {
    body.block(index + 1);
    body.call('print_u64', body.int(value));
    body.do('return-void');
  });
});

test.each(['i8', 'i16', 'i32', 'i64', 'u8', 'u16', 'u32', 'u64'])('%s, as constants and as variables', async (type) => {
  const [isSigned, bits] = [type[0] === 'i', Number(type.slice(1))];
  const wrap = (value) => (isSigned ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value));
  const half = 1n << BigInt(bits - 1);
  const edges = [0n, 1n, 4n, BigInt(bits + 3), half - 1n, half, -7n, -1n].map(wrap);
  const operations = Object.entries({ ...ARITHMETIC, ...(isSigned ? {} : BITWISE), ...COMPARISONS });
  const expected = [];

  const text = moduleOf([
    show,
    main((body) => {
      const print = (result, value) => {
        expected.push(typeof value === 'boolean' ? Number(value) : wrap(value));
        if (typeof value === 'boolean') body.call('show', result);
        else if (isSigned) body.call('print_i64', body.op('widen-signed', result, 'i64'));
        else body.call('print_u64', body.op('widen-unsigned', result, 'u64'));
      };
      body.declare('a', type);
      body.declare('b', type);
      for (const a of edges) {
        body.set('a', body.int(a, type));
        print(body.op(isSigned ? 'negate' : 'bitwise-not', body.get('a')), isSigned ? -a : ~a);
        for (const b of edges) {
          body.set('b', body.int(b, type));
          for (const [opcode, compute] of operations) {
            if (b === 0n && (opcode === 'divide' || opcode === 'modulo')) continue;
            print(body.op(opcode, body.get('a'), body.get('b')), compute(a, b, BigInt(bits)));
            print(body.op(opcode, body.int(a, type), body.int(b, type)), compute(a, b, BigInt(bits)));
          }
        }
      }
    }),
  ]);
  expect((await run(text)).stdout).toBe(`${expected.join('\n')}\n`);
});

test.each(['f32', 'f64'])('%s compares with NaN as a value, in a branch and negated', async (type) => {
  const values = [
    ['nan', NaN],
    ['-0.0', -0],
    ['0.0', 0],
    ['inf', Infinity],
  ];
  const cases = Object.entries(COMPARISONS).flatMap(([opcode, compare]) =>
    values.flatMap(([x, a]) => values.map(([y, b]) => ({ opcode, literals: [x, y], holds: compare(a, b) }))),
  );
  const text = moduleOf([
    show,
    main((body) => {
      let block = 0;
      for (const { opcode, literals } of cases) {
        const compare = () => body.op(opcode, ...literals.map((literal) => body.op('literal-float', literal, type)));
        body.call('show', compare());
        for (const make of [compare, () => body.op('logical-not', compare())]) {
          body.do('jump-conditional', make(), `BB${block + 1}`, `BB${block + 2}`);
          body.block(++block);
          body.call('print_u64', body.int(make === compare ? 2 : 3));
          body.do('jump', `BB${block + 1}`);
          body.block(++block);
        }
      }
    }),
  ]);
  expect((await run(text)).stdout).toBe(cases.map(({ holds }) => (holds ? '1\n2\n' : '0\n3\n')).join(''));
});
