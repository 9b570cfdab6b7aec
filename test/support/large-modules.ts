// Modules that pass the limits of class files and of recursion. Each gives `{ text, stdout }`, and exits with 0.
// The output is worked out here, with BigInt, and not by any engine.

import { define, main, moduleOf, range } from './mir-text.js';

const u64 = (value) => BigInt.asUintN(64, value);
const PRIME = 1099511628211n;

/** Adds `h = h * PRIME + n` in six operations. */
function mix(body, n) {
  const place = body.get('h');
  body.op('store', place, body.op('add', body.op('multiply', place, body.int(PRIME)), body.int(n)));
}
const mixed = (h, n) => u64(h * PRIME + BigInt(n));

/** A temporary from the first operation lives until the last. */
export function oneBlock(operations = 100_000) {
  const steps = range(Math.ceil(operations / 6));
  const text = moduleOf([
    main((body) => {
      body.declare('h', 'u64', body.int(7));
      const first = body.get('h');
      for (const step of steps) mix(body, step);
      body.call('print_u64', body.op('add', body.get('h'), first));
    }),
  ]);
  return { text, stdout: `${u64(steps.reduce(mixed, 7n) + 7n)}\n` };
}

/** Each block goes on or jumps over the next few, and the last goes back to the first, three times in all. */
export function manyBlocks(count = 12_000) {
  const skip = (block) => Math.min(block + 2 + (block % 300), count + 1);
  const text = moduleOf([
    main((body) => {
      body.declare('h', 'u64', body.int(7));
      body.declare('round', 'u32', body.int(0, 'u32'));
      body.do('jump', 'BB1');
      for (let block = 1; block <= count; block++) {
        body.block(block);
        mix(body, block);
        const goesOn = body.op('compare-greater', body.get('h'), body.int(2n ** 56n));
        body.do('jump-conditional', goesOn, `BB${block + 1}`, `BB${skip(block)}`);
      }
      body.block(count + 1);
      const round = body.set('round', body.op('add', body.get('round'), body.int(1, 'u32')));
      body.call('print_u64', body.get('h'));
      body.do('jump-conditional', body.op('compare-less', round, body.int(3, 'u32')), 'BB1', `BB${count + 2}`);
      body.block(count + 2);
    }),
  ]);
  let [h, stdout] = [7n, ''];
  for (let round = 0; round < 3; round++) {
    for (let block = 1; block <= count; block = h > 2n ** 56n ? block + 1 : skip(block)) h = mixed(h, block);
    stdout += `${h}\n`;
  }
  return { text, stdout };
}

/** Each has a constant of its own and calls the next. Every fifth is called through a pointer. */
export function manyFunctions(count = 25_000) {
  const constantOf = (index) => u64(PRIME * BigInt(index + 1));
  const functions = range(count).map((index) =>
    define(`f${index}`, 'u64', { h: 'u64' }, (body) => {
      const sum = body.op('add', body.get('h'), body.int(constantOf(index)));
      if (index === count - 1) return body.do('return', sum);
      if (index % 5 > 0) return body.do('return', body.call(`f${index + 1}`, sum));
      body.declare('next', 'u64(*)(u64)', body.op('symbol', `f${index + 1}`));
      body.do('return', body.op('function-call', body.get('next'), sum));
    }),
  );
  const text = moduleOf([...functions, main((body) => body.call('print_u64', body.call('f0', body.int(0))))]);
  return { text, stdout: `${u64(range(count).reduce((sum, index) => sum + constantOf(index), 0n))}\n` };
}

/** The function is called directly and then through a pointer. */
export function manyParameters(count = 300) {
  const values = range(count).map((index) => u64(PRIME ** BigInt(index % 50) + BigInt(index)));
  const parameters = Object.fromEntries(range(count).map((index) => [`p${index}`, 'u64']));
  const text = moduleOf([
    define('hash', 'u64', parameters, (body) => {
      const step = (h, name) => body.op('add', body.op('multiply', h, body.int(PRIME)), body.get(name));
      body.do('return', Object.keys(parameters).reduce(step, body.int(7)));
    }),
    main((body) => {
      const args = values.map((value) => body.int(value));
      body.call('print_u64', body.call('hash', ...args));
      body.declare('pointer', `u64(*)(${Object.values(parameters)})`, body.op('symbol', 'hash'));
      body.call('print_u64', body.op('function-call', body.get('pointer'), ...args.toReversed()));
    }),
  ]);
  return { text, stdout: `${values.reduce(mixed, 7n)}\n${values.toReversed().reduce(mixed, 7n)}\n` };
}

/** Most of its characters take several bytes in UTF-8. */
function longString(bytes = 140_000) {
  let content = '';
  for (let index = 0; index < bytes / 10; index++) content += `${String(index % 1000).padStart(3, '0')}é大α`;
  return { text: moduleOf([main((body) => body.call('puts', body.string(content)))]), stdout: `${content}\n` };
}

export const LARGE_MODULES = [
  { name: '100,000 operations in one block', make: oneBlock },
  { name: '100,000 operations in 12,000 blocks', make: manyBlocks },
  { name: '25,000 functions', make: manyFunctions },
  { name: '300 u64 parameters', make: manyParameters },
  { name: 'a string of 140 KB', make: longString },
];
