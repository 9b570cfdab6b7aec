// `convert` between every pair of numeric types, at their edges, on every engine and in the optimizer.

import { expect, test } from 'vitest';
import { verifyAll } from '../../src/api/modules.js';
import { evaluate } from '../../src/fuzz/reference/evaluate.js';
import { optimize } from '../../src/opt/optimize.js';
import { jvmRunner } from '../support/jvm.js';
import { define, main, moduleOf } from '../support/mir-text.js';
import { runOnAllTiers, runOnVm } from '../support/vm.js';

const runOnJvm = jvmRunner();

const TYPES = ['i8', 'i16', 'i32', 'i64', 'u8', 'u16', 'u32', 'u64', 'f32', 'f64'];
const bitsOf = (type) => Number(type.slice(1));
const wrap = (type, value) => (type[0] === 'i' ? BigInt.asIntN : BigInt.asUintN)(bitsOf(type), value);

const POWERS = [0n, 7n, 8n, 15n, 16n, 31n, 32n, 53n, 63n].map((power) => 1n << power);
/** Just past halfway between two f32s, by less than an f64 can tell: rounding twice goes the wrong way. */
const NEAR_TIES = [53n, 62n, 63n].flatMap((top) => [-1n, 0n, 1n].map((by) => (1n << top) + (1n << (top - 24n)) + by));
const INTEGERS = [...POWERS.flatMap((power) => [power - 1n, power + 1n, power]), ...NEAR_TIES].flatMap((n) => [n, -n]);
const FLOATS = [0, 0.9, 1.5, 127.9, 128, 255.5, 256, 65535.5, 2 ** 31 - 0.5, 2 ** 32 + 0.5, 2 ** 40 + 0.5, 2 ** 63]
  .concat(2 ** 63 - 1024, 2 ** 64 - 2048, 2 ** 64, 1e39, Infinity)
  .flatMap((x) => [x, -x]);

function valuesOf(type) {
  if (type[0] !== 'f') return [...new Set(INTEGERS.map((value) => wrap(type, value)))];
  return [NaN, ...FLOATS.map(type === 'f32' ? Math.fround : Number)];
}

/** The nearest number of so many binary digits, ties to even. */
function rounded(value, digits) {
  if (value < 0n) return -rounded(-value, digits);
  const unit = 1n << BigInt(Math.max(0, value.toString(2).length - digits));
  const [units, twiceRest] = [value / unit, 2n * (value % unit)];
  return Number((twiceRest > unit || (twiceRest === unit && units % 2n === 1n) ? units + 1n : units) * unit);
}

function converted(value, to) {
  if (typeof value === 'bigint') return to[0] === 'f' ? rounded(value, to === 'f32' ? 24 : 53) : wrap(to, value);
  if (to[0] === 'f') return to === 'f32' ? Math.fround(value) : value;
  const least = to[0] === 'i' ? -(1n << BigInt(bitsOf(to) - 1)) : 0n;
  const most = wrap(to, least - 1n);
  return Number.isNaN(value) ? 0n : value < least ? least : value > most ? most : BigInt(Math.trunc(value));
}

const spell = (value) => (Object.is(value, -0) ? '-0' : String(value).replace('Infinity', 'inf').toLowerCase());
const read = (text) => Number(text.replace('inf', 'Infinity'));
const WIDENING = { i: 'widen-signed', u: 'widen-unsigned', f: 'widen-float' };

function printConversions(body, value) {
  for (const to of TYPES) {
    body.call(`print_${to[0]}64`, body.op(WIDENING[to[0]], body.op('convert', value, to), `${to[0]}64`));
  }
}

test.each(TYPES)('from %s, as a variable and as a constant', async (from) => {
  const values = valuesOf(from);
  const text = moduleOf([
    define('all', 'void', { x: from }, (body) => printConversions(body, body.get('x'))),
    main((body) => {
      for (const value of values) {
        const literal = body.op(from[0] === 'f' ? 'literal-float' : 'literal-int', spell(value), from);
        body.call('all', literal);
        printConversions(body, literal);
      }
    }),
  ]);
  const [module] = verifyAll(text);
  const outputs = {
    vm: runOnAllTiers(text).stdout,
    jvm: (await runOnJvm(text)).stdout,
    reference: evaluate(module).stdout,
    optimized: runOnVm(verifyAll(optimize(module).module), { engine: 'interp' }).stdout,
  };
  const expected = values.flatMap((value) => [...TYPES, ...TYPES].map((to) => converted(value, to)));
  for (const [engine, output] of Object.entries(outputs)) {
    const lines = output.trimEnd().split('\n');
    const found = lines.map((line, index) => (typeof expected[index] === 'bigint' ? BigInt(line) : read(line)));
    expect(found, engine).toEqual(expected);
  }
});
